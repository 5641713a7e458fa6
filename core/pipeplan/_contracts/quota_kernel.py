"""The cheapest items whose sizes reach an amount, by branch and bound. Compiled."""

from typing import cast

import numpy as np

from pipeplan._base.arrays import Bools, Floats, Ints
from pipeplan._base.compiling import compiler

_MOST_NODES = 5000
_FIRST = cast(int, np.intp(0))  # a plain 0 would have a function compiled again for that value
compiled = compiler(nogil=True)


@compiled
def _in_shares(size: Floats, cost: Floats, start: int, missing: float) -> float:
    """The least cost if the items from `start` on, in order of cost for size, could be cut."""
    total = 0.0
    for item in range(start, len(size)):
        if size[item] >= missing:
            return float(total + cost[item] * missing / size[item])
        total, missing = total + cost[item], missing - size[item]
    return np.inf


@compiled
def _search(size: Floats, cost: Floats, missing: float, best: Bools) -> float:
    """Marks the best choice found. Gives by how much it may be dearer than the best there is."""
    floor = _in_shares(size, cost, _FIRST, missing)
    trying, least, spent, item = np.zeros(len(size), np.bool_), np.inf, 0.0, _FIRST
    for _ in range(_MOST_NODES + 2 * len(size)):
        if missing > 0 and spent + _in_shares(size, cost, item, missing) < least:
            trying[item], spent, missing = True, spent + cost[item], missing - size[item]
            item += 1
            continue
        if missing <= 0 and spent < least:
            least = spent
            for each in range(len(size)):
                best[each] = trying[each]
        item -= 1
        while item >= 0 and not trying[item]:
            item -= 1
        if item < 0:
            return 0.0 if least < np.inf else np.inf
        trying[item], spent, missing = False, spent - cost[item], missing + size[item]
        item += 1
    return float(least - floor)


@compiled
def fill(
    start: Ints, size: Floats, cost: Floats, missing: Floats, taken: Bools, unproven: Floats
) -> None:
    for group in range(len(missing)):
        these = slice(start[group], start[group + 1])
        unproven[group] = _search(size[these], cost[these], missing[group], taken[these])
