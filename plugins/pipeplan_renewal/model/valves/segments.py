"""Valve segments: what stays joined when every valve is shut, and what shutting each cuts off.

A network's *elements* are its links and then its nodes, each in the network's order.
"""

from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.model.valves.dominators import dominated_sums
from pipeplan_renewal.model.valves.supply_paths import SupplyPaths, graph_of


class Segments:
    """They count from 0 in the order of their first elements, so those with pipes come first."""

    def __init__(self, ends: Ints, valved: Bools, enters: Bools, sources: Bools) -> None:
        """The first three are links × (start, end): the node there, whether a valve is there, and
        whether water can enter there. `sources` is by node."""
        self.links, self.ends, self.valved = len(ends), ends + len(ends), valved
        self.size = self.links + len(sources)
        link = np.indices(ends.shape)[0]
        self.joints = graph_of(link[~valved], self.ends[~valved], self.size)
        label = connected_components(self.joints, directed=False)[1]
        first = np.unique(label, return_index=True)[1]
        self.of: Ints = np.argsort(np.argsort(first))[label]  # by element
        self.count = len(first)
        feeds = self.links + np.flatnonzero(sources)
        tails = [np.full(len(feeds), self.size), self.ends[enters], link[enters]]
        heads = [feeds, link[enters], self.ends[:, ::-1][enters]]
        self.paths = SupplyPaths(np.concatenate(tails), np.concatenate(heads), self.size)
        self.supplied = self.paths.supplied[:-1]  # by element, with nothing shut

    @cached_property
    def _sorted(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.of, kind="stable")
        return order, np.searchsorted(self.of[order], np.arange(self.count + 1))

    def members(self, segment: int) -> Ints:
        """Its elements, in rising order."""
        order, starts = self._sorted
        return order[starts[segment] : starts[segment + 1]]

    def dry_without(self, segment: int) -> Ints:
        """The elements that lose their water while it is shut."""
        return self.paths.cut_off_by(self.members(segment))

    def cut_off(self, amounts: Floats) -> Floats:
        """From elements × anything to segments × the same: the sum over what each leaves dry."""
        tails, heads = self.paths.tails, self.paths.heads
        segment = np.append(self.of, self.count)  # the root is one of its own
        # In a piece of a segment, water can get from anywhere to anywhere: it acts as one vertex.
        inner = segment[tails] == segment[heads]
        within = graph_of(tails[inner], heads[inner], self.size + 1)
        pieces, labels = connected_components(within, connection="strong")
        piece = labels.astype(np.intp)
        between = graph_of(piece[tails], piece[heads], pieces)
        own = np.column_stack([np.bincount(piece[:-1], each, pieces) for each in amounts.T])
        behind = dominated_sums(between, int(piece[-1]), own.astype(float))
        wet, element = np.unique(piece[:-1][self.supplied], return_index=True)
        owner = self.of[self.supplied][element]
        sums = np.zeros((self.count, amounts.shape[1]))
        sums[owner] = behind[wet]
        # A one-way or closed link parts a segment. Its pieces together may cut off what none does.
        for parted in np.flatnonzero(np.bincount(owner) > 1).tolist():
            sums[parted] = amounts[self.dry_without(parted)].sum(axis=0)
        return sums

    def valves_round(self) -> Ints:
        """By segment: how many valves are shut to isolate it."""
        link, end = np.nonzero(self.valved)
        one, other = self.of[link], self.of[self.ends[link, end]]
        return np.bincount(np.append(one[one != other], other[one != other]), minlength=self.count)
