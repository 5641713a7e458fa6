"""The paper's recursion, and its ways of grouping districts."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from pipeplan import Floats

Cuts = tuple[int, ...]  # the first district of each group, then the number of districts


def best_route(stages: Sequence[Floats]) -> tuple[float, list[int]]:
    """The least cost and its points, from upstream down. A stage is the cost from each upstream
    point to each downstream one, with all that hangs from the latter; infinite where barred."""
    ahead, choices = np.zeros(stages[-1].shape[1]), []
    for stage in reversed(stages):
        if not stage.size:
            return np.inf, []
        choices.append((stage + ahead).argmin(axis=1))
        ahead = (stage + ahead).min(axis=1)
    points = [int(ahead.argmin())]
    for choice in reversed(choices):
        points.append(int(choice[points[-1]]))
    return float(ahead.min()), points


def weighted_median(x: Floats, weight: Floats) -> float:
    order = np.argsort(x)
    return float(x[order][np.searchsorted(weight[order].cumsum(), weight.sum() / 2 * (1 - 1e-12))])


def equal_groups(demand: Floats, groups: int) -> Cuts:
    """Neighbouring districts, with the least sum of squares of the groups' demands."""
    before = np.append(0, demand.cumsum())
    squares = np.where(np.tri(len(before), dtype=bool), np.inf, (before - before[:, None]) ** 2)
    stages = [squares[:1], *[squares] * (groups - 1)]
    stages[-1] = stages[-1][:, -1:]
    return (0, *best_route(stages)[1][1:-1], len(demand))


def regroupings(cuts: Cuts) -> Iterator[Cuts]:
    """With one boundary moved."""
    for step in (1, -1, 2, -2):
        for place in range(1, len(cuts) - 1):
            moved = (*cuts[:place], cuts[place] + step, *cuts[place + 1 :])
            if all(a < b for a, b in pairwise(moved)):
                yield moved
