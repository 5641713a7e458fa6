"""Databases as a utility's administrator hands them out."""

import uuid

import psycopg
import pytest
from sqlalchemy import make_url

import pipeplan
from support import write_study

POSTGIS = """
CREATE TABLE spatial_ref_sys AS SELECT 4326 AS srid;
CREATE VIEW geometry_columns AS SELECT 1 AS srid;
CREATE VIEW geography_columns AS SELECT 1 AS srid;
"""
EXTENSION = """
CREATE EXTENSION citext;
CREATE TABLE us_gaz (word text);
ALTER EXTENSION citext ADD TABLE us_gaz;
"""


def sql(url, statements):
    with psycopg.connect(url, autocommit=True) as connection:
        answer = connection.execute(statements)
        return answer.fetchall() if answer.description else None


def stored_run(url):
    result = pipeplan.run(write_study(optimizer={"name": "worst-first"}), project=url)
    with pipeplan.open_project(url) as store:
        assert store.result(result.run).cost == result.cost
    return result.run


@pytest.fixture
def planner(postgres):
    """The name and the URL of a user with no rights of their own."""
    name, password = f"planner_{uuid.uuid4().hex}", uuid.uuid4().hex
    sql(postgres, f"CREATE ROLE {name} LOGIN PASSWORD '{password}'")
    sql(postgres, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")  # as from PostgreSQL 15
    yield name, make_url(postgres).set(username=name, password=password).render_as_string(False)
    sql(postgres, f"DROP OWNED BY {name}; DROP ROLE {name}")


def test_a_database_with_only_extensions_tables_counts_as_empty(postgres):
    sql(postgres, POSTGIS + EXTENSION)
    assert [stored_run(postgres), stored_run(postgres)] == [1, 2]
    assert sql(postgres, "TABLE spatial_ref_sys") == [(4326,)]


def test_a_gis_database_with_layers_is_refused_with_a_remedy_that_works(postgres):
    sql(postgres, POSTGIS + "CREATE TABLE mains (id int)")
    with pytest.raises(pipeplan.InputError, match=r"has other tables \(mains\).*CREATE SCHEMA"):
        stored_run(postgres)
    sql(postgres, f"CREATE SCHEMA AUTHORIZATION {make_url(postgres).username}")
    assert [stored_run(postgres), stored_run(postgres)] == [1, 2]
    in_public = "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1"
    assert sql(postgres, in_public) == [("mains",), ("spatial_ref_sys",)]


@pytest.mark.parametrize("setting", ["SELECT 1", "REVOKE ALL ON SCHEMA public FROM PUBLIC"])
def test_a_user_who_may_not_write_is_told_what_to_ask_for(setting, postgres, planner):
    name, url = planner
    sql(postgres, setting)
    with pytest.raises(pipeplan.InputError, match="GRANT USAGE, CREATE ON SCHEMA") as error:
        stored_run(url)
    assert make_url(url).password not in str(error.value)
    sql(postgres, f"GRANT USAGE, CREATE ON SCHEMA public TO {name}")
    assert stored_run(url) == 1


def test_a_user_who_may_only_read_sees_the_runs_and_is_told_why_none_is_added(postgres, planner):
    name, url = planner
    stored_run(postgres)
    sql(postgres, f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {name}")
    with pipeplan.open_project(url) as store:
        assert len(store.runs()) == 1
    with pytest.raises(pipeplan.InputError, match=r"permission denied.*administrator"):
        stored_run(url)
    sql(postgres, f"ALTER ROLE {name} SET default_transaction_read_only = on")
    with pytest.raises(pipeplan.InputError, match=r"read-only.*administrator"):
        stored_run(url)


def test_a_database_with_no_encoding_takes_runs(postgres):
    name = f"{make_url(postgres).database}_ascii"
    sql(postgres, f"CREATE DATABASE {name} ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0")
    try:
        assert stored_run(f"{postgres}_ascii") == 1
    finally:
        sql(postgres, f"DROP DATABASE {name} WITH (FORCE)")
