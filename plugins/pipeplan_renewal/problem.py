"""A renewal study as a choice of one option for each pipe.

After the pipes come the projects of several pipes, each choosing the year in which it is dug.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeplan import (
    Assessment,
    Context,
    Evidence,
    Floats,
    Ints,
    OptionProblem,
    Register,
    Result,
    Rows,
    SearchProblem,
    Ties,
    Variant,
)
from pipeplan_renewal.economics import Economics
from pipeplan_renewal.genes import Genes
from pipeplan_renewal.pressure import Pressure
from pipeplan_renewal.settings import each_year

if TYPE_CHECKING:
    from pipeplan_renewal.pressure_rows import PressureRows
    from pipeplan_renewal.report import Reporter
    from pipeplan_renewal.study import RenewalStudy

# Violation is in metres of missing pressure. Missing a break target by 1 % counts as 1 m, and
# overspending a year by 1 % as 10 m: money that is not there cannot be spent.
_TARGET_WEIGHT, _OVERSPEND_WEIGHT, _FORBIDDEN = 100.0, 1000.0, 1e6


class RenewalProblem(OptionProblem, SearchProblem[Ints]):
    def __init__(
        self, study: "RenewalStudy", register: Register, economics: Economics, context: Context
    ) -> None:
        self.study, self.register, self.economics = study, register, economics
        self.pipes = register.pipes
        self.projects = economics.projects
        self.fee = study.costs.per_project
        self.every = np.arange(len(self.pipes))
        self.budget = each_year(study.money.budget, study.horizon.years)
        self.target = each_year(study.targets.max_breaks_per_year, study.horizon.years)
        self._weights = (
            _OVERSPEND_WEIGHT / np.maximum(self.budget, 1),
            _TARGET_WEIGHT / np.maximum(self.target, 1),
        )
        self._lay_out()
        self._note_dear_pipes(context)
        self.pressure = None
        if study.limits.on_pressure:
            self.pressure = Pressure(register, economics, study, context)
            if study.roughness is None:
                context.warn("There is no [roughness] model, so pressure does not fall with age.")
        elif register.network is not None:
            context.warn("[limits] sets no pressure limit, so pressure is not checked.")
        self._last_short_year = economics.years - 1

    def close(self) -> None:
        if self.pressure:
            self.pressure.close()

    def _lay_out(self) -> None:
        economics, projects, years = self.economics, self.projects, self.economics.years
        needs = np.concatenate([[0], np.tile(1 + np.arange(years), len(economics.measures))])
        shared, alone = np.flatnonzero(projects.shared), ~projects.shared[projects.of]
        # A pipe on its own bears the set-up cost itself.
        fees = np.outer(np.pad(alone, (0, len(shared)), constant_values=True), needs > 0) * self.fee
        digs = np.zeros((len(shared), len(needs)), bool)
        digs[:, 0], digs[:, 1 : years + 1] = ~projects.forced[shared], projects.open[shared]
        below = ((0, len(shared)), (0, 0))
        cost = np.pad(economics.cost, below) + fees * economics.worth[needs - 1]
        self.cost = np.where(np.vstack([economics.allowed, digs]), cost, np.inf)
        self._spend = np.pad(economics.capital, below) + fees
        if len(shared):
            leader = np.where(alone, -1, len(alone) + np.searchsorted(shared, projects.of))
            self.ties = Ties(np.pad(leader, (0, len(shared)), constant_values=-1), needs)
        self.rows = self._linear_rows(needs - 1)

    def _linear_rows(self, year_of: Ints) -> Rows:
        from scipy.sparse import csr_array

        places, values, limits = [np.zeros(0, np.int32)], [np.zeros(0)], []

        def add(key: tuple[str, int], row: Floats, upper: float, weight: float) -> None:
            used = np.flatnonzero((row != 0) & np.isfinite(self.cost[: len(row)]))
            places.append(used.astype(np.int32))
            values.append(row.flat[used])
            limits.append((key, upper, weight))

        for t in np.flatnonzero(np.isfinite(self.budget)).tolist():
            add(("budget", t), self._spend * (year_of == t), self.budget[t], self._weights[0][t])
        for t in np.flatnonzero(np.isfinite(self.target)).tolist():
            breaks = self.economics.breaks.in_year(t)
            room = self.target[t] - breaks[:, 0].sum()
            add(("breaks", t), breaks - breaks[:, :1], room, self._weights[1][t])
        starts = np.cumsum([len(row) for row in values], dtype=np.int32)
        shape = len(limits), self.cost.size
        matrix = csr_array((np.concatenate(values), np.concatenate(places), starts), shape=shape)
        upper, weight = (np.array([limit[part] for limit in limits], float) for part in (1, 2))
        return Rows(matrix, upper, weight, np.arange(len(limits)), [limit[0] for limit in limits])

    def with_projects(self, works: Ints) -> Ints:
        """A whole plan from the pipes' options."""
        dug = np.zeros(self.projects.count, np.intp)
        project, year = self.projects.digs(works)
        dug[project] = 1 + year
        return np.append(works, dug[self.projects.shared])

    def works(self, plan: Ints) -> Ints:
        """The pipes' part of a plan, from which all else follows."""
        return plan[: len(self.every)]

    def set_up(self, works: Ints) -> Floats:
        """The projects' set-up costs, by year."""
        digs = np.bincount(self.projects.digs(works)[1], minlength=self.economics.years)
        return np.multiply(digs, self.fee, dtype=np.float64)

    def total(self, works: Ints) -> float:
        pipes = self.economics.cost[self.every, works].sum()
        return float(pipes + self.set_up(works) @ self.economics.worth[:-1])

    def spend(self, works: Ints) -> Floats:
        """By year, at start-year prices."""
        year, capital = self.economics.split(works)[1], self.economics.capital[self.every, works]
        return self.set_up(works) + np.bincount(year, capital, self.economics.years)

    def breaks(self, works: Ints) -> Floats:
        return np.asarray(self.economics.breaks.under(works).sum(axis=0))

    def excess(self, works: Ints) -> tuple[Floats, Floats]:
        """By year: money over the budget, and breaks over the target."""
        breaks = self.breaks(works) if np.isfinite(self.target).any() else 0
        over = self.spend(works) - self.budget, breaks - self.target
        return (
            np.where(over[0] > 1e-12 * self.budget, over[0], 0),
            np.where(over[1] > 1e-10 * self.target, over[1], 0),
        )

    def dug_twice(self, works: Ints) -> Ints:
        return np.flatnonzero(np.bincount(self.projects.digs(works)[0]) > 1)

    def margins_m(self, works: Ints) -> Floats | None:
        """The least pressure margin in each year."""
        if self.pressure is None:
            return None
        return np.array([year.margin_m.min() for year in self.pressure.years(works)])

    def _violation_without_pressure(self, works: Ints) -> float:
        forbidden = (~self.economics.allowed[self.every, works]).sum() + len(self.dug_twice(works))
        weighed = zip(self.excess(works), self._weights, strict=True)
        return float(_FORBIDDEN * forbidden + sum(over @ weight for over, weight in weighed))

    def assess(self, plan: Ints) -> Assessment:
        works = self.works(np.asarray(plan))
        if works.shape != self.every.shape or works.min() < 0:
            raise ValueError(f"it is not one option for each of {len(self.cost)} items")
        margins = self.margins_m(works)
        short = 0 if margins is None else float(np.maximum(-margins, 0).sum())
        return Assessment(self._violation_without_pressure(works) + short, self.total(works))

    def is_feasible(self, plan: Ints) -> bool:
        works = self.works(plan)
        if self._violation_without_pressure(works):
            return False
        if self.pressure:
            for year in dict.fromkeys([self._last_short_year, *range(self.economics.years)]):
                if self.pressure.years(works, [year])[0].margin_m.min() < 0:
                    self._last_short_year = year  # similar plans tend to fail in the same year
                    return False
        return True

    def linearise(
        self, plan: Ints, keep: Sequence[Hashable] = (), cautious: bool = False
    ) -> Rows | None:
        return (
            self._pressure_rows.around(self.works(plan), keep, cautious) if self.pressure else None
        )

    def starting_plans(self) -> Iterator[Ints]:
        yield self.with_projects(self.worst_first)
        if self.economics.allowed[:, 0].all():
            yield self.with_projects(np.zeros_like(self.every))

    @property
    def choices(self) -> Ints:
        return self._genes.choices

    def plan_of(self, genes: Ints) -> Ints:
        return self.with_projects(self.works(self._genes.plans(genes)))

    def starting_genes(self) -> Ints:
        return np.array([self._genes.of(plan) for plan in self.starting_plans()])

    def evaluate(self, genes: Ints, cutoff: float = np.inf) -> tuple[Floats, Floats]:
        from scipy.sparse import csr_array

        plans = self._genes.plans(genes)
        works, items = plans[:, : len(self.every)], np.arange(len(self.cost))
        cost = self.cost[items, plans]
        forbidden = np.isinf(cost)
        cost = np.where(forbidden, 0, cost).sum(axis=1)
        chosen = csr_array(
            (
                np.ones(plans.size),
                (plans + items * self.cost.shape[1]).ravel(),
                np.arange(0, plans.size + 1, len(items)),
            ),
            shape=(len(plans), self.cost.size),
        )
        excess = (chosen @ self._by_option).toarray() - self.rows.upper
        violation = np.maximum(excess, 0) @ self.rows.weight + _FORBIDDEN * forbidden.sum(axis=1)
        if self.pressure:  # as in the paper, only plans that could be kept are solved
            for row in np.flatnonzero((cost < cutoff) & (violation == 0)):
                violation[row] = self.assess(works[row]).violation
        return cost, violation

    def uncertainty_draws(self) -> tuple[list[dict[str, float]], int]:
        from pipeplan_renewal.draws import draws

        return draws(self.study), self.study.uncertainty.replans

    def judge_in_draws(self, result: Result, draws: list[dict[str, float]]) -> Result:
        from pipeplan_renewal.draws import under

        return under(self, result, draws)

    def summarise_draws(
        self, result: Result, outcomes: list[dict[str, Any]], plans: list[Result]
    ) -> Result:
        from pipeplan_renewal.spread import spread

        return spread(self.study, result, outcomes, plans)

    def variant(self, result: Result, year: int | None) -> Variant:
        from pipeplan_renewal.stored import variant

        return variant(self, result, year)

    @cached_property
    def _by_option(self) -> Any:
        return self.rows.matrix.T.tocsr()

    @cached_property
    def _genes(self) -> Genes:
        return Genes(self.cost, self.ties, self.economics.years)

    def report(self, plan: Ints, evidence: Evidence) -> Result:
        return self._reporter.report(self.works(plan), evidence)

    def explain(self, result: Result, item: str) -> Result:
        from pipeplan_renewal.explanation import explain

        return explain(self, result, item)

    @cached_property
    def worst_first(self) -> Ints:
        from pipeplan_renewal.baselines import worst_first

        return worst_first(self)

    @cached_property
    def _reporter(self) -> "Reporter":
        from pipeplan_renewal.report import Reporter

        return Reporter(self)

    @cached_property
    def _pressure_rows(self) -> "PressureRows":
        from pipeplan_renewal.pressure_rows import PressureRows

        assert self.pressure is not None
        return PressureRows(self.pressure, self.cost.shape)

    def _note_dear_pipes(self, context: Context) -> None:
        economics, affordable = self.economics, np.False_
        for number, measure in enumerate(economics.measures):
            options = slice(1 + number * economics.years, 1 + (number + 1) * economics.years)
            allowed = economics.allowed[:, options]
            fits = allowed & (economics.capital[:, options] + self.fee <= self.budget)
            affordable |= fits.any()
            if not measure.steps_up:
                dear = self.pipes.ids[allowed.any(axis=1) & ~fits.any(axis=1)]
                problem = f"dearer to {measure.action} than a year's budget"
                action = (
                    "no plan within the budget can do that; split them, or raise a year's budget"
                )
                context.note(self.pipes.table.file, "pipe", problem, dear, action)
        if not affordable and economics.allowed[:, 1:].any() and self.budget.max() > 0:
            context.warn(
                f"A budget of {self.budget.max():,.10g} a year pays for no works at all. Give it "
                f"in {self.study.money.currency}, not thousands or millions."
            )
