"""Finds the least budget, or other value, at which a plan keeps the limits."""

import math
import os
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from pipeplan._contracts.context import Context
from pipeplan._running.runner import run
from pipeplan._studies.building import build_study
from pipeplan._studies.study_file import study_file_of

_PLENTY = 1e15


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
    path = Path(study_file_of(study))
    analysis = build_study(path, {**(overrides or {}), key: _PLENTY}, Context(path.parent))[1]
    with closing(analysis), suppress(NotImplementedError):
        return analysis.least_value(key, tolerance, on_trial)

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
