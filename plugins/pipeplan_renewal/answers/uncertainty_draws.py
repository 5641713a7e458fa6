"""Draws of a renewal study's inputs, and a fixed plan's outcome in each."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from pipeplan import Record, Result
from pipeplan_renewal.answers.halton import halton_points
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure
from pipeplan_renewal.settings.uncertainty import Scenario, Uncertainty

_GROWTH_STEPS = 20  # demand growth is drawn from this many values, since each needs EPANET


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


def draws_of(ranges: Uncertainty) -> list[dict[str, float]]:
    """Each input is uniform over its range. The first draws, too, cover the ranges evenly."""
    keys = list(Scenario.model_fields)
    shares = halton_points(ranges.draws, len(keys), ranges.seed)
    shares[:, -1] = (np.floor(shares[:, -1] * _GROWTH_STEPS) + 0.5) / _GROWTH_STEPS
    low, high = np.array([getattr(ranges, key) for key in keys]).T
    return [
        dict(zip((f"scenario.{key}" for key in keys), row, strict=True))
        for row in (low + shares * (high - low)).round(6).tolist()
    ]


def outcomes_in(
    drawn: list[dict[str, float]],
    scenario: Scenario,
    model: RenewalModel,
    pressure: Pressure | None,
    paths: Paths,
    missed_at: Callable[[float, float], dict[str, bool]],
) -> Outcomes:
    """Cost and breaks are linear in the factors, so only pressure has to be worked out again."""
    planned, untouched = _CostParts.of(model, paths), _CostParts.of(model, model.repair_only())
    breaks = model.by_year("breaks", model.outlook(paths))
    growth = pressure.growth - scenario.extra_demand_growth if pressure else 0

    @cache
    def short(extra_growth: float) -> bool:
        assert pressure
        pressure.growth = growth + extra_growth
        return not pressure.holds(paths)

    outcomes = []
    for draw in drawn:
        inputs = {key.removeprefix("scenario."): value for key, value in draw.items()}
        rate, price, harm = (
            inputs[key] / (getattr(scenario, key) or 1)
            for key in ("break_factor", "works_factor", "break_cost_factor")
        )
        misses = missed_at(rate, price)
        if pressure:
            misses["pressure limit"] = short(inputs["extra_demand_growth"])
        outcomes.append(
            Outcome(
                inputs=inputs,
                cost=planned.total(price, rate * harm),
                repair_only_cost=untouched.total(price, rate * harm),
                breaks=tuple(rate * breaks),
                misses=misses,
            )
        )
    return Outcomes(outcomes=tuple(outcomes))
