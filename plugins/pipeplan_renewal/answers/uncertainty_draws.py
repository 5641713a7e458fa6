"""Draws of a renewal study's inputs, and a fixed plan's outcome in each."""

from functools import cache

import numpy as np

from pipeplan import Record, Result
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.targets import BREAK_TARGET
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


def draws_of(ranges: Uncertainty) -> list[dict[str, float]]:
    """Each input is uniform over its range. The first draws, too, cover the ranges evenly."""
    from scipy.stats import qmc

    keys = list(Scenario.model_fields)
    shares = qmc.Halton(len(keys), seed=ranges.seed).random(ranges.draws)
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
) -> Outcomes:
    """Cost and breaks are linear in the factors, so only pressure has to be worked out again."""
    parts, untouched = (
        {name: float(each.sum()) for name, each in model.cost_items(these).items()}
        for these in (paths, model.repair_only())
    )
    capital, idle = parts["works"] + parts["residual value"], untouched["breaks"]
    rest = model.cost(paths) - capital - parts["breaks"]
    outlook, fees = model.outlook(paths), model.projects.fees(paths)
    breaks, spend = model.by_year("breaks", outlook), model.by_year("spend", outlook) - fees
    target = next((t.limit[0] for t in model.targets if t.key == BREAK_TARGET), None)
    growth = pressure.growth - scenario.extra_demand_growth if pressure else 0

    @cache
    def short(extra_growth: float) -> bool:
        assert pressure
        pressure.growth = growth + extra_growth
        return bool(pressure.margins_m(paths).min() < 0)

    outcomes = []
    for draw in drawn:
        inputs = {key.removeprefix("scenario."): value for key, value in draw.items()}
        rate, price, harm = (
            inputs[key] / (getattr(scenario, key) or 1)
            for key in ("break_factor", "works_factor", "break_cost_factor")
        )
        misses = {}
        if target is not None:
            misses["break target"] = bool((rate * breaks > target * (1 + 1e-9)).any())
        if np.isfinite(model.budget).any():
            misses["budget"] = bool((price * spend + fees > model.budget * (1 + 1e-9)).any())
        if pressure:
            misses["pressure limit"] = short(inputs["extra_demand_growth"])
        cost = rest + price * capital + rate * harm * parts["breaks"]
        outcomes.append(
            Outcome(
                inputs=inputs,
                cost=cost,
                repair_only_cost=rate * harm * idle,
                breaks=tuple(rate * breaks),
                misses=misses,
            )
        )
    return Outcomes(outcomes=tuple(outcomes))
