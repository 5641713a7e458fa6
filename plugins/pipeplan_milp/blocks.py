"""Whole choices for a block: a path of its head, with each follower's best that goes with it."""

from typing import NamedTuple

import numpy as np

from pipeplan import Floats, Ints, Quotas
from pipeplan_milp.candidates import least_of_each


class Paths(NamedTuple):
    """Each is by path. They are sorted by item."""

    item: Ints
    head: Ints
    need: Ints
    value: Floats
    size: Floats  # toward its leader's quota
    least: Floats  # a leader's quota


def whole_blocks(paths: Paths) -> tuple[Ints, Ints]:
    """Each choice's number and a path in it; its head's path comes first. A quota that cannot be
    filled leaves its choice out."""
    item, head, need, value, size, least = paths
    heads, led = np.flatnonzero(head == item), np.flatnonzero(head != item)
    # Pair each follower's path with each path of its leader.
    first, last = (np.searchsorted(item[heads], head[led], side) for side in ("left", "right"))
    follower = np.repeat(led, last - first)
    choice = np.arange(len(follower)) + np.repeat(last - np.cumsum(last - first), last - first)
    fits = (need[follower] == 0) | (need[follower] == need[heads[choice]])
    follower, choice = follower[fits], choice[fits]
    pair = choice * (item.max() + 1) + item[follower]
    order = np.argsort(pair, kind="stable")
    follower, choice, pair = follower[order], choice[order], pair[order]
    best = least_of_each(pair, value[follower]) if len(pair) else pair
    members, possible = follower[best], np.ones(len(heads), bool)
    if least.any():
        if_working = np.where(need[follower] > 0, value[follower], np.inf)
        working = least_of_each(pair, if_working) if len(pair) else pair
        extra = if_working[working] - value[members]
        taken, unproven = Quotas.cheapest(choice[best], size[members], extra, least[heads])
        members, possible = np.where(taken, follower[working], members), unproven < np.inf
    choice, members = np.append(np.arange(len(heads)), choice[best]), np.append(heads, members)
    kept = possible[choice]
    return (np.cumsum(possible) - 1)[choice[kept]], members[kept]


def quotas_of(quotas: Quotas | None, item: Ints, need: Ints) -> tuple[Floats, Floats]:
    """By path: its `size` and its `least`."""
    if quotas is None:
        return np.zeros(len(item)), np.zeros(len(item))
    return quotas.size[item], quotas.least[item, need]
