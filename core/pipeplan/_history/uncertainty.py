"""How a stored plan fares when its inputs are drawn from ranges."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from typing import Any

from pipeplan._base.errors import Fault, InputError, RunError
from pipeplan._base.events import Event, Progress
from pipeplan._contracts.features import UncertainAnalysis
from pipeplan._contracts.paths import PathProblem
from pipeplan._contracts.store import Store
from pipeplan._history.stored_run import StoredRun, uncertainty_title
from pipeplan._results.result import Result, as_stored
from pipeplan._results.view_check import with_checked_view
from pipeplan._running.task_pool import open_pool
from pipeplan._studies.overrides import as_toml

_BATCH = 1000  # draws of the fixed plan in one task
_USUAL_TASKS = 10  # workers start before it is known how many there are


def uncertainty(
    store: Store,
    run: int,
    overrides: Mapping[str, Any] | None = None,
    *,
    scheduler: str | None = None,
    on_event: Callable[[Event], None] = lambda event: None,
    cancel: threading.Event | None = None,
) -> Result:
    """Judge a stored plan in the draws of `[uncertainty]`, and store the answer as a run."""
    stored, start = StoredRun(store, run), time.monotonic()
    base = stored._task(as_toml(dict(overrides or {})))
    with ExitStack() as stack:
        pool = stack.enter_context(open_pool(scheduler, _USUAL_TASKS, like=base))
        study, analysis = base.build(stored.context)
        stack.callback(analysis.close)
        uncertain = analysis._find(UncertainAnalysis) or analysis
        if not isinstance(uncertain, UncertainAnalysis) or stored.result.kind != study.name:
            raise InputError(Fault(f"run {run} has no inputs to draw", "Name a renewal run."))
        draws, replans = uncertain.uncertainty_draws()
        tasks = [
            base.model_copy(update={"fixed": stored.result, "draws": draws[at : at + _BATCH]})
            for at in range(0, len(draws), _BATCH)
        ]
        judging = len(tasks)
        # Only the new plans' works are read, so their maps and further searches can go.
        replan = base.overrides | ({"brief": True} if "brief" in type(study).model_fields else {})
        # They start from the stored prices, but not the stored plan, which would favour its works.
        prices = analysis.prices_in(stored.result) if isinstance(analysis, PathProblem) else {}
        anew = base.model_copy(update={"prices": list(prices.items()), "only_final": True})
        tasks += [anew.model_copy(update={"overrides": replan | draw}) for draw in draws[:replans]]
        ended = {}
        with closing(pool.run(tasks, cancel)) as reports:
            on_event(Progress(stage="Trying the draws", fraction=0))
            for place, report in reports:
                ended[place] = report.outcome
                on_event(Progress(stage="Trying the draws", fraction=len(ended) / len(tasks)))
        good = {place: each for place, each in sorted(ended.items()) if isinstance(each, Result)}
        failed = [each for each in ended.values() if not isinstance(each, Result)]
        outcomes = [
            row for place in good if place < judging for row in good[place].rows("outcomes")
        ]
        if not outcomes:
            raise RunError(str(failed[0]))
        answer = uncertain.summarise_draws(
            stored.result, outcomes, [good[place] for place in good if place >= judging]
        )
    warnings = list(stored.context.warnings)
    if failed:
        warnings.append(f"{len(failed)} of {len(tasks)} tasks failed and are left out: {failed[0]}")
    about = {
        "kind": "uncertainty",
        "title": uncertainty_title(stored.result),
        "overrides": base.overrides,
    }
    number = store.begin(
        stored.provenance.model_copy(
            update=about | {"settings": study.model_dump(mode="json"), "sweep": None}
        )
    )
    warned = {"warnings": tuple(warnings), "data_quality": tuple(stored.context.notes)}
    answer = with_checked_view(
        answer, about | warned | {"run": number, "seconds": round(time.monotonic() - start, 3)}
    )
    store.finish(number, answer, [])
    return as_stored(answer)
