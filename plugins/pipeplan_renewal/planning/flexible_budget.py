"""The budget as a variable: a problem whose bound is one on the least level budget."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeplan import Floats, Ints, PathSpace, Shortlist, Ties
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.planning.problem import PlanningProblem

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class FlexibleBudget(PlanningProblem):
    """The model's own level budget is the most that may be taken. The cost is the budget of all
    years."""

    def __init__(self, model: RenewalModel) -> None:
        super().__init__(model, None)

    @cached_property
    def space(self) -> PathSpace:  # type: ignore[override]
        from pipeplan_renewal.planning.path_space import RenewalSpace  # it brings in numba

        return _Space(RenewalSpace(self.model), float(self.model.budget[0]), self.model.years)


class _Space(PathSpace):
    """The works cost nothing here. A last item takes no money (option 0) or the most (option 1)."""

    def __init__(self, works: PathSpace, most: float, years: int) -> None:
        self._works, self._item, self._cost = works, len(works.sizes), most * years
        self._grant = np.where(np.arange(len(works.upper)) < years, -most, 0)  # its rows come first
        self.keys, self.upper = works.keys, works.upper + self._grant
        self.tolerance, self.weight = works.tolerance, works.weight
        self.sizes = np.append(works.sizes, works.sizes.max())
        self.ties = works.ties and Ties(np.append(works.ties.leader, -1), works.ties.needs)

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
            prices, most=most, reach=reach, within=within, cost_weight=0, every=every
        )
        values = np.array([0, cost_weight * self._cost + prices @ self._grant])
        path = np.pad(found.path, ((0, 2), (0, 0)))
        path[-1, 0] = 1
        return Shortlist(
            item=np.append(found.item, [self._item] * 2),
            path=path,
            regret=np.append(found.regret, values - values.min()),
            bound=float(found.bound + values.min() - prices @ self._grant),
            least_left_out=found.least_left_out,
        )

    def upper_for_sample(self, every: int) -> Floats:
        return self._works.upper_for_sample(every) + self._grant / every

    def columns(self, item: Ints, path: Ints) -> tuple[Floats, "csr_array[Any]"]:
        from scipy.sparse import csr_array

        is_money = item == self._item
        # To the works' space, the last item is a pipe with no works.
        use = self._works.columns(np.where(is_money, 0, item), path * ~is_money[:, None])[1]
        takes = (is_money & (path[:, 0] == 1)).astype(float)
        return takes * self._cost, csr_array(
            use + csr_array(takes[:, None]) @ csr_array(self._grant[None])
        )
