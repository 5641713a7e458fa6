"""What a funding option does not keep, in a board's words."""

from collections.abc import Iterator, Sequence

import numpy as np

from pipeplan import Violation
from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.answers.violations import TANKS, detail_of, figure
from pipeplan_renewal.model.limits import BUDGET, FLOOR, MOST_CHANGE, Limit
from pipeplan_renewal.model.renewal_model import RenewalModel

_NAMES = {
    BUDGET: "its budget",
    FLOOR: "its least spend",
    MOST_CHANGE: "its limit on changes in spend",
    TANKS: "water in the tanks",
    "controls.committed": "the committed works",
    "limits.must_renew": "the renewals that are required",
}
_INDICATORS = {"breaks": "break", "backlog_km": "backlog"}


def broken_limits(violations: Sequence[Violation]) -> str:
    """A sentence; empty if there are none."""
    first: dict[str, Violation] = {}
    for each in violations:
        first.setdefault(_name_of(each.limit), each)
    if not first:
        return ""
    said = ", nor ".join(f"{name} ({detail_of(each).rstrip('.')})" for name, each in first.items())
    return f"No plan was found that keeps every limit. This one does not keep {said}."


def _name_of(limit: str) -> str:
    if limit.endswith("_pressure_m"):
        return "the pressure limit"
    if limit.startswith("targets."):
        return "its aim"
    return _NAMES.get(limit, "the rules for projects")


def missed_targets(
    targets: Sequence[Limit], result: RenewalResult, model: RenewalModel
) -> Iterator[str]:
    """A sentence for each of the study's own targets that a plan for eased ones misses."""
    for target in targets:
        name = _INDICATORS.get(target.indicator, target.indicator.replace("_", " "))
        if target.zones.column:  # a result has only the whole network's figures
            yield f"The {name} target for each {target.zones.column} is eased, and may be missed."
            continue
        values = np.array([year.indicators[target.indicator] for year in result.years])
        over = target.sign * (values - target.limit[0])
        if len(years := np.flatnonzero(over > target.tolerance[0])):
            unit = " km" if target.indicator.endswith("_km") else ""
            worst = years[over[years].argmax()]
            yield (
                f"It misses the {name} target, first in {model.calendar[years[0]]} and most in "
                f"{model.calendar[worst]}: {figure(values[worst])} against "
                f"{figure(target.limit[0, worst])}{unit}."
            )
