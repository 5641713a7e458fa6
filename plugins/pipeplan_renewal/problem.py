"""A renewal study as a choice of one option for each pipe."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import Assessment, Context, Floats, Ints, OptionProblem, Result, Rows, count, some
from pipeplan_renewal.economics import Economics
from pipeplan_renewal.pressure import Pressure
from pipeplan_renewal.register import Register

if TYPE_CHECKING:
    from pipeplan_renewal.pressure_rows import PressureRows
    from pipeplan_renewal.report import Reporter
    from pipeplan_renewal.study import RenewalStudy

# Overspending a year by 1 % counts as 10 m of missing pressure: a plan that cannot keep both
# keeps the budget, since money that is not there cannot be spent.
_OVERSPEND_WEIGHT = 1000.0


class RenewalProblem(OptionProblem):
    def __init__(
        self, study: "RenewalStudy", register: Register, economics: Economics, context: Context
    ) -> None:
        self.study, self.pipes, self.economics = study, register.pipes, economics
        self.cost = economics.cost
        self.every = np.arange(len(self.pipes))
        budget = study.money.budget
        self.budget = np.full(economics.years, np.inf if budget is None else budget)
        self._weight = _OVERSPEND_WEIGHT / np.maximum(self.budget, 1)
        self.rows = self._budget_rows()
        self._warn_of_dear_pipes(context)
        self.pressure = None
        if study.limits.on_pressure:
            self.pressure = Pressure(register, study.limits, economics.roughness, context)
            if study.roughness is None:
                context.warn("There is no [roughness] model, so pressure does not fall with age.")
        elif register.network is not None:
            context.warn("[limits] sets no pressure limit, so pressure is not checked.")
        self._last_short_year = economics.years - 1

    def close(self) -> None:
        if self.pressure:
            self.pressure.close()

    def total(self, plan: Ints) -> float:
        """A plan's cost, even if it leaves alone a pipe that must be renewed."""
        return float(
            np.where(plan > 0, self.cost[self.every, plan], self.economics.repair_only).sum()
        )

    def spend(self, plan: Ints) -> Floats:
        """By year, at start-year prices."""
        year, capital = self.economics.split(plan)[1], self.economics.spend[self.every, plan]
        return np.bincount(year, capital, self.economics.years).astype(float)

    def overspend(self, plan: Ints) -> Floats:
        over = self.spend(plan) - self.budget
        return np.where(over > 1e-12 * self.budget, over, 0)

    def margins_m(self, plan: Ints) -> Floats | None:
        """The least pressure margin in each year."""
        if self.pressure is None:
            return None
        return np.array([year.margin_m.min() for year in self.pressure.years(plan)])

    def assess(self, plan: Ints) -> Assessment:
        margins = self.margins_m(plan)
        violation = self.overspend(plan) @ self._weight
        violation += 0 if margins is None else np.maximum(-margins, 0).sum()
        violation += 1e6 * np.isinf(self.cost[self.every, plan]).sum()
        return Assessment(float(violation), self.total(plan))

    def is_feasible(self, plan: Ints) -> bool:
        if self.overspend(plan).any() or np.isinf(self.cost[self.every, plan]).any():
            return False
        if self.pressure:
            for year in dict.fromkeys([self._last_short_year, *range(self.economics.years)]):
                if self.pressure.years(plan, [year])[0].margin_m.min() < 0:
                    self._last_short_year = year  # similar plans tend to fail in the same year
                    return False
        return True

    def linearise(
        self, plan: Ints, keep: Sequence[Hashable] = (), cautious: bool = False
    ) -> Rows | None:
        return self._pressure_rows.around(plan, keep, cautious) if self.pressure else None

    def starting_plans(self) -> Iterator[Ints]:
        from pipeplan_renewal.baselines import worst_first

        yield worst_first(self)

    def report(self, plan: Ints, lower_bound: float | None) -> Result:
        return self._reporter.report(plan, lower_bound)

    @cached_property
    def _reporter(self) -> "Reporter":
        from pipeplan_renewal.report import Reporter

        return Reporter(self)

    @cached_property
    def _pressure_rows(self) -> "PressureRows":
        from pipeplan_renewal.pressure_rows import PressureRows

        assert self.pressure is not None
        return PressureRows(self.pressure, self.cost.shape[1])

    def _budget_rows(self) -> Rows:
        from scipy.sparse import csr_array

        years = np.flatnonzero(np.isfinite(self.budget))
        pipe, option = np.nonzero(np.isfinite(self.cost) & (self.economics.spend > 0))
        place = self.economics.split(option)[1], pipe * self.cost.shape[1] + option
        shape = self.economics.years, self.cost.size
        matrix = csr_array((self.economics.spend[pipe, option], place), shape=shape)
        keys = [("budget", year) for year in years]
        return Rows(matrix[years], self.budget[years], self._weight[years], years, keys)

    def _warn_of_dear_pipes(self, context: Context) -> None:
        cheapest = np.where(self.economics.allowed, self.economics.spend, np.inf)[:, 1:].min(axis=1)
        if (dear := np.isfinite(cheapest) & (cheapest > self.budget.max())).any():
            context.warn(
                f"Any works on {count(int(dear.sum()), 'pipe')} ({some(self.pipes.ids[dear])}) "
                "would cost more than a year's budget."
            )
