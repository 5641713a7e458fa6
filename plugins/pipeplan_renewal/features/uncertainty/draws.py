"""The range of each uncertain input, draws from those, and a fixed plan's outcome in each."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from pipeplan import BreakageModel, DriftingLaw, Floats, Record, Result, UncertainLaw
from pipeplan_renewal.features.uncertainty.halton import halton_points
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure
from pipeplan_renewal.settings.uncertainty import GUESSED_RATES, Scenario, Uncertainty

AGEING = "min_growth"  # the key of a breakage model that has a least ageing
_DRAWS, _MOST_PIPE_DRAWS = 200, 1_000_000

Ranges = dict[str, tuple[float, float]]
# These are drawn from so many values, since each needs EPANET or a model of its own.
_STEPS = {"extra_demand_growth": 20, AGEING: 4}


def ranges_of(settings: Uncertainty, breakage: BreakageModel, fitted: Floats | None) -> Ranges:
    """`fitted` has draws of the break rates over the whole horizon, if the law gives them."""
    ranges = {key: getattr(settings, key) for key in Scenario.model_fields}
    if fitted is not None:
        low, high = np.quantile(fitted, (0.05, 0.95)).tolist()
        ranges["break_factor"] = max(round(low, 2), 0.01), max(round(high, 2), 0.01)
    if own := getattr(breakage, f"{AGEING}_range", None):
        ranges[AGEING] = settings.min_growth or own
    return ranges


def fitted_rates(settings: Uncertainty, model: RenewalModel) -> Floats | None:
    """Draws × years: breaks over their forecast, from today's level, its drift and the weather."""
    law, pipes, random = model.break_law, model.pipes, np.random.default_rng(0)
    if parts := parts_of(pipes):
        pipes = parts.mains
    asked = settings.rates_from_fit and settings.break_factor == GUESSED_RATES
    if not (asked and isinstance(law, DriftingLaw) and isinstance(law, UncertainLaw)):
        return None
    age, draws = pipes.age[:, None], int(np.clip(_MOST_PIPE_DRAWS // len(pipes), 20, _DRAWS))
    today = np.array([pipes.break_factor @ law.sample(pipes, age, random) for _ in range(draws)])
    drift = law.year_factors(model.calendar, 4000, random)
    forecast = max(float(pipes.break_factor @ law(pipes, age)[:, 0]), 1e-12)
    return np.asarray(random.choice(today[:, 0], len(drift))[:, None] / forecast * drift)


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
