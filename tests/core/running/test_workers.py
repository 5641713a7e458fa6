import os
import threading
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest

import pipeplan
from pipeplan._running import task_pool
from pipeplan._running.task import Task
from pipeplan._running.workers import Workers
from support import install_plugin, write_study

PIPES = "id,installed,material,diameter_mm,length_m,soil,life\n" + "".join(
    f"P{n},{1930 + 2 * n if n != 7 else ''},{'CI' if n % 3 else 'DI'},150,{300 + 20 * n},"
    f"{'clay' if n % 2 else 'sand'},{'soon' if n == 9 else 90}\n"
    for n in range(1, 31)
)
BREAKS = "pipe,date\nnowhere,2015-01-01\n" + "".join(
    f"P{1 + 2 * (n % 5)},{2005 + n}-03-01\n" for n in range(20)
)
PLUGIN = """
    import os, pathlib, time
    import pipeplan

    class Moody(pipeplan.Optimizer):
        name = "moody"
        suits = pipeplan.Problem

        def optimize(self, problem, search):
            search.context.warn(str(os.getpid()))
            if self.seed == 1:
                os._exit(3)
            if self.seed == 2:
                pathlib.Path("stuck").touch()
                time.sleep(600)
            search.offer(next(problem.starting_plans()))

    @pipeplan.hookimpl
    def register_optimizers():
        return [Moody]
"""


@pytest.fixture(autouse=True)
def one_worker(monkeypatch):
    monkeypatch.setattr(task_pool, "cores", lambda: 1)


@pytest.fixture
def study():
    return write_study(
        {"pipes.csv": PIPES, "breaks.csv": BREAKS},
        breaks={"file": "breaks.csv", "since": 2005, "until": 2024},
        breakage={"model": "fitted"},
        optimizer={"name": "worst-first"},
    )


def task_of(study, overrides=None):
    files = {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    return Task(study=str(Path(study).resolve()), overrides=overrides or {}, inputs=files)


def answer(outcome):
    if isinstance(outcome, pipeplan.InputError):
        return [fault.cause for fault in outcome.faults]
    return outcome.model_dump(mode="json", exclude={"run", "seconds"})


def fresh(study, overrides):
    try:
        return answer(pipeplan.run(study, overrides))
    except pipeplan.InputError as error:
        return answer(error)


def test_each_task_of_one_worker_equals_a_fresh_run_whatever_came_before(study):
    bad_cell = {"service_life.years": 80, "service_life.column": "life"}
    steps = [
        ({}, {}),
        ({}, {"scenario.break_factor": 2}),
        ({}, {"breakage.max_growth": 0.001}),
        ({}, {"breakage.columns": ["soil"]}),
        ({}, bad_cell),
        ({}, bad_cell),
        ({}, {"breaks.since": 2012}),
        ({}, {"horizon.start": 2031}),
        ({}, {}),
        ({"breaks.csv": BREAKS.replace("P1,", "P2,")}, {}),
        ({"pipes.csv": PIPES.replace(",320,", ",820,")}, {}),
    ]
    tasks, expected = [], []
    for files, overrides in steps:
        for name, text in files.items():
            Path(name).write_text(text)
        tasks.append(task_of(study, overrides))
        expected.append(fresh(study, overrides))
    with task_pool.open_pool(None, 1, like=tasks[0]) as pool:
        reports = dict(pool.run(tasks, None))
    assert [answer(reports[place].outcome) for place in range(len(tasks))] == expected
    assert "'soon'" in expected[5][0] and len(expected[1]["data_quality"]) >= 2
    assert len({each["cost"] for each in expected if isinstance(each, dict)}) == 8


def test_the_reading_and_the_fit_are_kept_until_a_setting_bears_on_them(study):
    memory = {}

    def kept_after(overrides):
        task_of(study, overrides).build(pipeplan.Context(memory=memory))[1].close()
        return memory["register"].value, memory["fitted break law"].value

    register, fit = kept_after({})
    again = kept_after({"money.budget": 1e6, "scenario.break_factor": 2})
    assert again[0] is register and again[1] is fit
    other = kept_after({"breakage.max_growth": 0.001})
    assert other[0] is register and other[1] is not fit


def test_a_worker_takes_task_after_task_and_is_replaced_if_it_dies(monkeypatch):
    install_plugin(monkeypatch, PLUGIN)
    study = write_study(optimizer={"name": "moody"})
    first, second, died, last = (
        outcome for _, outcome in pipeplan.sweep(study, {"optimizer.seed": [0, 3, 1, 4]})
    )
    assert "died (code 3)" in str(died)
    assert str(os.getpid()) != first.warnings[0] == second.warnings[0] != last.warnings[0]
    assert not psutil.pid_exists(int(last.warnings[0]))


def test_an_interrupt_kills_a_busy_worker(monkeypatch):
    install_plugin(monkeypatch, PLUGIN)
    study, before = write_study(optimizer={"name": "moody"}), psutil.Process().children()

    class OnceStuck(threading.Event):
        def is_set(self):
            return Path("stuck").exists()

    with pytest.raises(KeyboardInterrupt):
        pipeplan.sweep(study, {"optimizer.seed": [2, 0]}, cancel=OnceStuck())
    assert set(psutil.Process().children()) <= set(before)


def test_an_unused_worker_of_a_cluster_ends():
    with closing(Workers(idle_s=0.01)) as workers:
        with workers.lend() as child:
            assert child.ready
        for _ in range(600):
            if child.ready:
                time.sleep(0.05)
        assert not child.ready


def test_a_stored_run_gives_back_the_prices_of_its_limits():
    targets = {
        "max_breaks_per_year": {"2037": 0.9},
        "breaks": {"max": {"2034": 0.5}, "by": "material"},
    }
    study = write_study(targets=targets)
    task = task_of(study, {"money.budget": 1e5, "costs.damage_per_break": 0})
    settings, problem = task.build(context := pipeplan.Context())
    search = pipeplan.Search(problem, context, settings.optimizer)
    settings.optimizer.optimize(problem, search)
    positive = {row: price for row, price in search.prices.items() if price > 0}
    stored = problem.prices_in(pipeplan.run(study, task.overrides))
    assert {row: price for row, price in stored.items() if price > 0} == positive
    assert any(len(row) == 3 for row in positive)
