import os
import uuid

import psycopg
import pytest


@pytest.fixture
def postgres():
    """The URL of a new, empty database."""
    if not (server := os.environ.get("PIPEPLAN_TEST_POSTGRES")):
        pytest.skip("PIPEPLAN_TEST_POSTGRES does not name a PostgreSQL server")
    name = f"test_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield f"{server.rpartition('/')[0]}/{name}"
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgres"])
def project(request):
    return "p.db" if request.param == "sqlite" else request.getfixturevalue("postgres")
