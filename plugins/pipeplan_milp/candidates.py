"""Some of the items' paths, with their costs and their uses of the rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeplan import Floats, Ints, PathSpace, Ties

_PATH_BITS = 40


def stacked(*paths: Ints) -> Ints:
    width = max(each.shape[1] for each in paths)
    return np.vstack([np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in paths])


def keys_of(item: Ints, path: Ints) -> Ints:
    """A number for each item and path. They sort by item."""
    mixed = path[:, 0].astype(np.uint64)
    for step, works in enumerate(path.T[1:], 1):
        mixed += works.astype(np.uint64) * np.uint64(pow(0x9E3779B97F4A7C15, step, 2**64))
    return np.asarray(item << _PATH_BITS | (mixed & np.uint64(2**_PATH_BITS - 1)).astype(np.intp))


def heads_of(ties: Ties | None, items: int) -> Ints:
    """By item: its leader, or else itself. The items with one head are a *block*."""
    own = np.arange(items)
    return own if ties is None else np.where(ties.leader >= 0, ties.leader, own)


def needs_of(ties: Ties | None, item: Ints, path: Ints) -> Ints:
    """By path: the leader's option that it needs or is; 0 for none."""
    if ties is None:
        return np.zeros(len(item), np.intp)
    tied = (ties.leader >= 0) | np.isin(np.arange(len(ties.leader)), ties.leader)
    return np.where(tied[item], ties.needs[path[:, 0]], 0)


def least_of_each(group: Ints, values: Floats) -> Ints:
    """The place of the first least value in each run of `group`, which is sorted."""
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    least = np.repeat(np.minimum.reduceat(values, starts), np.diff(starts, append=len(group)))
    places = np.flatnonzero(values == least)
    return np.asarray(places[np.diff(group[places], prepend=-1) != 0])


@dataclass(frozen=True)
class Candidates:
    """In the order of their keys, each once."""

    key: Ints
    item: Ints
    path: Ints  # candidates × works
    cost: Floats
    use: "csr_array[Any]"  # candidates × rows

    @classmethod
    def of(
        cls, space: PathSpace, item: Ints, path: Ints, known: "Candidates | None" = None
    ) -> "Candidates":
        """Those already `known` in this space are not worked out again."""
        key, place = np.unique(keys_of(item, path), return_index=True)
        item, path = item[place], path[place]
        if known is None or not len(known.key):
            return cls(key, item, path, *space.columns(item, path))
        source = known.find(key)
        new = np.flatnonzero(source < 0)
        cost, use = space.columns(item[new], path[new])
        source[new] = len(known.key) + np.arange(len(new))
        uses = csr_array(vstack([known.use, use], format="csr"))
        return cls(key, item, path, np.append(known.cost, cost)[source], uses[source])

    def only(self, these: Ints) -> "Candidates":
        return Candidates(
            self.key[these], self.item[these], self.path[these], self.cost[these], self.use[these]
        )

    def find(self, keys: Ints) -> Ints:
        """Their places; -1 for those that are not here."""
        place = np.minimum(np.searchsorted(self.key, keys), len(self.key) - 1)
        return np.where(self.key[place] == keys, place, -1)

    def of_plan(self, plan: Ints) -> Ints:
        return self.find(keys_of(np.arange(len(plan)), plan))
