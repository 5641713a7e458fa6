"""Sums up a plan's outcomes over the draws, and the plans made anew in some of them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from pipeplan import Floats, Record, Result
from pipeplan_renewal.features.uncertainty.draws import AGEING, Ranges

FIRST_YEARS, _NEAR_YEARS = 10, 5
INPUT_NAMES = {
    "break_factor": "break rates",
    "works_factor": "prices of works",
    "break_cost_factor": "cost of a break",
    "extra_demand_growth": "demand growth",
    AGEING: "ageing beyond the records",
}


class Percentiles(Record):
    what: str
    p10: float
    p50: float
    p90: float


class Chance(Record):
    limit: str
    missed_percent: float
    mostly_by: str | None


class Influence(Record):
    input: str
    low: float
    high: float
    cost_share_percent: float  # of the cost's variance


class ChosenWork(Record):
    """A pipe's first work."""

    pipe: str
    chosen_percent: float
    planned_year: int | None
    earliest: int | None  # None if no new plan has works on it
    latest: int | None


class UncertaintySummary(Result):
    of_run: int | None
    draws: int
    replans: int
    percentiles: tuple[Percentiles, ...]
    chances: tuple[Chance, ...]
    influence: tuple[Influence, ...]
    chosen_works: tuple[ChosenWork, ...]
    chosen_within_years: int | None = None  # of the planned year; None if any year counts


def shares_of(inputs: dict[str, Floats], values: Floats) -> dict[str, float]:
    """By input: the percent of the values' variance that it explains."""
    varied = {key: each for key, each in inputs.items() if np.ptp(each) and np.ptp(values)}
    return dict.fromkeys(inputs, 0.0) | {
        key: 100 * np.corrcoef(each, values)[0, 1] ** 2 for key, each in varied.items()
    }


def summarise(
    ranges: Ranges,
    plan: Result,
    outcomes: list[dict[str, Any]],
    plans: list[Result],
    whole_life: bool,
) -> UncertaintySummary:
    cost, idle, breaks = (
        np.array([each[key] for each in outcomes]) for key in ("cost", "repair_only_cost", "breaks")
    )
    inputs = {key: np.array([each["inputs"][key] for each in outcomes]) for key in ranges}

    chances = []
    for limit in outcomes[0]["misses"]:
        missed = np.array([each["misses"][limit] for each in outcomes], float)
        by = shares_of(inputs, missed)
        most = INPUT_NAMES[max(by, key=by.__getitem__)] if np.ptp(missed) else None
        chances.append(Chance(limit=limit, missed_percent=100 * missed.mean(), mostly_by=most))
    measures = {
        "Cost": cost,
        "Saving against repair only": idle - cost,
        "Breaks in all": breaks.sum(axis=1),
        "Breaks at the end": breaks[:, -1],
    }
    influence = (
        Influence(
            input=INPUT_NAMES[key],
            low=ranges[key][0],
            high=ranges[key][1],
            cost_share_percent=share,
        )
        for key, share in sorted(shares_of(inputs, cost).items(), key=lambda pair: -pair[1])
    )
    chosen = _chosen(plan, plans, whole_life)
    return UncertaintySummary(
        currency=plan.currency,
        of_run=plan.run,
        draws=len(outcomes),
        replans=len(plans),
        percentiles=tuple(
            Percentiles(what=what, **{f"p{p}": np.percentile(v, p) for p in (10, 50, 90)})
            for what, v in measures.items()
        ),
        chances=tuple(chances),
        influence=tuple(influence),
        chosen_works=tuple(
            sorted(chosen, key=lambda w: (-w.chosen_percent, w.latest or 0, w.pipe))
        ),
        chosen_within_years=_NEAR_YEARS if whole_life else None,
    )


def _chosen(plan: Result, plans: list[Result], whole_life: bool) -> Iterator[ChosenWork]:
    """Over a whole life nearly every pipe is chosen some time, so there the date must hold too."""
    planned, years = _first_years(plan), defaultdict(list)
    for each in plans:
        for pipe, year in _first_years(each).items():
            years[pipe].append(year)
    pipes = list(years)
    if whole_life and plans:
        end = min(planned.values(), default=0) + FIRST_YEARS
        pipes = [pipe for pipe, year in planned.items() if year < end]
    for pipe in pipes:
        found = years[pipe]
        agreeing = [y for y in found if not whole_life or abs(y - planned[pipe]) <= _NEAR_YEARS]
        yield ChosenWork(
            pipe=pipe,
            chosen_percent=100 * len(agreeing) / len(plans),
            planned_year=planned.get(pipe),
            earliest=min(found, default=None),
            latest=max(found, default=None),
        )


def _first_years(plan: Result) -> dict[str, int]:
    """By pipe, the year of its first work."""
    latest_first = sorted(plan.rows("works"), key=lambda work: -work["year"])
    return {work["pipe"]: work["year"] for work in latest_first}
