"""The columns of the relaxation. Each is a whole choice for one block: a pipe, or a project."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeplan import Floats, Ints, PathSpace, Shortlist
from pipeplan_milp.blocks import Paths, quotas_of, whole_blocks
from pipeplan_milp.candidates import Candidates, heads_of, keys_of, least_of_each, needs_of, stacked

_PATIENCE = 2  # rounds that a column is kept after it was last used, or its block's best


class ColumnPool:
    """Its columns are sorted by block."""

    def __init__(self, space: PathSpace) -> None:
        self._space, self._head = space, heads_of(space.ties, len(space.sizes))
        self.candidates: Candidates | None = None
        self._members: csr_array[Any] = csr_array((0, 0))  # columns × candidates, with ties
        self._idle = self.block = np.zeros(0, np.intp)
        self.cost: Floats = np.zeros(0)
        self.use: csr_array[Any] = csr_array((0, len(space.upper)))

    def refresh(
        self, listed: Shortlist, prices: Floats, also: tuple[Ints, Ints] | None = None
    ) -> None:
        """Drop the columns long idle, and add those of these paths, which were listed at
        `prices`."""
        old, kept = self.candidates, np.flatnonzero(self._idle < _PATIENCE)
        items, paths = [listed.item], [listed.path]
        if also:
            items, paths = [*items, also[0]], [*paths, also[1]]
        fresh = keys_of(np.concatenate(items), stacked(*paths))
        held = kept if self._space.ties is None else np.unique(self._members[kept].indices)
        if old:
            items, paths = [*items, old.item[held]], [*paths, old.path[held]]
        self.candidates = new = Candidates.of(
            self._space, np.concatenate(items), stacked(*paths), old
        )
        moved = new.find(old.key) if old else kept
        if self._space.ties is None:
            idle = np.full(len(new.key), _PATIENCE)
            idle[moved[kept]] = self._idle[kept] + 1
            self._idle, self.block, self.cost, self.use = idle, new.item, new.cost, new.use
        else:
            self._join_blocks(new, moved, kept, fresh, prices)
        self._idle[least_of_each(self.block, self.cost + self.use @ prices)] = 0

    def _join_blocks(
        self, new: Candidates, moved: Ints, kept: Ints, fresh: Ints, prices: Floats
    ) -> None:
        before, added = (
            self._members[kept],
            self._whole_blocks(new, np.unique(new.find(fresh)), prices),
        )
        before = csr_array(
            (before.data, moved[before.indices], before.indptr), shape=(len(kept), len(new.key))
        )
        members = csr_array(vstack([before, added], format="csr"))
        block = self._head[new.item[members.indices[members.indptr[:-1]]]]
        fingerprints = np.add.reduceat(_scrambled(new.key)[members.indices], members.indptr[:-1])
        first = np.unique(fingerprints, return_index=True)[1]
        first = first[np.argsort(block[first], kind="stable")]
        self._idle = np.append(self._idle[kept] + 1, np.full(added.shape[0], _PATIENCE))[first]
        self._members, self.block = members[first], block[first]
        self.cost, self.use = self._members @ new.cost, csr_array(self._members @ new.use)

    def _whole_blocks(
        self, candidates: Candidates, these: Ints, prices: Floats
    ) -> "csr_array[Any]":
        """Columns × candidates: each head's path, with the best of each follower's that go with
        it."""
        item, value = candidates.item[these], (candidates.cost + candidates.use @ prices)[these]
        need = needs_of(self._space.ties, item, candidates.path[these])
        quotas = quotas_of(self._space.quotas, item, need)
        column, member = whole_blocks(Paths(item, self._head[item], need, value, *quotas))
        shape = column.max() + 1, len(candidates.key)
        return csr_array((np.ones(len(column)), (column, these[member])), shape=shape)

    def note_use(self, shares: Floats) -> None:
        self._idle[shares > 1e-3] = -1

    def in_use(self, shares: Floats) -> tuple[Ints, Ints]:
        """The items and paths of the columns that have a share."""
        assert self.candidates
        used = np.flatnonzero(shares > 1e-3)
        used = used if self._space.ties is None else np.unique(self._members[used].indices)
        return self.candidates.item[used], self.candidates.path[used]

    def by_path(self, shares: Floats) -> tuple[Ints, Ints, Floats]:
        """The candidates' items and paths, and their shares from those of the columns."""
        assert self.candidates
        shares = shares if self._space.ties is None else shares @ self._members
        return self.candidates.item, self.candidates.path, shares


def _scrambled(keys: Ints) -> np.ndarray:
    """By SplitMix64. With less mixing, the sums of two streets' keys can be the same."""
    mixed = keys.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return np.asarray(mixed ^ mixed >> np.uint64(31))
