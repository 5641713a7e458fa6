"""A leader's option may be open only if enough of its followers go with it."""

from dataclasses import dataclass

import numpy as np

from pipeplan._base.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Quotas:
    """The followers whose options need their leader's must come to `least` in `size`."""

    size: Floats  # by item: whole numbers, so that their sums are exact
    least: Floats  # items × a leader's options

    @staticmethod
    def cheapest(group: Ints, size: Floats, cost: Floats, least: Floats) -> tuple[Bools, Floats]:
        """Which members to take, so that each group has its `least` at the lowest cost.

        Those that cost nothing are all taken. Also gives, by group, how much cheaper another choice
        may be: 0 but in very large groups, and infinite where none is enough.
        """
        from pipeplan._contracts.quota_kernel import fill  # it brings in numba

        taken = cost <= 0
        missing = least - np.bincount(group, size * taken, len(least))
        short = np.flatnonzero(missing > 0)
        rest = np.flatnonzero((missing[group] > 0) & ~taken & (cost < np.inf))
        useful = np.minimum(size[rest], missing[group[rest]])
        order = np.lexsort((cost[rest] / useful, group[rest]))
        rest, useful = rest[order], useful[order]
        start = np.append(np.searchsorted(group[rest], short), len(rest))
        added, doubt, unproven = np.zeros(len(rest), bool), np.zeros(len(short)), 0.0 * least
        fill(start, useful, cost[rest], missing[short], added, doubt)
        taken[rest], unproven[short] = added, doubt
        return taken, unproven
