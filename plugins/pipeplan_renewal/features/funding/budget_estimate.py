"""About how much money one target takes, in a fraction of the time of a search."""

from collections.abc import Callable

import numpy as np

from pipeplan import Floats
from pipeplan_renewal.model.indicators import Outlook
from pipeplan_renewal.model.limits import Limit
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel

_HALVINGS = 12


class BudgetEstimate:
    """Each year's excess is bought off where a unit costs least, with the money so far.

    It knows nothing of streets, bars or pressure, so its answers are only where a search starts.
    """

    @staticmethod
    def suits(target: Limit) -> bool:
        indicator = target.measured
        plain = (
            indicator.per_work is None and indicator.divisor is None and not indicator.counts_set_up
        )
        return plain and target.sign > 0 and target.zones.column is None

    def __init__(self, model: RenewalModel, target: Limit, *, whole_mains: bool) -> None:
        self._whole_mains, pipes = whole_mains, len(model.pipes)
        untouched = model.outlook(model.repair_only())
        self._left = left = _by_pipe(target, untouched)
        self._room = target.room(untouched)[0]
        self._excess = np.nan_to_num(left.sum(axis=0) - target.limit[0] - target.tolerance[0])
        self._lag = int(target.measured.of_year is None)  # works cut breaks from the next year
        allowed = model.choices.first[:, 1:].reshape(pipes, -1, model.years)
        prices = np.where(allowed, model.costs.prices(model.years), np.inf).min(axis=2)
        self._cheapest = prices.min(axis=1)
        # Each pipe is given the one work that gains most for its price, over all the years.
        self._price, self._gain = np.full(pipes, np.inf), np.zeros(left.shape)
        for work, price in enumerate(prices.T):
            can = np.isfinite(price)
            paths = Paths.single(can * (1 + work * model.years), model.years)
            gain = np.maximum(left - _by_pipe(target, model.outlook(paths)), 0)
            better = gain.sum(axis=1) / _some(price) > self._gain.sum(axis=1) / _some(self._price)
            self._price[better], self._gain[better] = price[better], gain[better]
        self._queues = [_best_first(gain, self._price) for gain in self._gain.T]

    def budget_floor(self) -> float:
        """Proven: no level budget under this will do, even if works left nothing at all."""
        floor = 0.0
        for year in np.flatnonzero(self._excess > 0).tolist():
            queue = _best_first(self._left[:, year], self._cheapest)
            gained = np.append(0, self._left[queue, year].cumsum())
            if year < self._lag or gained[-1] < self._excess[year]:
                return np.inf
            money = np.interp(
                self._excess[year], gained, np.append(0, self._cheapest[queue].cumsum())
            )
            floor = max(floor, float(money) / (year + 1 - self._lag))
        return floor

    def budget(self, floor: float) -> float:
        """About the least level one; the floor if it finds none."""
        level, high = np.ones(len(self._excess)), max(floor, 1)
        while not self._holds(high * level, self._excess):
            if (high := 2 * high) > 2 * self._price[np.isfinite(self._price)].sum():
                return floor
        return _least(lambda amount: self._holds(amount * level, self._excess), floor, high)

    def easing(self, budget: Floats) -> float:
        """About the least `targets.eased_by` that this budget can keep."""
        if self._holds(budget, self._excess):
            return 0.0
        return _least(lambda share: self._holds(budget, self._excess - share * self._room), 0, 1)

    def _holds(self, budget: Floats, excess: Floats) -> bool:
        done, spent = np.zeros(len(self._price), bool), 0.0
        too_dear = self._whole_mains & (self._price > budget.max())
        for year in np.flatnonzero(excess > 0).tolist():
            gain, queue = self._gain[:, year], self._queues[year]
            if (short := excess[year] - gain[done].sum()) <= 0:
                continue
            queue = queue[~(done | too_dear)[queue]]
            taken = int(np.searchsorted(gain[queue].cumsum(), short)) + 1
            done[queue[:taken]] = True
            spent += self._price[queue[:taken]].sum()
            if taken > len(queue) or spent > budget[: year + 1 - self._lag].sum():
                return False
        return True


def _by_pipe(target: Limit, outlook: Outlook) -> Floats:
    """Pipes × years."""
    indicator, total = target.measured, np.zeros((len(target.zones.of), outlook.paths.years))
    if indicator.per_break is not None:
        total += outlook.breaks * indicator.per_break[:, None]
    if indicator.of_year:
        total += indicator.of_year(outlook.condition)
    return np.asarray(total * (target.zones.of >= 0)[:, None])


def _some(price: Floats) -> Floats:
    return np.maximum(price, 1e-9)


def _best_first(gain: Floats, price: Floats) -> np.ndarray:
    useful = np.flatnonzero((gain > 0) & np.isfinite(price))
    return useful[np.argsort(price[useful] / gain[useful], kind="stable")]


def _least(holds: Callable[[float], bool], low: float, high: float) -> float:
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
