"""The long jobs that the progress screen can watch: a run, a sweep, and an uncertainty run."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pipeplan
from pipeplan import Event, Result

Listener = Callable[[Event], None]


@dataclass(frozen=True)
class Job:
    heading: str
    work: Callable[[Listener, threading.Event], Result]  # it stops once the second is set
    study: Path | None  # the one to edit if the job fails


def run_job(project: str, study: Path, overrides: Mapping[str, Any]) -> Job:
    def work(on_event: Listener, cancel: threading.Event) -> Result:
        try:
            return pipeplan.run(
                study, overrides, project=project, on_event=on_event, isolate=True, cancel=cancel
            )
        except pipeplan.Interrupted as stop:
            return stop.result

    return Job(f"Running {study.parent.name}/{study.name}", work, study)


def score_job(project: str, study: Path, programme: Path, overrides: Mapping[str, Any]) -> Job:
    def work(on_event: Listener, cancel: threading.Event) -> Result:
        try:
            return pipeplan.score(
                study,
                programme,
                overrides,
                project=project,
                on_event=on_event,
                isolate=True,
                cancel=cancel,
            )
        except pipeplan.Interrupted as stop:
            return stop.result

    return Job(f"Scoring {programme.name}", work, study)


def sweep_job(
    project: str, study: Path, vary: Mapping[str, list[Any]], overrides: Mapping[str, Any]
) -> Job:
    def work(on_event: Listener, cancel: threading.Event) -> Result:
        swept = pipeplan.sweep(
            study, vary, overrides, project=project, on_event=on_event, cancel=cancel
        )
        outcomes = [outcome for _, outcome in swept]
        failed = [each for each in outcomes if isinstance(each, Exception)]
        if len(failed) == len(outcomes):
            raise failed[0]
        summary = pipeplan.outcomes_of([each for each in outcomes if isinstance(each, Result)])
        warnings = tuple(f"A run failed: {each}" for each in failed)
        return summary.model_copy(update={"warnings": warnings})

    return Job(f"Sweeping {', '.join(vary)}", work, study)


def uncertainty_job(project: str, run: int) -> Job:
    def work(on_event: Listener, cancel: threading.Event) -> Result:
        with pipeplan.open_project(project) as store:
            return pipeplan.uncertainty(store, run, on_event=on_event, cancel=cancel)

    return Job(f"Trying run {run} over draws of its inputs", work, None)
