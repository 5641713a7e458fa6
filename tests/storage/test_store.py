import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlmodel import SQLModel

import pipeplan
from pipeplan_storage.database import REVISIONS, connect
from support import WITH_NETWORK, write_study


def test_a_run_is_whole_after_its_files_have_gone(project):
    events = []
    study = write_study(**WITH_NETWORK)
    result = pipeplan.run(study, {"money.budget": 2e5}, project=project, on_event=events.append)
    files = {path.name: path.read_bytes() for path in Path().iterdir() if path.suffix != ".db"}
    for name in files:
        Path(name).unlink()
    with pipeplan.open_project(project) as store:
        assert store.result(1).model_dump(mode="json") == result.model_dump(mode="json")
        assert store.events(1) == events
        provenance = store.provenance(1)
    assert provenance.inputs == files
    assert provenance.settings["money"]["budget"] == 2e5
    assert provenance.settings["roughness"]["floor"] == 40
    assert {"pipeplan", "highspy", "epanet-plus"} <= provenance.versions.keys()


def test_a_file_is_kept_once_however_many_runs_use_it(project):
    for rate in (0.03, 0.05):
        pipeplan.run(write_study(), {"money.discount_rate": rate}, project=project)
    engine = connect(project, create=False)
    with engine.connect() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM content").scalar() == 3 + 2
    engine.dispose()


def test_the_migrations_build_the_tables(project):
    config = Config()
    config.set_main_option("script_location", "pipeplan_storage:migrations")
    newest_first = [each.revision for each in ScriptDirectory.from_config(config).walk_revisions()]
    assert tuple(reversed(newest_first)) == REVISIONS
    engine = connect(project, create=True)
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), SQLModel.metadata) == []
    engine.dispose()


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        (None, "not a pipeplan project"),
        ("CREATE TABLE other (x)", "not a pipeplan project"),
        ("CREATE TABLE alembic_version AS SELECT 'pipeplan_99' AS version_num", "newer pipeplan"),
    ],
)
def test_another_file_is_refused_untouched(sql, message):
    path = Path("p.db")
    if sql is None:
        path.write_text("my notes, which are long enough to have a header\n" * 9)
    else:
        with closing(sqlite3.connect(path)) as database:
            database.execute(sql)
    before = path.read_bytes()
    with pytest.raises(pipeplan.InputError, match=message):
        pipeplan.run(write_study(), project=path)
    assert path.read_bytes() == before


def test_runs_at_the_same_time_share_a_new_store(project):
    study = write_study()
    with ThreadPoolExecutor(3) as pool:
        numbers = pool.map(
            lambda _: pipeplan.run(study, project=project, isolate=True).run, range(3)
        )
        assert sorted(numbers) == [1, 2, 3]


def test_another_programs_database_is_refused(postgres):
    with psycopg.connect(postgres) as connection:
        connection.execute("CREATE TABLE customer (name text)")
    with pytest.raises(pipeplan.InputError, match="not a pipeplan project"):
        pipeplan.open_project(postgres, create=True)
