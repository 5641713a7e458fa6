"""Sums up a plan's outcomes over the draws: the ranges that every plan carries, or a full trial."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import numpy as np

from pipeplan import Floats, Record, Result
from pipeplan_renewal.answers.result import Likely, Range, UncertainInput
from pipeplan_renewal.features.uncertainty.draws import AGEING, Outcome, Ranges
from pipeplan_renewal.figures.plan import FIRST_YEARS
from pipeplan_renewal.settings.uncertainty import Uncertainty

ALMOST_ALWAYS = 90  # percent of the new plans
_NEAR_YEARS = 5
INPUT_NAMES = {
    "break_factor": "break rates",
    "works_factor": "prices of works",
    "break_cost_factor": "cost of a break",
    "extra_demand_growth": "demand growth",
    AGEING: "ageing beyond the records",
}
_COUNTED_DRAWS = 4000  # enough that the range of each year's breaks is smooth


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


class Futures:
    """A fixed plan's outcomes, by draw."""

    def __init__(self, outcomes: Sequence[Outcome], ranges: Ranges) -> None:
        self.outcomes, self._ranges = outcomes, ranges
        self.inputs = {key: np.array([each.inputs[key] for each in outcomes]) for key in ranges}
        self.cost = np.array([each.cost for each in outcomes])
        self.saving = np.array([each.repair_only_cost for each in outcomes]) - self.cost
        self.breaks = np.array([each.breaks for each in outcomes])  # draws × years

    def shares_of(self, values: Floats) -> dict[str, float]:
        """By input: the percent of the values' variance that it explains."""
        varied = {key: each for key, each in self.inputs.items() if np.ptp(each) and np.ptp(values)}
        return dict.fromkeys(self.inputs, 0.0) | {
            key: 100 * np.corrcoef(each, values)[0, 1] ** 2 for key, each in varied.items()
        }

    def influence(self) -> Iterator[tuple[str, Influence]]:
        """By input, the one that moves the cost most first."""
        for key, share in sorted(self.shares_of(self.cost).items(), key=lambda pair: -pair[1]):
            (low, high), name = self._ranges[key], INPUT_NAMES[key]
            yield key, Influence(input=name, low=low, high=high, cost_share_percent=share)


def sure_works(chosen: Iterable[ChosenWork]) -> int:
    return sum(work.chosen_percent >= ALMOST_ALWAYS for work in chosen)


def summarise(
    futures: Futures, plan: Result, plans: list[Result], whole_life: bool
) -> UncertaintySummary:
    outcomes = futures.outcomes
    chances = []
    for limit in outcomes[0].misses:
        missed = np.array([each.misses[limit] for each in outcomes], float)
        by = futures.shares_of(missed)
        most = INPUT_NAMES[max(by, key=by.__getitem__)] if np.ptp(missed) else None
        chances.append(Chance(limit=limit, missed_percent=100 * missed.mean(), mostly_by=most))
    measures = {
        "Cost": futures.cost,
        "Saving against repair only": futures.saving,
        "Breaks in all": futures.breaks.sum(axis=1),
        "Breaks at the end": futures.breaks[:, -1],
    }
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
        influence=tuple(each for _, each in futures.influence()),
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


def likely_of(
    futures: Futures, settings: Uncertainty, fitted_rates: Floats | None, has_records: bool
) -> Likely:
    def source(key: str) -> Literal["records", "study", "default"]:
        if key == "break_factor" and fitted_rates is not None and has_records:
            return "records"
        return "default" if getattr(settings, key) == getattr(Uncertainty(), key) else "study"

    drawn = (
        UncertainInput(**dict(influence), source=source(key))
        for key, influence in futures.influence()
        if key != "extra_demand_growth"  # it bears only on pressure
    )
    return Likely(
        draws=len(futures.cost),
        cost=_range(futures.cost),
        saving=_range(futures.saving),
        breaks_in_all=_range(futures.breaks.sum(axis=1)),
        breaks_by_year=tuple(_counted(futures, fitted_rates)),
        inputs=tuple(drawn),
    )


def _range(values: Floats) -> Range:
    low, high = np.percentile(values, (10, 90)).tolist()
    return Range(low=low, high=high)


def _counted(futures: Futures, fitted_rates: Floats | None) -> Iterator[Range]:
    """A year's count strays further than the horizon's mean, by which `rate` was drawn."""
    breaks, rate, draw = futures.breaks, futures.inputs["break_factor"], np.arange(_COUNTED_DRAWS)
    means = breaks[draw % len(breaks)]
    if fitted_rates is not None:
        means = means / rate[draw % len(rate), None] * fitted_rates[draw % len(fitted_rates)]
    counts = np.random.default_rng(0).poisson(np.minimum(means, 1e12))
    return (_range(year) for year in counts.T)
