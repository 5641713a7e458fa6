"""Draws of a renewal study's inputs, and a fixed plan's outcome in each."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import Record, Result
from pipeplan_renewal.problem import RenewalProblem
from pipeplan_renewal.settings import Scenario
from pipeplan_renewal.stored import stored_works

if TYPE_CHECKING:
    from pipeplan_renewal.study import RenewalStudy

_GROWTH_STEPS = 20  # demand growth is drawn from this many values, since each needs EPANET


class Outcome(Record):
    inputs: dict[str, float]
    cost: float
    repair_only_cost: float
    breaks: tuple[float, ...]  # by year
    misses: dict[str, bool]  # by limit that the study has


class Outcomes(Result):
    outcomes: tuple[Outcome, ...]


def draws(study: "RenewalStudy") -> list[dict[str, float]]:
    """Each input is uniform over its range. The first draws, too, cover the ranges evenly."""
    from scipy.stats import qmc

    ranges, keys = study.uncertainty, list(Scenario.model_fields)
    shares = qmc.Halton(len(keys), seed=ranges.seed).random(ranges.draws)
    shares[:, -1] = (np.floor(shares[:, -1] * _GROWTH_STEPS) + 0.5) / _GROWTH_STEPS
    low, high = np.array([getattr(ranges, key) for key in keys]).T
    return [
        dict(zip((f"scenario.{key}" for key in keys), row, strict=True))
        for row in (low + shares * (high - low)).round(6).tolist()
    ]


def under(problem: RenewalProblem, result: Result, drawn: list[dict[str, float]]) -> Outcomes:
    """Cost and breaks are linear in the factors, so only pressure has to be worked out again."""
    study, works, economics = problem.study, stored_works(problem, result), problem.economics
    terms = economics.terms()
    parts = {name: float(term[problem.every, works].sum()) for name, term in terms.items()}
    capital, idle = parts["works"] + parts["residual value"], float(terms["breaks"][:, 0].sum())
    rest = problem.total(works) - capital - parts["breaks"]
    breaks = problem.breaks(works)
    fees = problem.set_up(works)
    spend = problem.spend(works) - fees

    @cache
    def short(extra_growth: float) -> bool:
        assert problem.pressure
        problem.pressure.growth = study.limits.demand_growth + extra_growth
        return any(year.margin_m.min() < 0 for year in problem.pressure.years(works))

    outcomes = []
    for draw in drawn:
        inputs = {key.removeprefix("scenario."): value for key, value in draw.items()}
        rate, price, harm = (
            inputs[key] / (getattr(study.scenario, key) or 1)
            for key in ("break_factor", "works_factor", "break_cost_factor")
        )
        misses = (
            {"break target": bool((rate * breaks > problem.target * (1 + 1e-9)).any())}
            if np.isfinite(problem.target).any()
            else {}
        )
        if np.isfinite(problem.budget).any():
            misses["budget"] = bool((price * spend + fees > problem.budget * (1 + 1e-9)).any())
        if problem.pressure:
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
