"""Steers toward the limits that are not linear, by rows made anew at each plan.

The rows are approximate. Every plan is judged by the problem itself, and no bound rests on them.
"""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from pipeplan import Bools, Floats, Ints, PathSpace

_MEMORY = 5  # rounds that a row is kept after it last mattered

SpaceAround = Callable[[Ints, Sequence[Hashable], bool], PathSpace | None]


class Steering:
    def __init__(self, exact: PathSpace, space_around: SpaceAround) -> None:
        self._exact, self._space_around = exact, space_around
        self._keys: Sequence[Hashable] = ()
        self._rounds_left: dict[Hashable, int] = {}
        self._cushion: dict[Hashable, float] = {}
        self.misses = 0  # rounds on end in which the rows promised more than the plan gave

    def space_at(self, plan: Ints) -> tuple[PathSpace, Floats]:
        """The exact rows, then the approximate ones as they stand at this plan; and what to aim
        for."""
        keep, first = (
            [key for key, left in self._rounds_left.items() if left > 0],
            len(self._exact.keys),
        )
        space = self._space_around(plan, keep, self.misses > 0) or self._exact
        use = space.columns(np.arange(len(plan)), plan)[1]
        spare = (space.upper - np.ones(len(plan)) @ use)[first:]
        self._keys, self._rounds_left = (
            space.keys[first:],
            {k: self._rounds_left[k] - 1 for k in keep},
        )
        self._remember(spare < 0)
        extra = np.maximum(-spare, 0) * min(self.misses, 4) / 8
        cushion = extra + [self._cushion.get(key, 0) / 2 for key in self._keys]
        self._cushion = dict(zip(self._keys, cushion, strict=True))
        upper = space.upper.copy()
        upper[first:] -= np.where(spare < 0, cushion, np.minimum(cushion, spare / 2))
        return space, upper

    def note_prices(self, prices: Floats) -> None:
        """Keep the rows that bind."""
        self._remember(prices[len(self._exact.keys) :] > 0)

    def _remember(self, marked: Bools) -> None:
        self._rounds_left.update(
            {self._keys[row]: _MEMORY for row in np.flatnonzero(marked).tolist()}
        )
