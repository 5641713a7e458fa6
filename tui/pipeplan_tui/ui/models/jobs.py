"""The long jobs that the progress screen can watch: runs, sweeps and the like."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pipeplan
from pipeplan import Event, InputError, Progress, Result, RunError
from pipeplan_tui.ui.models.least_budget import BUDGET, least_budget

Listener = Callable[[Event], None]
_PLENTY = 1e15


@dataclass(frozen=True)
class Job:
    heading: str
    work: Callable[[Listener, threading.Event], Result]  # it stops once the second is set
    study: Path | None  # the one to edit if the job fails
    finding: Callable[[Result], str] = lambda result: ""  # to tell, over the result


def run_job(project: str, study: Path, overrides: Mapping[str, Any]) -> Job:
    run = partial(pipeplan.run, study, overrides, project=project)
    return Job(f"Running {study.parent.name}/{study.name}", partial(_best_of, run), study)


def score_job(
    project: str,
    study: Path,
    programme: Path,
    overrides: Mapping[str, Any],
    until: int | None = None,
) -> Job:
    score = partial(pipeplan.score, study, programme, overrides, project=project, until=until)
    return Job(f"Scoring {programme.name}", partial(_best_of, score), study)


def _best_of(run: Callable[..., Result], on_event: Listener, cancel: threading.Event) -> Result:
    try:
        return run(on_event=on_event, isolate=True, cancel=cancel)
    except pipeplan.Interrupted as stop:
        return stop.result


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


def funding_job(project: str, study: Path, overrides: Mapping[str, Any]) -> Job:
    def work(on_event: Listener, cancel: threading.Event) -> Result:
        done: list[Result] = []
        try:
            return pipeplan.funding_options(
                pipeplan.funding(
                    study,
                    overrides,
                    project=project,
                    on_result=done.append,
                    on_event=on_event,
                    cancel=cancel,
                )
            )
        except (InputError, RunError) as error:
            if not done:
                raise
            options = pipeplan.funding_options(done)
            warnings = (f"An option failed: {error}", *options.warnings)
            return options.model_copy(update={"warnings": warnings})

    return Job("Planning the funding options", work, study)


def least_budget_job(project: str, study: Path, overrides: Mapping[str, Any]) -> Job:
    def work(on_event: Listener, cancel: threading.Event) -> Result:
        def tried(budget: float, enough: bool) -> None:
            amount = "Any amount" if budget >= _PLENTY else f"{budget:,.0f} a year"
            on_event(Progress(stage=f"{amount} is {'enough' if enough else 'not enough'}"))

        on_event(Progress(stage="Trying budgets"))
        least = least_budget(study, overrides, tried, cancel)
        chosen = {**overrides, BUDGET: _PLENTY if least is None else least}
        return run_job(project, study, chosen).work(on_event, cancel)

    def finding(result: Result) -> str:
        if (least := result.overrides.get(BUDGET, _PLENTY)) >= _PLENTY:
            return "No budget is enough. This plan has no limit on money, and shows what fails."
        return (
            f"The least level budget found to meet the limits is {least:,.0f} {result.currency} "
            "a year, to within 0.5 %."
        )

    return Job("Finding the least budget that meets the limits", work, study, finding)


def uncertainty_job(project: str, run: int) -> Job:
    def work(on_event: Listener, cancel: threading.Event) -> Result:
        with pipeplan.open_project(project) as store:
            return pipeplan.uncertainty(store, run, on_event=on_event, cancel=cancel)

    return Job(f"Trying run {run} over draws of its inputs", work, None)
