"""A limit as a variable: problems whose prices bound the least budget, or the least easing."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeplan import Floats, Ints, PathSpace, Quotas, Shortlist, Ties
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.planning.problem import PlanningProblem

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_TIE_BREAK = 0.02  # of the works' costs; with none, countless paths would tie


class _Flexible(PlanningProblem):
    @cached_property
    def _works(self) -> PathSpace:
        from pipeplan_renewal.planning.path_space import RenewalSpace  # it brings in numba

        return RenewalSpace(self.model)

    def _units_owing(self, prices: Mapping[Hashable, float], unit: Floats) -> float | None:
        """At any prices, what is granted must be worth what the least use of the rows owes."""
        by_row = np.array([prices.get(key, 0.0) for key in self._works.keys])
        if (worth := by_row @ unit) <= 0:
            return None
        return float(self._works.shortlist(by_row, cost_weight=0).bound / worth)


class FlexibleBudget(_Flexible):
    """Its cost is the budget of all the years, which may be up to `most` a year.

    The model's own level budget only rules out the works that are dearer.
    """

    def __init__(self, model: RenewalModel, most: float, prices: Mapping[Hashable, float]) -> None:
        # A least spend would move with the budget. Without it, the bound still holds.
        spending = replace(model.spending, least_share=0)
        super().__init__(replace(model, spending=spending), None, prices)
        self._most = most

    @cached_property
    def _per_unit(self) -> Floats:
        """By row: what one more unit of the level budget adds. The budget's rows come first."""
        by_year = replace(self.model.spending, budget=np.ones(self.model.years)).most_in_a_year
        return np.pad(by_year, (0, len(self._works.upper) - len(by_year)))

    @cached_property
    def space(self) -> PathSpace:  # type: ignore[override]
        grant, cost = self._most * self._per_unit, self._most * self.model.years
        return _Space(self._works, grant, cost, self._most, kept=1.0 * (self._per_unit == 0))

    def floor(self, prices: Mapping[Hashable, float]) -> float:
        more = self._units_owing(prices, self._per_unit)
        return 0.0 if more is None else max(float(self.model.budget[0]) + more, 0.0)


class FlexibleTargets(_Flexible):
    """Its cost is the share of the way to repair only by which the targets are eased."""

    @cached_property
    def _room(self) -> Floats:
        untouched = self.model.outlook(self.model.repair_only())
        room = {
            target.row_key(zone, year): amount
            for target in self.model.targets
            for (zone, year), amount in np.ndenumerate(target.room(untouched))
        }
        return np.array([room.get(key, 0.0) for key in self._works.keys])  # type: ignore[call-overload]

    @cached_property
    def space(self) -> PathSpace:  # type: ignore[override]
        # Dear enough that no saving on the works is worth any easing.
        cost = float(self.model.budget.sum() + self.model.replacement_cost.sum() / 10)
        return _Space(self._works, self._room, cost, cost, kept=np.ones(len(self._room)))

    def floor(self, prices: Mapping[Hashable, float]) -> float:
        return float(np.clip(self._units_owing(prices, self._room) or 0, 0, 1))


class _Space(PathSpace):
    """The works cost next to nothing here. A last item takes nothing (option 0), or adds `grant`
    to the rows' limits for `cost` (option 1). Without it, a limit is 0 unless it is `kept`."""

    def __init__(
        self, works: PathSpace, grant: Floats, cost: float, size: float, kept: Floats
    ) -> None:
        self._works, self._item, self._cost = works, len(works.sizes), cost
        self._grant, self._kept = -grant, kept
        self.keys, self.upper = works.keys, np.where(kept, works.upper, 0)
        self.tolerance, self.weight = works.tolerance, works.weight
        self.sizes = np.append(works.sizes, size)
        self.ties = works.ties and Ties(np.append(works.ties.leader, -1), works.ties.needs)
        if quotas := works.quotas:
            self.quotas = Quotas(np.append(quotas.size, 0), np.pad(quotas.least, ((0, 1), (0, 0))))

    def shortlist(
        self,
        prices: Floats,
        *,
        most: int = 1,
        reach: float = 0.0,
        within: float = 0.0,
        cost_weight: float = 1.0,
        every: int = 1,
    ) -> Shortlist:
        found = self._works.shortlist(
            prices,
            most=most,
            reach=reach,
            within=within,
            cost_weight=_TIE_BREAK * cost_weight,
            every=every,
        )
        values = np.array([0, cost_weight * self._cost + prices @ self._grant])
        path = np.pad(found.path, ((0, 2), (0, 0)))
        path[-1, 0] = 1
        return Shortlist(
            item=np.append(found.item, [self._item] * 2),
            path=path,
            regret=np.append(found.regret, values - values.min()),
            bound=float(found.bound + values.min() + prices @ (self._works.upper - self.upper)),
            least_left_out=found.least_left_out,
        )

    def _in_outline(self) -> PathSpace | None:
        works = self._works._in_outline()
        return works and _Space(works, -self._grant, self._cost, self.sizes[-1], self._kept)

    def upper_for_sample(self, every: int) -> Floats:
        return np.where(self._kept, self._works.upper_for_sample(every), 0)

    def columns(self, item: Ints, path: Ints) -> tuple[Floats, "csr_array[Any]"]:
        from scipy.sparse import csr_array

        is_money = item == self._item
        # To the works' space, the last item is a pipe with no works.
        cost, use = self._works.columns(np.where(is_money, 0, item), path * ~is_money[:, None])
        takes = (is_money & (path[:, 0] == 1)).astype(float)
        return np.where(is_money, takes * self._cost, _TIE_BREAK * cost), csr_array(
            use + csr_array(takes[:, None]) @ csr_array(self._grant[None])
        )
