"""A renewal plan as a result: its rows, and the sentences that sum it up."""

from typing import Any

import numpy as np

from pipeplan import Column, Ints, Record, Result, TableView, View, Violation, count
from pipeplan_renewal.baselines import worst_first
from pipeplan_renewal.problem import RenewalProblem
from pipeplan_renewal.violations import violations_of


class Work(Record):
    pipe: str
    action: str
    year: int
    capital_cost: float  # at start-year prices
    material: str
    installed: int
    diameter_mm: float
    length_m: float


class PlanYear(Record):
    year: int
    spend: float
    budget: float | None
    replaced_km: float
    relined_km: float
    breaks: float
    min_pressure_margin_m: float | None
    critical_junction: str | None


class Baseline(Record):
    name: str
    cost: float
    feasible: bool
    breaks: tuple[float, ...]  # by year
    min_pressure_margin_m: float | None
    violations: tuple[Violation, ...]


class RenewalResult(Result):
    works: tuple[Work, ...]
    years: tuple[PlanYear, ...]
    baselines: tuple[Baseline, ...]
    cost_by_item: dict[str, float]


class Reporter:
    def __init__(self, problem: RenewalProblem) -> None:
        self._problem, self._economics = problem, problem.economics
        self._years = problem.study.horizon.years
        self._currency = problem.study.money.currency
        self._terms = self._economics.terms()
        plans = {"repair only": np.zeros_like(problem.every), "worst first": worst_first(problem)}
        self._baselines = tuple(self._baseline(name, plan) for name, plan in plans.items())

    def report(self, plan: Ints, lower_bound: float | None) -> RenewalResult:
        works, years = self._works(plan), self._by_year(plan)
        violations = violations_of(self._problem, plan)
        items = {n: float(term[self._problem.every, plan].sum()) for n, term in self._terms.items()}
        cost = self._problem.total(plan)
        facts = [
            (
                "Cost",
                f"{self._money(cost)} at present value, {self._years[0]} to {self._years[-1]}",
            ),
            (
                "Made up of",
                ", ".join(f"{n} {v:,.0f}" for n, v in items.items() if v or n == "works"),
            ),
            *([] if violations else [("Proven gap", self._gap(cost, lower_bound, years))]),
            *((f"Against {b.name}", self._against(b, cost)) for b in self._baselines),
            ("Works", _programme(works)),
            *self._pressure_fact(years),
        ]
        first = works[0].year if works else self._years[0]
        return RenewalResult(
            currency=self._currency,
            works=works,
            years=years,
            baselines=self._baselines,
            cost_by_item=items,
            violations=violations,
            view=View(facts=tuple(facts), tables=self._tables(first), main_table="works"),
        )

    def _baseline(self, name: str, plan: Ints) -> Baseline:
        margins, violations = self._problem.margins_m(plan), violations_of(self._problem, plan)
        return Baseline(
            name=name,
            cost=self._problem.total(plan),
            feasible=not violations,
            breaks=tuple(self._economics.breaks.under(plan).sum(axis=0)),
            min_pressure_margin_m=None if margins is None else margins.min(),
            violations=violations,
        )

    def _works(self, plan: Ints) -> tuple[Work, ...]:
        pipes, names = self._problem.pipes, list(self._economics.interventions)
        action, year = self._economics.split(plan)
        capital = self._economics.spend[self._problem.every, plan]
        order = np.lexsort((-capital, year))
        return tuple(
            Work(
                pipe=pipes.ids[i],
                action=names[action[i]],
                year=self._years[year[i]],
                capital_cost=capital[i],
                material=pipes.material[i],
                installed=self._years[0] - int(pipes.age[i]),
                diameter_mm=round(float(pipes.diameter_mm[i]), 3),
                length_m=round(float(pipes.length_m[i]), 3),
            )
            for i in order[plan[order] > 0].tolist()
        )

    def _by_year(self, plan: Ints) -> tuple[PlanYear, ...]:
        problem, (action, year) = self._problem, self._economics.split(plan)
        km: dict[str, Any] = dict.fromkeys(("replace", "reline"), np.zeros(len(self._years)))
        for index, name in enumerate(self._economics.interventions):
            km[name] = np.bincount(
                year, problem.pipes.length_m * (action == index) / 1000, len(km[name])
            )
        spend, breaks = problem.spend(plan), self._economics.breaks.under(plan).sum(axis=0)
        worst: list[tuple[float | None, str | None]] = [(None, None)] * len(self._years)
        if pressure := problem.pressure:
            worst = [
                (each.margin_m.min(), pressure.name(each.margin_m.argmin()))
                for each in pressure.years(plan)
            ]
        return tuple(
            PlanYear(
                year=calendar,
                spend=spend[t],
                budget=problem.budget[t] if np.isfinite(problem.budget[t]) else None,
                replaced_km=km["replace"][t],
                relined_km=km["reline"][t],
                breaks=breaks[t],
                min_pressure_margin_m=worst[t][0],
                critical_junction=worst[t][1],
            )
            for t, calendar in enumerate(self._years)
        )

    def _money(self, amount: float) -> str:
        return f"{amount:,.0f} {self._currency}"

    def _gap(self, cost: float, bound: float | None, years: tuple[PlanYear, ...]) -> str:
        if bound is None:
            return "none: this method gives no bound"
        gap = (cost - bound) / max(abs(cost), 1e-9)
        if gap <= 1e-4:
            return "none to speak of: no plan within the limits is over 0.01 % cheaper"
        said = f"{gap * 100:.2f} %: no plan within the limits costs under {self._money(bound)}"
        if any(
            y.min_pressure_margin_m is not None and y.min_pressure_margin_m < 0.1 for y in years
        ):
            said += ". That bound ignores pressure, so the gap includes the price of holding it"
        return said

    def _against(self, baseline: Baseline, cost: float) -> str:
        saving = baseline.cost - cost
        said = f"{'saves' if saving >= 0 else 'costs'} {self._money(abs(saving))}"
        said += "" if saving >= 0 else " more"
        said += f" ({abs(saving) / baseline.cost * 100:.1f} %)" if baseline.cost > 0 else ""
        said = said if abs(saving) >= 0.5 else "costs the same"
        if baseline.feasible:
            return f"{said}; that plan keeps the limits"
        first = baseline.violations[0]
        if first.limit.endswith("pressure_m"):
            short = -(baseline.min_pressure_margin_m or 0)
            return f"{said}; that plan fails pressure from {first.year}, by up to {short:.2f} m"
        return f"{said}; that plan breaks {first.limit}" + (
            f" in {first.year}" if first.year else ""
        )

    def _pressure_fact(self, years: tuple[PlanYear, ...]) -> list[tuple[str, str]]:
        if self._problem.pressure is None:
            return [("Pressure", "not checked")]
        loading = self._problem.pressure.loading
        minutes, worst = (
            (loading.time_s or 0) // 60,
            min(years, key=lambda y: y.min_pressure_margin_m or 0),
        )
        demand = f" with demand × {loading.demand_factor:g}" if loading.demand_factor != 1 else ""
        return [
            (
                "Pressure",
                f"checked by EPANET in every year, at {minutes // 60}:{minutes % 60:02}{demand}; "
                f"least margin {worst.min_pressure_margin_m:.3f} m, "
                f"at {worst.critical_junction} in {worst.year}",
            )
        ]

    def _tables(self, first: int) -> tuple[TableView, ...]:
        years = [
            Column(key="year", heading="Year", style="whole"),
            Column(key="spend", heading="Spend", style="money"),
            *(
                Column(key=key, heading=heading, style="number", decimals=2)
                for action, key, heading in (
                    ("replace", "replaced_km", "Replaced km"),
                    ("reline", "relined_km", "Relined km"),
                )
                if action in self._economics.interventions
            ),
            Column(key="breaks", heading="Breaks", style="number", decimals=1),
        ]
        if self._problem.pressure:
            years += [
                Column(key="min_pressure_margin_m", heading="Margin m", style="number", decimals=2),
                Column(key="critical_junction", heading="At"),
            ]
        works = (
            Column(key="year", heading="Year", style="whole"),
            Column(key="pipe", heading="Pipe"),
            Column(key="action", heading="Action"),
            Column(key="material", heading="Material"),
            Column(key="installed", heading="Laid", style="whole"),
            Column(key="diameter_mm", heading="Size mm", style="number"),
            Column(key="length_m", heading="Length m", style="number"),
            Column(key="capital_cost", heading="Cost", style="money"),
        )
        return (
            TableView(field="years", title="By year", columns=tuple(years)),
            TableView(field="works", title="Works", columns=works, where={"year": first}, most=10),
        )


def _programme(works: tuple[Work, ...]) -> str:
    parts = []
    for action in ("replace", "reline"):
        if lengths := [work.length_m for work in works if work.action == action]:
            parts.append(f"{action} {count(len(lengths), 'pipe')} ({sum(lengths) / 1000:,.1f} km)")
    return ", ".join(parts) or "none: keep repairing"
