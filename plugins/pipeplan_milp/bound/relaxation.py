"""The best prices on the rows, by column generation within a box that moves with them.

Any prices give a true bound, so nothing here can make one wrong: it can only make it weaker.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipeplan import Floats, Ints, PathSpace, Shortlist
from pipeplan_milp.bound.column_pool import ColumnPool
from pipeplan_milp.bound.master_lp import solve_master
from pipeplan_milp.candidates import heads_of, least_of_each

_ROUNDS = 80
RIVALS = 20_000  # paths listed in a round besides each item's best
_RIVAL_SHARE = 0.15  # of the items, if that is more
_ENTRIES = 400_000  # and their uses of rows, in all
_SAMPLE = 1500  # blocks


@dataclass(frozen=True)
class Relaxation:
    prices: Floats
    bound: float
    excess: Floats  # by row: what even shares of paths cannot avoid
    in_use: tuple[Ints, Ints]  # the items and paths that have a share
    shares: tuple[Ints, Ints, Floats]  # all the items and paths at hand, and the share of each
    reach: float  # at which a shortlist is of a handy size
    impossible: bool  # it is proven that no plan keeps the rows

    @property
    def solvable(self) -> bool:
        return not self.excess.any()


def relax(
    space: PathSpace,
    upper: Floats,
    stop: Callable[[], bool],
    *,
    start: Floats | None = None,
    in_use: tuple[Ints, Ints] | None = None,
    accuracy: float = 1e-5,
    until_impossible: bool = False,
    rivals: int = RIVALS,
) -> Relaxation:
    """From the prices `start`, if some near the best are known, until the bound is within
    `accuracy`."""
    blocks = len(np.unique(heads_of(space.ties, len(space.sizes))))
    if start is None and blocks > _SAMPLE and (outline := space._in_outline()):
        steps = _BoxSteps(outline, outline.upper, 0 * upper, 0.5, 0.3, 1, rivals)
        rough = steps.run(stop, 3e-4, None, True)
        start = rough.prices if rough.solvable else None
    prices, step, reach = (np.zeros(len(upper)), 0.5, 0.3) if start is None else (start, 0.05, 0.03)
    every = blocks // _SAMPLE if start is None and len(upper) else 1
    while every >= 3:  # samples bring the prices near at a fraction of the work
        rough = _BoxSteps(
            space, space.upper_for_sample(every), prices, step, reach, every, rivals
        ).run(stop, 1e-3, None, False)
        prices, reach = rough.prices, rough.reach / min(every, 8)
        step = 3 / np.sqrt(blocks / every) if rough.solvable else 0.5
        every //= 8
    return _BoxSteps(space, upper, prices, step, reach, 1, rivals).run(
        stop, accuracy, in_use, until_impossible
    )


def handy_shortlist(
    space: PathSpace, prices: Floats, reach: float, most: int, rivals: int, every: int = 1
) -> tuple[Shortlist, float]:
    """With not many more than so many rivals to the items' best paths. Also gives a reach for next
    time."""
    for _ in range(4):
        listed = space.shortlist(prices, most=most, reach=reach, every=every)
        found = len(listed.item) - int(np.count_nonzero(np.bincount(listed.item)))
        reach = min(reach * np.clip(rivals / max(found, 1), 0.01, 2), 1)
        if found <= 3 * rivals:
            break
    return listed, reach


class _BoxSteps:
    def __init__(
        self,
        space: PathSpace,
        upper: Floats,
        prices: Floats,
        step: float,
        reach: float,
        every: int,
        rivals: int,
    ) -> None:
        self._space, self._upper, self._reach, self._every = space, upper, reach, every
        self._pool, self._centre = ColumnPool(space), prices
        self._steps = np.full(len(upper), step)  # by row: the box's half width, in money for money
        # With too few rivals a step overshoots, and that brings in far more columns.
        self._fewest_rivals = int(_RIVAL_SHARE * len(space.sizes) / every)
        self._most_rivals, self._rivals = rivals, max(rivals // 5, self._fewest_rivals)

    def _bound_at(self, prices: Floats, also: tuple[Ints, Ints] | None = None) -> float:
        space, pool = self._space, self._pool
        most = int(np.clip(2 * self._rivals * self._every // len(space.sizes), 4, 12))
        listed, self._reach = handy_shortlist(
            space, prices, self._reach, most, self._rivals, self._every
        )
        pool.refresh(listed, prices, also)
        self._rivals = min(self._most_rivals, _ENTRIES * len(pool.block) // max(pool.use.nnz, 1))
        self._rivals = max(self._rivals, self._fewest_rivals)
        if self._every == 1:
            return listed.bound + float(prices @ (space.upper - self._upper))
        priced = pool.cost + pool.use @ prices
        return float(priced[least_of_each(pool.block, priced)].sum() - prices @ self._upper)

    def _money_per_unit(self) -> Floats:
        """By row: the size of the items that move it by one unit."""
        use, sizes, rows = self._pool.use, self._space.sizes, len(self._upper)
        money = np.bincount(
            use.indices, np.repeat(sizes[self._pool.block], np.diff(use.indptr)), rows
        )
        moved = np.bincount(use.indices, np.abs(use.data), rows)
        unknown = sizes.mean() / np.maximum(np.abs(self._upper), 1 / self._space.weight)
        # Rows that most columns use, such as those of a stock, move together.
        alone = np.minimum(
            1,
            0.05 * len(self._pool.block) / np.maximum(np.bincount(use.indices, minlength=rows), 1),
        )
        return alone * np.where(moved > 0, money / np.where(moved > 0, moved, 1), unknown)

    def run(
        self,
        stop: Callable[[], bool],
        accuracy: float,
        in_use: tuple[Ints, Ints] | None,
        until_impossible: bool,
    ) -> Relaxation:
        space, pool = self._space, self._pool
        bound = self._bound_at(self._centre, in_use)
        upper, money = self._upper, float(space.sizes.sum()) / self._every
        # At these prices, a unit of violation costs as much as works on every item.
        highest = np.maximum(money * space.weight, 100 * self._money_per_unit())
        if self._every > 1:  # a sample may be unable to keep a row that the whole can
            highest = self._centre + 20 * self._money_per_unit()
        self._centre, gap, impossible = np.minimum(self._centre, highest), np.inf, False
        for _turn in range(_ROUNDS):
            enough = accuracy * max(abs(bound), 1e-3 * money) * (30 if impossible else 1)
            unit = self._money_per_unit()
            low = np.maximum(self._centre - self._steps * unit, 0)
            high = np.minimum(self._centre + self._steps * unit, highest)
            wanted = max(enough / 4, min(gap / 50, 1e-2 * abs(bound)))
            master = solve_master(
                pool.block, pool.cost, pool.use, space.sizes, upper, self._centre, low, high, wanted
            )
            pool.note_use(master.shares)
            used, shares = pool.in_use(master.shares), pool.by_path(master.shares)
            near = 0.05 * (high - low)
            at_top = (master.prices > high - near) & (
                master.spare * np.maximum(high, unit) < -enough / 100
            )
            at_bottom = (master.prices < low + near) & (master.spare * low > enough / 100)
            hemmed = (at_top & (high < highest)) | at_bottom
            reached = (
                self._bound_at(master.prices) if master.value - bound > enough / 2 else -np.inf
            )
            kept_promise = (reached - bound) / max(master.value - bound, enough / 2)
            moved = np.abs(master.prices - self._centre) / unit
            if reached > bound:
                self._centre, bound = master.prices, reached
            gap = master.value - bound
            if (
                self._every == 1
                and not impossible
                and at_top.any()
                and self._steps[at_top].max() > 10
            ):
                impossible = self._proves_impossible(self._centre)
            if (gap <= enough and not hemmed.any()) or stop() or (impossible and until_impossible):
                break
            if kept_promise > 0.8 or gap <= enough:
                self._steps *= np.where(hemmed, 4, 1.5 if hemmed.any() else 1)
            else:
                narrowed = np.maximum(np.minimum(self._steps, 3 * moved), self._steps / 2)
                widened = self._steps * (2 if kept_promise > 0.05 else 0.7)
                self._steps = np.maximum(np.where(hemmed, widened, narrowed), 1e-3)
        excess = np.where(at_top, -master.spare, 0)
        if self._every == 1 and not impossible and excess.any():
            impossible = self._proves_impossible(self._centre)
        return Relaxation(self._centre, bound, excess, used, shares, self._reach, impossible)

    def _proves_impossible(self, prices: Floats) -> bool:
        """Whether, whatever it costs, every plan uses more than the rows allow at these prices."""
        space = self._space
        rounding = prices @ (2 * space.tolerance + 1e-9 * np.abs(space.upper))
        return bool(
            space.shortlist(prices, cost_weight=0).bound > rounding + 1e-9 * space.sizes.sum()
        )
