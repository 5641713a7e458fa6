"""A plan's figures, beside those of its baselines. Spend is at start-year prices."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Any

from pipeplan_renewal.answers.result import Baseline, RenewalResult, Work
from pipeplan_renewal.figures.money import NetCost, Saving
from pipeplan_renewal.figures.network import Mains
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.spending import NO_LIMIT

FIRST_YEARS = 10
RISK_RANKED, OLDEST_FIRST = "risk-ranked", "oldest first"
MOST_PIPES_FOR_RIVALS = 50_000  # with more, ranking them in every year would slow the run
_NEAR_THE_PEAK = 0.8  # years that spend this share of the most are told as one with it
_NO_PRESSURE_TO_SPARE_M = 0.1


@dataclass(frozen=True)
class Yearly:
    values: Sequence[float]
    years: range

    def __getitem__(self, span: slice) -> "Yearly":
        return Yearly(self.values[span], self.years[span])

    @property
    def now(self) -> float:
        return self.values[0]

    @property
    def end(self) -> float:
        return self.values[-1]

    @property
    def mean(self) -> float:
        return fmean(self.values)

    @property
    def total(self) -> float:
        return sum(self.values)

    @property
    def peak(self) -> float:
        return max(self.values)

    @property
    def peak_year(self) -> int:
        return self.years[self.values.index(self.peak)]

    @property
    def peak_years(self) -> list[int]:
        """Those at the peak, or near it."""
        pairs = zip(self.years, self.values, strict=True)
        return [year for year, value in pairs if value >= _NEAR_THE_PEAK * self.peak]

    @property
    def off_peak(self) -> float:
        """The most in any other year."""
        return max((each for each in self.values if each < _NEAR_THE_PEAK * self.peak), default=0)

    def outgrows(self, other: "Yearly") -> bool:
        return _NEAR_THE_PEAK * self.peak > other.peak


class Strategy:
    """A way to manage the mains: the plan, or one of its baselines."""

    def __init__(
        self, name: str, cost: float, indicators: Mapping[str, Sequence[float]], years: range
    ) -> None:
        self.name, self.cost, self.years = name, cost, years
        self.indicators = {key: Yearly(values, years) for key, values in indicators.items()}
        self.spend, self.breaks = self.indicators["spend"], self.indicators["breaks"]
        self.renewal_rate = self.indicators["renewal_rate"]  # % of the length
        self.backlog_km = self.indicators.get("backlog_km")
        self.customer_minutes = self.indicators.get("customer_minutes")

    def in_brief(self) -> dict[str, Any]:
        """Works as yearly means, and the network's state in the last year."""
        return {
            "cost": self.cost,
            "spend": self.spend.mean,
            "renewal_rate": self.renewal_rate.mean,
            "breaks": self.breaks.end,
            "backlog_km": self.backlog_km.end if self.backlog_km else None,
            "customer_minutes": self.customer_minutes.end if self.customer_minutes else None,
        }


class Rival(Strategy):
    """A baseline or a rival, and what the plan saves against it."""

    def __init__(self, baseline: Baseline, result: RenewalResult, years: range) -> None:
        super().__init__(baseline.name, baseline.cost, baseline.indicators, years)
        self.baseline = baseline
        self.saving = Saving(baseline.cost, result.cost or 0)
        self.saving_by_the_end = Saving(baseline.cost_within_horizon, result.cost_within_horizon)


@dataclass(frozen=True)
class Trend:
    """Of one indicator: before any works, and in the last year with and without the plan."""

    today: float
    planned: float
    repair_only: float


class PlanFigures(Strategy):
    def __init__(self, result: RenewalResult, model: RenewalModel) -> None:
        rows, years = result.years, model.calendar
        indicators = {name: [row.indicators[name] for row in rows] for name in rows[0].indicators}
        super().__init__("this plan", result.cost or 0, indicators, years)
        self.result, self.model, self.currency = result, model, model.currency
        self.first, self.last = years[0], years[-1]
        self.baselines = [Rival(each, result, years) for each in result.baselines]
        self.repair_only = self.baselines[0]
        # With nothing to spend, they would only be repair only again.
        self.rivals = [Rival(each, result, years) for each in result.rivals if result.works]
        self.net_cost = NetCost(result, range(self.first, self.first + model.costs.years))
        self.budget = where_limited(model.budget.tolist())
        self.early_spend = self.spend[:FIRST_YEARS]
        self.later_spend = self.spend[FIRST_YEARS:] if years[FIRST_YEARS:] else None
        self.renewed_km = Yearly([row.replaced_km for row in rows], years)
        self.treated_km = Yearly([row.relined_km for row in rows], years)
        self.works_km = Yearly([row.replaced_km + row.relined_km for row in rows], years)
        self.tightest_year = min(rows, key=lambda row: row.min_pressure_margin_m or 0)
        self.spare_pressure_m = self.tightest_year.min_pressure_margin_m
        self.customers = float(model.customers.served.sum()) if model.customers else 0.0

    @cached_property
    def network(self) -> Mains:
        return Mains(self.model)

    @property
    def nearest_rival(self) -> Rival | None:
        return min(self.rivals, key=lambda each: each.cost, default=None)

    def percent_a_year(self, km: Yearly) -> float:
        """Of the network's length."""
        return 100 * km.mean / (self.network.km or 1)

    @property
    def break_trend(self) -> Trend:
        return Trend(self.breaks.now, self.breaks.end, self.repair_only.breaks.end)

    @property
    def backlog_trend(self) -> Trend | None:
        """In km. Today's is that before the first year's works, as in a target of "today"."""
        planned, left = self.backlog_km, self.repair_only.backlog_km
        return Trend(left.now, planned.end, left.end) if planned and left else None

    @property
    def minutes_trend(self) -> Trend | None:
        """Without water, for the average customer in a year."""
        planned, left = self.customer_minutes, self.repair_only.customer_minutes
        return Trend(planned.now, planned.end, left.end) if planned and left else None

    @property
    def need(self) -> Yearly | None:
        """What falls due as lives end, over a century."""
        due = [each.capital_cost for each in self.result.need]
        return Yearly(due, range(self.first, self.first + len(due))) if due else None

    @property
    def gap(self) -> Saving | None:
        """The most that any plan within the limits could save; None where that is not known."""
        bound = self.result.lower_bound
        return None if bound is None else Saving(self.cost, min(bound, self.cost))

    @property
    def has_no_pressure_to_spare(self) -> bool:
        spare_m = self.spare_pressure_m
        return spare_m is not None and spare_m < _NO_PRESSURE_TO_SPARE_M

    @cached_property
    def works_by_action(self) -> dict[str, list[Work]]:
        """In the study's order."""
        works = defaultdict(list)
        for work in self.result.works:
            works[work.action].append(work)
        names = (each.name for each in self.model.interventions)
        return {name: works[name] for name in names if name in works}

    @cached_property
    def first_works(self) -> list[Work]:
        """Those of the first year that has any."""
        start = min((work.year for work in self.result.works), default=None)
        return [work for work in self.result.works if work.year == start]


def where_limited(limits: Iterable[float]) -> list[float | None]:
    """None in each year whose limit is too large to be one."""
    return [each if each < NO_LIMIT else None for each in limits]
