import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlmodel import SQLModel

import pipeplan
from pipeplan_storage.database import REVISIONS, connect
from support import WITH_NETWORK, write_study


def test_a_run_is_whole_after_its_files_have_gone():
    events = []
    study = write_study(**WITH_NETWORK)
    result = pipeplan.run(study, {"money.budget": 2e5}, project="p.db", on_event=events.append)
    files = {path.name: path.read_bytes() for path in Path().iterdir() if path.suffix != ".db"}
    for name in files:
        Path(name).unlink()
    with closing(pipeplan.open_project("p.db")) as store:
        assert store.result(1).model_dump(mode="json") == result.model_dump(mode="json")
        assert store.events(1) == events
        provenance = store.provenance(1)
    assert provenance.inputs == files
    assert provenance.settings["money"]["budget"] == 2e5
    assert provenance.settings["roughness"]["floor"] == 40
    assert {"pipeplan", "highspy", "epanet-plus"} <= provenance.versions.keys()


def test_a_file_is_kept_once_however_many_runs_use_it():
    for rate in (0.03, 0.05):
        pipeplan.run(write_study(), {"money.discount_rate": rate}, project="p.db")
    with closing(sqlite3.connect("p.db")) as database:
        assert database.execute("SELECT count(*) FROM content").fetchone() == (3 + 2,)


def test_the_migrations_build_the_tables():
    config = Config()
    config.set_main_option("script_location", "pipeplan_storage:migrations")
    newest_first = [each.revision for each in ScriptDirectory.from_config(config).walk_revisions()]
    assert tuple(reversed(newest_first)) == REVISIONS
    engine = connect("p.db", create=True)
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


def test_runs_at_the_same_time_share_a_new_store():
    study = write_study()
    with ThreadPoolExecutor(4) as pool:
        numbers = pool.map(
            lambda _: pipeplan.run(study, project="p.db", isolate=True).run, range(4)
        )
        assert sorted(numbers) == [1, 2, 3, 4]
