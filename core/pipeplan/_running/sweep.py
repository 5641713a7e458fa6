"""Runs a study for every combination of some values."""

import hashlib
import itertools
import json
import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.events import Event, Progress
from pipeplan._contracts.context import Context
from pipeplan._contracts.registry import Registry
from pipeplan._contracts.store import Store, finished_runs_of_sweep, open_project
from pipeplan._running.task import Task
from pipeplan._running.task_pool import Outcome, TaskReport, open_pool
from pipeplan._studies.building import build_study
from pipeplan._studies.overrides import as_toml
from pipeplan._studies.study_file import study_file_of

MOST_RUNS = 10_000


def sweep(
    study: str | os.PathLike[str],
    vary: Mapping[str, Sequence[Any]],
    overrides: Mapping[str, Any] | None = None,
    *,
    project: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    resume: bool = True,
    on_outcome: Callable[[dict[str, Any], Outcome], None] = lambda values, outcome: None,
    on_event: Callable[[Event], None] = lambda event: None,
    cancel: threading.Event | None = None,
) -> list[tuple[dict[str, Any], Outcome]]:
    """Run every combination of values: one to a core, or on a Dask `scheduler`.

    Gives each with its result or its error. Runs are stored as they end, so after Ctrl-C the same
    sweep on the same files resumes where it stopped.
    """
    if math.prod(map(len, vary.values())) > MOST_RUNS:
        raise InputError(Fault(f"that is over {MOST_RUNS:,} runs", "Vary fewer values.", "--vary"))
    cases = [
        as_toml(dict(zip(vary, values, strict=True)))
        for values in itertools.product(*vary.values())
    ]
    found: dict[int, Outcome] = {}

    def tell(place: int, outcome: Outcome) -> None:
        found[place] = outcome
        on_outcome(cases[place], outcome)
        stage = f"{len(found)} of {len(cases)} runs done"
        on_event(Progress(stage=stage, fraction=len(found) / len(cases)))

    path = Path(study_file_of(study))
    with ExitStack() as stack:
        pool = stack.enter_context(open_pool(scheduler, len(cases)))
        tasks = _tasks_with_files(
            path, [{**as_toml(dict(overrides or {})), **case} for case in cases], tell
        )
        store = None if project is None else stack.enter_context(open_project(project, create=True))
        name = next((task.sweep for task in tasks.values()), None)
        if store and name and resume:
            for each in finished_runs_of_sweep(store, name):
                for place in [place for place in tasks if tasks[place].overrides == each.overrides]:
                    del tasks[place]
                    tell(place, store.result(each.run))
        places = list(tasks)
        with closing(pool.run(list(tasks.values()), cancel)) as reports:
            for number, report in reports:
                tell(places[number], store_report(report, tasks[places[number]], store))
    return [(values, found[place]) for place, values in enumerate(cases)]


def _tasks_with_files(
    path: Path, cases: list[dict[str, Any]], tell: Callable[[int, Outcome], None]
) -> dict[int, Task]:
    """Each case with its files, read once here so that workers need no disk in common."""
    files: dict[str, dict[str, bytes]] = {}
    tasks, registry, name = {}, Registry(), hashlib.sha256(json.dumps(cases).encode())
    for place, overrides in enumerate(cases):
        # A number names no file, so cases that differ only in numbers need the same ones.
        texts = json.dumps(
            [value for value in overrides.values() if not isinstance(value, int | float)]
        )
        if texts not in files:
            context = Context(path.parent, registry)
            try:
                build_study(path, overrides, context)[1].close()
            except InputError as error:
                tell(place, error)
                continue
            files[texts] = context.inputs
            for data in context.inputs.values():
                name.update(data)
        tasks[place] = Task(study=str(path.resolve()), overrides=overrides, inputs=files[texts])
    name.update(
        repr(sorted({(each.package, each.version) for each in registry.installed})).encode()
    )
    return {
        place: task.model_copy(update={"sweep": name.hexdigest()[:16]})
        for place, task in tasks.items()
    }


def store_report(report: TaskReport, task: Task, store: Store | None) -> Outcome:
    number = None
    if store and report.provenance:
        number = store.begin(report.provenance.model_copy(update={"inputs": task.inputs}))
    result = report.result and report.result.model_copy(update={"run": number})
    if store and number:
        ended = [
            e.model_copy(update={"run": number}) if e.type == "run_finished" else e
            for e in report.events
        ]
        store.finish(number, result, ended)
    return result or report.outcome
