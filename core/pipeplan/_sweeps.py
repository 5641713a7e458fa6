"""Questions that take many runs of one study."""

import hashlib
import itertools
import json
import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

from pipeplan._context import Context
from pipeplan._errors import Fault, InputError, RunError
from pipeplan._events import Event, Progress
from pipeplan._farm import Done, farm
from pipeplan._outcomes import finished_in
from pipeplan._registry import Registry
from pipeplan._results import Result
from pipeplan._runner import run
from pipeplan._store import Store, open_project
from pipeplan._study import as_toml, build, file_of
from pipeplan._work import Task

Outcome = Result | InputError | RunError
MOST_RUNS = 10_000
_PLENTY = 1e15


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
        on_event(
            Progress(
                stage=f"{len(found)} of {len(cases)} runs done", fraction=len(found) / len(cases)
            )
        )

    tasks = _packed(
        Path(file_of(study)), [{**as_toml(dict(overrides or {})), **case} for case in cases], tell
    )
    with nullcontext() if project is None else open_project(project, create=True) as store:
        name = next((task.sweep for task in tasks.values()), None)
        if store and name and resume:
            for each in finished_in(store, name):
                for place in [place for place in tasks if tasks[place].overrides == each.overrides]:
                    del tasks[place]
                    tell(place, store.result(each.run))
        places = list(tasks)
        with closing(farm(list(tasks.values()), scheduler, cancel)) as ends:
            for number, done in ends:
                tell(places[number], _kept(done, tasks[places[number]], store))
    return [(values, found[place]) for place, values in enumerate(cases)]


def _packed(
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
                build(path, overrides, context)[1].close()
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


def _kept(done: Done, task: Task, store: Store | None) -> Outcome:
    number = None
    if store and done.provenance:
        number = store.begin(done.provenance.model_copy(update={"inputs": task.inputs}))
    result = done.result and done.result.model_copy(update={"run": number})
    if store and number:
        ended = [
            e.model_copy(update={"run": number}) if e.type == "run_finished" else e
            for e in done.events
        ]
        store.finish(number, result, ended)
    return result or done.outcome


def least_value(
    study: str | os.PathLike[str],
    key: str,
    overrides: Mapping[str, Any] | None = None,
    *,
    tolerance: float = 0.005,
    on_trial: Callable[[float, bool], None] = lambda value, feasible: None,
) -> float | None:
    """The least value of a key, such as the budget, at which a plan is found within the limits.

    None was found at `tolerance` below it. Gives None if no value is enough.
    """

    def enough(value: float) -> bool:
        settings = {**(overrides or {}), key: value, "optimizer.first_feasible": True}
        feasible = run(study, settings).status != "infeasible"
        on_trial(value, feasible)
        return feasible

    if not enough(_PLENTY):
        return None
    if enough(0):
        return 0
    low, high = 1.0, _PLENTY
    while high > low * (1 + tolerance):
        middle = float(f"{math.sqrt(low * high):.5g}")
        if not low < middle < high:
            break
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high
