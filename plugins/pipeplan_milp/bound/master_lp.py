"""The best prices, within a range, for a pool of columns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from pipeplan import Floats, Ints
from pipeplan_milp.bound.interior_point import InteriorPoint
from pipeplan_milp.candidates import least_of_each


@dataclass(frozen=True)
class Master:
    prices: Floats
    shares: Floats  # by column
    spare: Floats  # by row; below zero where its price would go higher than it may
    cost: float  # of the shares
    value: float  # no prices in the range give these columns a higher bound


def solve_master(
    block: Ints,
    cost: Floats,
    use: "csr_array[Any]",
    sizes: Floats,
    upper: Floats,
    start: Floats,
    low: Floats,
    high: Floats,
    gap: float,
) -> Master:
    """Prices from `low` to `high`, to within `gap` of the best. `sizes` is by block's number."""
    cheapest = least_of_each(block, cost + use @ start)
    shares = np.bincount(cheapest, minlength=len(block)).astype(float)
    room, width = upper - shares @ use, high - low
    # Count from each block's cheapest column: the rest differ from it in few rows.
    free = np.flatnonzero(np.bincount(block)[block] > 1)
    base = cheapest[np.searchsorted(block[cheapest], block[free])]
    change, extra = csr_array(use[free] - use[base]), cost[free] - cost[base]
    # Leave out those that no prices in the range could make cheaper than it.
    rivals = extra + change @ (low + width / 2) < abs(change) @ (width / 2)
    contested = np.bincount(base[rivals], minlength=len(block)) > 0
    kept = np.flatnonzero(rivals | contested[free])
    place = np.where(room < 0, 1.0, 0.0)  # of each price in its range
    if len(kept):
        free, change, counts = (
            free[kept],
            change[kept],
            np.unique(base[kept], return_counts=True)[1],
        )
        at_low = extra[kept] + change @ low
        change.data *= width[change.indices]
        method = InteriorPoint(counts, at_low, change, sizes[block[free]], room * width)
        shares[free], place = method.solve(np.clip((start - low) / width, 0.05, 0.95), gap)
    spare, spent = upper - shares @ use, float(shares @ cost)
    value = spent - float(np.where(spare < 0, high, low) @ spare)
    return Master(low + width * place, shares, spare, spent, value)
