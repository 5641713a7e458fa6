"""Questions that take many runs of one study."""

import itertools
import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from pipeplan._errors import InputError, RunError
from pipeplan._machine import cores
from pipeplan._results import Result
from pipeplan._runner import Interrupted, run

Outcome = Result | InputError | RunError
_PLENTY = 1e15


def sweep(
    study: str | os.PathLike[str],
    vary: Mapping[str, Sequence[Any]],
    overrides: Mapping[str, Any] | None = None,
    *,
    project: str | os.PathLike[str] | None = None,
    on_outcome: Callable[[dict[str, Any], Outcome], None] = lambda values, outcome: None,
) -> list[tuple[dict[str, Any], Outcome]]:
    """Run every combination of values, one to a core. Gives each with its result or its error.

    Ctrl-C ends it early: the runs under way come back cancelled, and the rest are left out.
    """
    cancel = threading.Event()

    def one(values: dict[str, Any]) -> Outcome | None:
        if cancel.is_set():
            return None
        outcome: Outcome
        try:
            settings = {**(overrides or {}), **values}
            outcome = run(study, settings, project=project, isolate=True, cancel=cancel)
        except Interrupted as stop:
            outcome = stop.result
        except (InputError, RunError) as error:
            outcome = error
        on_outcome(values, outcome)
        return outcome

    cases = [dict(zip(vary, values, strict=True)) for values in itertools.product(*vary.values())]
    with ThreadPoolExecutor(cores()) as pool:
        futures = [pool.submit(one, values) for values in cases]
        try:
            while wait(futures, timeout=0.1).not_done:
                pass
        except KeyboardInterrupt:
            cancel.set()
    outcomes = zip(cases, (future.result() for future in futures), strict=True)
    return [(values, outcome) for values, outcome in outcomes if outcome is not None]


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
