"""Draws of a renewal study's inputs, and a fixed plan's outcome in each."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from pipeplan import Record, Result
from pipeplan_renewal.answers.uncertainty.halton import halton_points
from pipeplan_renewal.answers.uncertainty.ranges import AGEING, Ranges
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure
from pipeplan_renewal.settings.uncertainty import Scenario

# These are drawn from so many values, since each needs EPANET or a model of its own.
_STEPS = {"extra_demand_growth": 20, AGEING: 4}


class Outcome(Record):
    inputs: dict[str, float]
    cost: float
    repair_only_cost: float
    breaks: tuple[float, ...]  # by year
    misses: dict[str, bool]  # by limit that the study has


class Outcomes(Result):
    outcomes: tuple[Outcome, ...]


class _CostParts(NamedTuple):
    """Over all the costed years. A fixed plan keeps its works after the horizon too."""

    works: float
    breaks: float
    rest: float

    @classmethod
    def of(cls, model: RenewalModel, paths: Paths) -> Self:
        items = {name: float(each.sum()) for name, each in model.cost_items(paths).items()}
        works, breaks = items.pop("works") + items.pop("residual value"), items.pop("breaks")
        return cls(works, breaks, sum(items.values()))

    def total(self, on_works: float, on_breaks: float) -> float:
        return self.rest + on_works * self.works + on_breaks * self.breaks


def draws_of(ranges: Ranges, draws: int, seed: int) -> list[dict[str, float]]:
    """Each input is uniform over its range. The first draws, too, cover the ranges evenly."""
    shares = halton_points(draws, len(ranges), seed)
    for place, key in enumerate(ranges):
        if steps := _STEPS.get(key):
            shares[:, place] = (np.floor(shares[:, place] * steps) + 0.5) / steps
    low, high = np.array([*ranges.values()]).T
    keys = [f"breakage.{key}" if key == AGEING else f"scenario.{key}" for key in ranges]
    rows = (low + shares * (high - low)).round(6).tolist()
    return [dict(zip(keys, row, strict=True)) for row in rows]


class FixedPlan:
    """Its cost and breaks in one model, which are linear in the factors."""

    def __init__(
        self,
        model: RenewalModel,
        paths: Paths,
        missed_at: Callable[[float, float], dict[str, bool]],
    ) -> None:
        self.planned = _CostParts.of(model, paths)
        self.untouched = _CostParts.of(model, model.repair_only())
        self.breaks, self.missed_at = model.by_year("breaks", model.outlook(paths)), missed_at


def outcomes_in(
    drawn: list[dict[str, float]],
    scenario: Scenario,
    pressure: Pressure | None,
    paths: Paths,
    with_ageing: Callable[[float | None], FixedPlan],
) -> Outcomes:
    """Only pressure, and the model for each least ageing, have to be worked out again."""
    with_ageing = cache(with_ageing)
    growth = pressure.growth - scenario.extra_demand_growth if pressure else 0

    @cache
    def short(extra_growth: float) -> bool:
        assert pressure
        pressure.growth = growth + extra_growth
        return not pressure.holds(paths)

    outcomes = []
    for draw in drawn:
        inputs = {key.partition(".")[2]: value for key, value in draw.items()}
        rate, price, harm = (
            inputs[key] / (getattr(scenario, key) or 1)
            for key in ("break_factor", "works_factor", "break_cost_factor")
        )
        plan = with_ageing(inputs.get(AGEING))
        misses = plan.missed_at(rate, price)
        if pressure:
            misses["pressure limit"] = short(inputs["extra_demand_growth"])
        outcomes.append(
            Outcome(
                inputs=inputs,
                cost=plan.planned.total(price, rate * harm),
                repair_only_cost=plan.untouched.total(price, rate * harm),
                breaks=tuple(rate * plan.breaks),
                misses=misses,
            )
        )
    return Outcomes(outcomes=tuple(outcomes))
