"""Paths for a plan that the best prices do not suggest.

Where a few large works decide a limit, the relaxation takes shares of them. The paths of least
regret are then small changes to those works, and the path that a whole plan needs is not listed.
"""

import numpy as np

from pipeplan import Floats, Ints, PathSpace
from pipeplan_milp.candidates import least_of_each, stacked

_STEPS = 16
_FIRST_RISE, _EASING = 0.05, 0.8


def paths_on_a_walk(
    space: PathSpace, best_prices: Floats, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """The items and paths that are cheapest, as the prices rise on the rows that those break."""
    rows, items, paths = len(best_prices), [], []
    usual = space.sizes.mean() / np.maximum(np.abs(space.upper), 100 / space.weight)
    first_rise = _FIRST_RISE * (best_prices + usual) * random.lognormal(0, 1, rows)
    rise = first_rise * (random.random(rows) < 0.5)
    for _ in range(_STEPS):
        listed = space.shortlist(best_prices + rise, most=2, reach=0.1)
        items.append(listed.item)
        paths.append(listed.path)
        order = np.argsort(listed.item, kind="stable")
        best = order[least_of_each(listed.item[order], listed.regret[order])]
        use = space.columns(listed.item[best], listed.path[best])[1].sum(axis=0)
        broken = use > space.upper + space.tolerance
        raised = np.maximum(rise, first_rise) * random.uniform(1.5, 4, rows)
        rise = np.where(broken, raised, rise * _EASING)
    return np.concatenate(items), stacked(*paths)
