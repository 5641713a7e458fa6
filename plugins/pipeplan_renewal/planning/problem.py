"""What an optimizer sees of a renewal study: its options, and the verdict on any plan."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeplan import (
    Assessment,
    Evidence,
    Floats,
    Ints,
    PathSpace,
    Result,
    Rows,
    SearchProblem,
)
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import FORBIDDEN, RenewalModel
from pipeplan_renewal.planning.baselines import oldest_first, worst_first
from pipeplan_renewal.planning.genes import Genes
from pipeplan_renewal.planning.listed_works import ListedWorks
from pipeplan_renewal.planning.option_table import OptionTable
from pipeplan_renewal.pressure.checks import Pressure

if TYPE_CHECKING:
    from pipeplan_renewal.planning.path_space import RenewalSpace
    from pipeplan_renewal.pressure.rows import PressureRows


class PlanningProblem(ListedWorks, SearchProblem[Ints]):
    def __init__(
        self,
        model: RenewalModel,
        pressure: Pressure | None,
        prices: Mapping[Hashable, float] | None = None,
    ) -> None:
        self.out_of_reach: str | None = None  # why no works can hold pressure, once that is found
        self._prices = dict(prices or {})
        self.model, self.pressure = model, pressure
        self.table = OptionTable(model)
        self.ties, self.several_works = model.projects.ties(), model.after_horizon is not None

    @cached_property
    def cost(self) -> Floats:  # type: ignore[override]
        return self.table.cost

    @cached_property
    def rows(self) -> Rows:  # type: ignore[override]
        return self.table.rows(self.space)

    @cached_property
    def space(self) -> "RenewalSpace":
        from pipeplan_renewal.planning.path_space import RenewalSpace  # it brings in numba

        return RenewalSpace(self.model)

    def close(self) -> None:
        if self.pressure:
            self.pressure.close()

    def assess(self, plan: Ints) -> Assessment:
        paths = self.paths_of(plan)
        violation = self.model.violation(paths)
        if self.pressure:
            violation += self.pressure.violation_m(paths)
        charge = self.model.charge(paths)
        return Assessment(violation, self.model.cost(paths) + charge, charge)

    def is_feasible(self, plan: Ints) -> bool:
        paths = self.paths_of(plan)
        if self.model.violation(paths):
            return False
        return self.pressure is None or self.pressure.holds(paths)

    def linearise(
        self, plan: Ints, keep: Sequence[Hashable] = (), cautious: bool = False
    ) -> Rows | None:
        if self.pressure is None:
            return None
        linear = self._pressure_rows.around(self.paths_of(plan), keep, cautious)
        felt = np.flatnonzero(np.diff(linear.entries.start))
        rows = self.table.rows(self.space.with_pressure(linear), len(self.space.keys), felt)
        return replace(rows, limit=np.array([key.year for key in linear.keys], np.intp))

    def space_around(
        self, plan: Ints, keep: Sequence[Hashable] = (), cautious: bool = False
    ) -> PathSpace | None:
        if self.pressure is None:
            return None
        return self.space.with_pressure(
            self._pressure_rows.around(self.paths_of(plan), keep, cautious)
        )

    def is_hopeless(self, plan: Ints) -> bool:
        if self.pressure and self.out_of_reach is None:
            from pipeplan_renewal.pressure.out_of_reach import OutOfReach  # it brings in SciPy

            model, choices = self.model, self.model.choices
            works = choices.first if choices.later is None else choices.first | choices.later
            may_have = works[:, 1:].reshape(len(works), -1, model.years)
            self.out_of_reach = OutOfReach(self.pressure, may_have, model.calendar).reason(
                self.paths_of(plan)
            )
        return self.out_of_reach is not None

    @cached_property
    def worst_first(self) -> Paths:
        return worst_first(self.model)

    @cached_property
    def oldest_first(self) -> Paths:
        return oldest_first(self.model)

    def starting_paths(self) -> Iterator[Ints]:
        """None where judging one would take longer than finding a better."""
        return iter(()) if self.pressure and self.pressure.is_slow else self._usual_plans()

    def _usual_plans(self) -> Iterator[Ints]:
        yield self.table.with_projects(self.worst_first)
        if self.model.lifetimes.service_life is not None:
            yield self.table.with_projects(self.oldest_first)
        if self.model.choices.first[:, 0].all():
            yield self.table.with_projects(self.model.repair_only())

    def starting_prices(self) -> dict[Hashable, float]:
        return self._prices

    def start_from(self, prices: Mapping[Hashable, float]) -> None:
        self._prices = dict(prices)

    def report(self, plan: Ints, evidence: Evidence) -> Result:
        return Result(cost=self.model.cost(self.paths_of(plan)))

    def starting_plans(self) -> Iterator[Ints]:
        return (plan[:, 0].copy() for plan in self._usual_plans())

    @property
    def choices(self) -> Ints:
        return self._genes.choices

    def plan_of(self, genes: Ints) -> Ints:
        return self.table.plan_of(self.paths_of(self._genes.plans(genes)))

    def starting_genes(self) -> Ints:
        return np.array([self._genes.of(plan) for plan in self.starting_plans()])

    def evaluate(self, genes: Ints, cutoff: float = np.inf) -> tuple[Floats, Floats]:
        from scipy.sparse import csr_array

        plans = self._genes.plans(genes)  # plans × items
        items, options = self.cost.shape
        item_costs = self.cost[np.arange(items), plans]
        forbidden = np.isinf(item_costs)
        cost = np.where(forbidden, 0, item_costs).sum(axis=1)
        columns = (plans + np.arange(items) * options).ravel()
        starts = np.arange(0, plans.size + 1, items)
        chosen = csr_array(
            (np.ones(plans.size), columns, starts), shape=(len(plans), self.cost.size)
        )
        excess = (chosen @ self._by_option).toarray() - self.rows.upper
        violation = np.maximum(excess, 0) @ self.rows.weight + FORBIDDEN * forbidden.sum(axis=1)
        if self.model.projects.has_quotas:
            short = [len(self.model.projects.too_short(self.paths_of(plan))) for plan in plans]
            violation += FORBIDDEN * np.array(short)
        if self.pressure:  # as in the paper, only plans that could be kept are solved
            for row in np.flatnonzero((cost < cutoff) & (violation == 0)):
                paths, judge = self.paths_of(plans[row]), self.pressure.guide or self.pressure
                violation[row] = self.model.violation(paths) + judge.violation_m(paths)
        return cost, violation

    @cached_property
    def _by_option(self) -> Any:
        return self.rows.matrix.T.tocsr()

    @cached_property
    def _genes(self) -> Genes:
        return Genes(self.cost, self.ties, self.model.years)

    @cached_property
    def _pressure_rows(self) -> "PressureRows":
        from pipeplan_renewal.pressure.rows import PressureRows  # it brings in SciPy

        assert self.pressure is not None
        return PressureRows(self.pressure, self.model.choices.first.shape)
