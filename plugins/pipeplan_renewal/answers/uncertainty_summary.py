"""Sums up a plan's outcomes over the draws, and the plans made anew in some of them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from pipeplan import Record, Result
from pipeplan_renewal.settings.uncertainty import Uncertainty

_NAMES = {
    "break_factor": "break rates",
    "works_factor": "prices of works",
    "break_cost_factor": "cost of a break",
    "extra_demand_growth": "demand growth",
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
    pipe: str
    chosen_percent: float
    planned_year: int | None
    earliest: int
    latest: int


class UncertaintySummary(Result):
    of_run: int | None
    draws: int
    replans: int
    percentiles: tuple[Percentiles, ...]
    chances: tuple[Chance, ...]
    influence: tuple[Influence, ...]
    chosen_works: tuple[ChosenWork, ...]


def summarise(
    ranges: Uncertainty, plan: Result, outcomes: list[dict[str, Any]], plans: list[Result]
) -> UncertaintySummary:
    cost, idle, breaks = (
        np.array([each[key] for each in outcomes]) for key in ("cost", "repair_only_cost", "breaks")
    )
    inputs = {key: np.array([each["inputs"][key] for each in outcomes]) for key in _NAMES}

    def shares(values: np.ndarray) -> dict[str, float]:
        varied = {key: each for key, each in inputs.items() if np.ptp(each) and np.ptp(values)}
        return dict.fromkeys(inputs, 0.0) | {
            key: 100 * np.corrcoef(each, values)[0, 1] ** 2 for key, each in varied.items()
        }

    chances = []
    for limit in outcomes[0]["misses"]:
        by = shares(missed := np.array([each["misses"][limit] for each in outcomes], float))
        most = _NAMES[max(by, key=by.__getitem__)] if np.ptp(missed) else None
        chances.append(Chance(limit=limit, missed_percent=100 * missed.mean(), mostly_by=most))
    measures = {
        "Cost": cost,
        "Saving against repair only": idle - cost,
        "Breaks in all": breaks.sum(axis=1),
        "Breaks at the end": breaks[:, -1],
    }
    influence = (
        Influence(
            input=_NAMES[key],
            low=getattr(ranges, key)[0],
            high=getattr(ranges, key)[1],
            cost_share_percent=share,
        )
        for key, share in sorted(shares(cost).items(), key=lambda pair: -pair[1])
    )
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
            sorted(_chosen(plan, plans), key=lambda w: (-w.chosen_percent, w.latest, w.pipe))
        ),
    )


def _chosen(plan: Result, plans: list[Result]) -> Iterator[ChosenWork]:
    planned, years = {work["pipe"]: work["year"] for work in plan.rows("works")}, defaultdict(list)
    for work in (work for each in plans for work in each.rows("works")):
        years[work["pipe"]].append(work["year"])
    for pipe, found in years.items():
        yield ChosenWork(
            pipe=pipe,
            chosen_percent=100 * len(found) / len(plans),
            planned_year=planned.get(pipe),
            earliest=min(found),
            latest=max(found),
        )
