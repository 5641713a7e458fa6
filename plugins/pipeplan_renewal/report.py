"""A renewal plan as the rows of a result."""

from functools import cached_property
from typing import Any

import numpy as np

from pipeplan import Evidence, Ints
from pipeplan_renewal.pictures import Mapper, charts_of
from pipeplan_renewal.problem import RenewalProblem
from pipeplan_renewal.result import Baseline, PlanYear, Project, RenewalResult, Work
from pipeplan_renewal.risk import pipe_risks, risk_matrix
from pipeplan_renewal.view import view_of
from pipeplan_renewal.violations import violations_of

_FEW_PIPES = 2000  # with more, only the final result has the map and the risk by pipe


class Reporter:
    def __init__(self, problem: RenewalProblem) -> None:
        self._problem, self._economics = problem, problem.economics
        self._years = problem.study.horizon.years
        self._terms = self._economics.terms()
        plans = {"repair only": np.zeros_like(problem.every), "worst first": problem.worst_first}
        self._baselines = tuple(self._baseline(name, works) for name, works in plans.items())

    def report(self, works: Ints, evidence: Evidence) -> RenewalResult:
        problem, rows = self._problem, self._works(works)
        whole = evidence.final or len(works) <= _FEW_PIPES
        items = {
            name: float(term[problem.every, works].sum()) for name, term in self._terms.items()
        }
        if problem.fee:
            items["set-up"] = float(problem.set_up(works) @ self._economics.worth[:-1])
        result = RenewalResult(
            currency=problem.study.money.currency,
            cost=problem.total(works),
            lower_bound=evidence.lower_bound,
            works=rows,
            projects=self._projects(rows) if "group" in problem.pipes.table else (),
            years=self._by_year(works, evidence),
            baselines=self._baselines,
            cost_by_item=items,
            risk_matrix=risk_matrix(problem, works),
            pipes=pipe_risks(problem, works) if whole else (),
            violations=violations_of(problem, works),
        )
        pictures = {
            "charts": tuple(charts_of(result)),
            "map": self._mapper.draw(works) if whole else None,
        }
        return result.model_copy(
            update={"view": view_of(result, problem).model_copy(update=pictures)}
        )

    @cached_property
    def _mapper(self) -> Mapper:
        return Mapper(self._problem)

    def _baseline(self, name: str, works: Ints) -> Baseline:
        margins, violations = self._problem.margins_m(works), violations_of(self._problem, works)
        return Baseline(
            name=name,
            cost=self._problem.total(works),
            feasible=not violations,
            breaks=tuple(self._problem.breaks(works)),
            spend=tuple(self._problem.spend(works)),
            margins_m=() if margins is None else tuple(margins),
            min_pressure_margin_m=None if margins is None else margins.min(),
            violations=violations,
        )

    def _works(self, works: Ints) -> tuple[Work, ...]:
        problem, pipes, measures = self._problem, self._problem.pipes, self._economics.measures
        measure, year = self._economics.split(works)
        capital = self._economics.capital[problem.every, works]
        order = np.lexsort((-capital, year))
        return tuple(
            Work(
                pipe=pipes.ids[i],
                action=chosen.action,
                year=self._years[year[i]],
                capital_cost=capital[i],
                project=problem.projects.group[i] or None,
                material=pipes.material[i],
                installed=int(pipes.installed[i]),
                diameter_mm=round(float(pipes.diameter_mm[i]), 3),
                new_diameter_mm=chosen.after.diameter_mm[i] if chosen.steps_up else None,
                length_m=round(float(pipes.length_m[i]), 3),
                filled=problem.register.filled[i] or None,
            )
            for i in order[works[order] > 0].tolist()
            for chosen in [measures[measure[i]]]
        )

    def _projects(self, works: tuple[Work, ...]) -> tuple[Project, ...]:
        digs: dict[tuple[int, str | None, str], list[Work]] = {}
        for work in works:
            digs.setdefault(
                (work.year, work.project, "" if work.project else work.pipe), []
            ).append(work)
        projects = (
            Project(
                project=group or f"pipe {pipe}",
                year=year,
                pipes=len(these),
                members=tuple(work.pipe for work in these),
                length_m=round(sum(work.length_m for work in these), 3),
                capital_cost=self._problem.fee + sum(work.capital_cost for work in these),
            )
            for (year, group, pipe), these in digs.items()
        )
        return tuple(sorted(projects, key=lambda project: (project.year, -project.capital_cost)))

    def _by_year(self, works: Ints, evidence: Evidence) -> tuple[PlanYear, ...]:
        problem, (measure, year) = self._problem, self._economics.split(works)
        action = np.array([each.action for each in self._economics.measures])[measure]
        km: dict[str, Any] = {
            name: np.bincount(
                year,
                problem.pipes.length_m * (works > 0) * (action == name) / 1000,
                len(self._years),
            )
            for name in ("replace", "reline")
        }
        spend, breaks = problem.spend(works), problem.breaks(works)
        worst: list[tuple[float | None, str | None]] = [(None, None)] * len(self._years)
        if pressure := problem.pressure:
            worst = [
                (each.margin_m.min(), pressure.name(each.margin_m.argmin()))
                for each in pressure.years(works)
            ]
        return tuple(
            PlanYear(
                year=calendar,
                spend=spend[t],
                budget=problem.budget[t] if np.isfinite(problem.budget[t]) else None,
                budget_value=evidence.prices.get(("budget", t)),
                replaced_km=km["replace"][t],
                relined_km=km["reline"][t],
                breaks=breaks[t],
                max_breaks=problem.target[t] if np.isfinite(problem.target[t]) else None,
                break_value=evidence.prices.get(("breaks", t)),
                min_pressure_margin_m=worst[t][0],
                critical_junction=worst[t][1],
            )
            for t, calendar in enumerate(self._years)
        )
