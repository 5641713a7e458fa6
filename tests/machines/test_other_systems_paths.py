"""Work that began on one system, and goes on on another."""

import shutil
from pathlib import Path

import pytest

import pipeplan
from pipeplan._running.funding import sets_of
from pipeplan._running.task import Task
from pipeplan._running.task_pool import open_pool
from support import WITH_NETWORK, write_study

FAR = [r"C:\Water\My Town\town.toml", r"\\server\share\town.toml", "/far/away/town.toml"]
QUICK = {"optimizer": {"name": "worst-first"}, **WITH_NETWORK}


@pytest.fixture
def stored():
    """A run and what went into it. Its files are gone."""
    Path(write_study(pipes=r"data\pipes.csv", **QUICK)).rename("town.toml")
    Path("data").mkdir()
    Path("pipes.csv").rename("data/pipes.csv")
    result = pipeplan.run("town.toml", project="p.db")
    shutil.rmtree("data")
    Path("town.toml").unlink()
    with pipeplan.open_project("p.db") as store:
        return result, store.provenance(1)


def test_a_worker_runs_tasks_from_any_system(stored):
    result, made = stored
    with open_pool(None, 1) as pool:
        for study in FAR:
            ((_, report),) = pool.run([Task(study=study, inputs=made.inputs)], None)
            assert (report.faults, report.failure) == ((), "")
            assert (report.result.cost, report.result.title) == (result.cost, "town")
            assert report.provenance.study == study


@pytest.mark.parametrize("study", FAR)
def test_a_shared_stores_run_is_explained_exported_and_updated(study, stored):
    result, made = stored
    with pipeplan.open_project("p.db") as store:
        run = store.begin(made.model_copy(update={"study": study}))
        store.finish(run, result.model_copy(update={"run": run}), [])
        assert pipeplan.explain(store, run, "P1").view == pipeplan.explain(store, 1, "P1").view
        for number in (1, run):
            pipeplan.export(store, number, f"{number}.csv")
            pipeplan.update(store, number, f"next{number}")
    assert Path("2.csv").read_text() == Path("1.csv").read_text()
    assert Path("next2/study.toml").read_text() == Path("next1/study.toml").read_text()


def test_a_run_from_windows_finds_its_funding_options(stored):
    result, made = stored
    option = f"{sets_of('town.toml', made.settings, made.inputs)}program/0"
    with pipeplan.open_project("p.db") as store:
        for sweep in (None, option):
            run = store.begin(made.model_copy(update={"study": FAR[0], "sweep": sweep}))
            store.finish(run, result.model_copy(update={"run": run}), [])
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("pipeplan._history.stored_run.funding_options", lambda found: found)
            assert [each.run for each in pipeplan.StoredRun(store, 2).funding()] == [3]
