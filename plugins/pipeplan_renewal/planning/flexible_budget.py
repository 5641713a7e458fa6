"""The budget as a variable: a problem whose prices bound the least level budget."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeplan import Floats, Ints, PathSpace, Quotas, Shortlist, Ties
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.planning.problem import PlanningProblem

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_TIE_BREAK = 0.02  # of the works' costs; with none, countless paths would tie


class FlexibleBudget(PlanningProblem):
    """Its cost is the budget of all the years, which may be up to `most` a year.

    The model's own level budget only rules out the works that are dearer.
    """

    def __init__(self, model: RenewalModel, most: float, prices: Mapping[Hashable, float]) -> None:
        super().__init__(model, None, prices)
        self._most = most

    @cached_property
    def _works(self) -> PathSpace:
        from pipeplan_renewal.planning.path_space import RenewalSpace  # it brings in numba

        return RenewalSpace(self.model)

    @cached_property
    def space(self) -> PathSpace:  # type: ignore[override]
        return _Space(self._works, self._most, self.model.years)

    def floor(self, prices: Mapping[Hashable, float]) -> float:
        """At any prices, the budget must be worth what the least use of the rows leaves owing."""
        by_row = np.array([prices.get(key, 0.0) for key in self._works.keys])
        if (worth := by_row[: self.model.years].sum()) <= 0:
            return 0.0
        owing = self._works.shortlist(by_row, cost_weight=0).bound
        return max(float(self.model.budget[0] + owing / worth), 0.0)


class _Space(PathSpace):
    """The works cost next to nothing here. A last item takes no money (option 0) or the most
    (option 1)."""

    def __init__(self, works: PathSpace, most: float, years: int) -> None:
        self._works, self._item, self._cost = works, len(works.sizes), most * years
        self._grant = np.where(np.arange(len(works.upper)) < years, -most, 0)  # its rows come first
        self.keys, self.upper = works.keys, np.where(self._grant, 0, works.upper)
        self.tolerance, self.weight = works.tolerance, works.weight
        self.sizes = np.append(works.sizes, most)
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

    def upper_for_sample(self, every: int) -> Floats:
        return np.where(self._grant, 0, self._works.upper_for_sample(every))

    def columns(self, item: Ints, path: Ints) -> tuple[Floats, "csr_array[Any]"]:
        from scipy.sparse import csr_array

        is_money = item == self._item
        # To the works' space, the last item is a pipe with no works.
        cost, use = self._works.columns(np.where(is_money, 0, item), path * ~is_money[:, None])
        takes = (is_money & (path[:, 0] == 1)).astype(float)
        return np.where(is_money, takes * self._cost, _TIE_BREAK * cost), csr_array(
            use + csr_array(takes[:, None]) @ csr_array(self._grant[None])
        )
