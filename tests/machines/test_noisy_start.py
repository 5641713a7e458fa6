"""Some sites have every Python print a line as it starts, before any of our code runs."""

import threading
from contextlib import closing
from pathlib import Path

import pytest

import pipeplan
from pipeplan_tui.ui.models.estimate_process import EstimateProcess
from pipeplan_tui.ui.models.least_budget import least_budget
from pipeplan_tui.ui.models.pipe_explainer import PipeExplainer
from support import write_study

NOISES = {
    "a line": "print('Managed by the IT department', flush=True)",
    "like a message, with no end": r"import os; os.write(1, b'done 0\n\xff\n' * 20000 + b'more')",
}


def make_noisy(monkeypatch, source):
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(source)
    monkeypatch.setenv("PYTHONPATH", str(Path("site").resolve()))


@pytest.mark.parametrize("noise", NOISES)
def test_a_run_in_a_child_gives_the_same_plan(noise, monkeypatch):
    study = write_study(optimizer={"name": "worst-first"})
    make_noisy(monkeypatch, NOISES[noise])
    assert pipeplan.run(study, isolate=True).cost == pipeplan.run(study).cost


@pytest.mark.slow
@pytest.mark.parametrize("noise", NOISES)
def test_the_screens_helpers_give_the_same_answers(noise, monkeypatch):
    study, less = write_study(targets={"max_breaks_per_year": 1.5}), {"money.budget": 1e5}
    pipeplan.run(study, {"money.budget": 2e5}, project="p.db")
    make_noisy(monkeypatch, NOISES[noise])
    with pipeplan.open_project("p.db") as store, closing(pipeplan.StoredRun(store, 1)) as stored:
        with closing(PipeExplainer("p.db", 1)) as explainer:
            assert explainer.explain("P1").view == stored.explain("P1").view
        with closing(EstimateProcess("p.db", 1)) as process:
            assert process.estimate(less) == stored.estimate(less)
    least = least_budget(study, {}, lambda *trial: None, threading.Event())
    assert least == pipeplan.least_value(study, "money.budget")
