"""Plans a study's funding options, each as a run of its own."""

import hashlib
import json
import os
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.events import Event, Progress
from pipeplan._contracts.context import Context
from pipeplan._contracts.features import FundedAnalysis
from pipeplan._contracts.store import Store, open_project
from pipeplan._results.result import Result
from pipeplan._running.sweep import store_report
from pipeplan._running.task import Task
from pipeplan._running.task_pool import open_pool
from pipeplan._studies.building import build_study
from pipeplan._studies.overrides import as_toml
from pipeplan._studies.study_file import study_file_of

# An option's run is marked as of the sweep "funding/STUDY/PROGRAM/PLACE". STUDY is a digest of
# the settings and files that the set was made from, and PROGRAM one of the packages' versions.
FUNDING = "funding/"
_USUAL_OPTIONS = 5  # workers start before it is known how many there are


def funding(
    study: str | os.PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    project: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    resume: bool = True,
    on_result: Callable[[Result], None] = lambda result: None,
    on_event: Callable[[Event], None] = lambda event: None,
    cancel: threading.Event | None = None,
) -> list[Result]:
    """Plan the options that a board chooses from: one to a core, or on a Dask `scheduler`.

    Each result has its name in `option`; `funding_options` sets them side by side. Runs are stored
    as they end, so after Ctrl-C the same call on the same files resumes where it stopped. If an
    option fails or cannot be stored, the others are finished before its error is raised.
    """
    path, changes = Path(study_file_of(study)), as_toml(dict(overrides or {}))
    found: dict[int, Result] = {}
    errors: list[Exception] = []

    def tell(place: int, result: Result) -> None:
        found[place] = result
        on_result(result)
        stage = f"{len(found)} of {len(tasks)} options planned"
        on_event(Progress(stage=stage, fraction=len(found) / len(tasks)))

    with ExitStack() as stack:
        pool = stack.enter_context(open_pool(scheduler, _USUAL_OPTIONS))
        on_event(Progress(stage="Reading the study"))
        name, tasks = _tasks(path, changes)
        store = None if project is None else stack.enter_context(open_project(project, create=True))
        on_event(Progress(stage=f"Planning {len(tasks)} options", fraction=0))
        if store and resume:
            for place, run in newest_set(store, name).items():
                tell(place, store.result(run))
        # The later options ask more, so they start first and the cores end together.
        places = [place for place in reversed(range(len(tasks))) if place not in found]
        with closing(pool.run([tasks[place] for place in places], cancel)) as reports:
            for number, report in reports:
                if report.result and report.provenance:  # with the overrides that the option chose
                    chosen = {"overrides": report.provenance.overrides}
                    report = report.model_copy(
                        update={"result": report.result.model_copy(update=chosen)}
                    )
                try:
                    outcome = store_report(report, tasks[places[number]], store)
                except InputError as error:  # the option is still worth showing
                    errors.append(error)
                    outcome = store_report(report, tasks[places[number]], None)
                if isinstance(outcome, Result):
                    tell(places[number], outcome)
                else:
                    errors.append(outcome)
    if errors:
        raise errors[0]
    return [found[place] for place in sorted(found)]


def _tasks(path: Path, overrides: dict[str, Any]) -> tuple[str, list[Task]]:
    """The set's name, and each option with the files, so that workers need no disk in common."""
    context = Context(path.parent)
    study, analysis = build_study(path, overrides, context)
    with closing(analysis):
        funded = analysis._find(FundedAnalysis) or analysis
        if not isinstance(funded, FundedAnalysis):
            cause = f"a {study.name} study has no funding options"
            raise InputError(Fault(cause, "Name a renewal study.", path.name))
        options = funded.funding_names()
    versions = sorted({(each.package, each.version) for each in context.registry.installed})
    name = sets_of(path.name, study.model_dump(mode="json"), context.inputs)
    name += f"{_digest([versions, options])}/"
    task = Task(study=str(path.resolve()), overrides=overrides, inputs=context.inputs)
    return name, [
        task.model_copy(update={"option": option, "sweep": f"{name}{place}"})
        for place, option in enumerate(options)
    ]


def sets_of(study_file: str, settings: Mapping[str, Any], inputs: Mapping[str, bytes]) -> str:
    """How the name begins of every set made from these settings and files."""
    # The settings stand for the study file, so a changed comment makes no set stale.
    files = {
        name: hashlib.sha256(data).hexdigest()
        for name, data in inputs.items()
        if name != study_file
    }
    return f"{FUNDING}{_digest([settings, files])}/"


def newest_set(store: Store, beginning: str) -> dict[int, int]:
    """By place, each option's latest finished run, in the newest set whose name begins so."""
    marks = [
        (*each.sweep.rpartition("/"), each.run)
        for each in store.runs()
        if each.sweep
        and each.sweep.startswith(beginning)
        and each.status in ("optimal", "feasible", "infeasible")
    ]
    return dict(sorted((int(place), run) for name, _, place, run in marks if name == marks[-1][0]))


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
