"""Which parts of a network water can reach, with some of them shut."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from pipeplan import Bools, Ints


def graph_of(tails: Ints, heads: Ints, size: int) -> csr_array:
    return csr_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))


@dataclass(frozen=True)
class District:
    """Some elements, fed by all the others as if those could not fail."""

    elements: Ints  # in rising order
    graph: csr_array  # among them; the last vertex is all the others

    def dry(self, shut: Ints) -> Ints:
        """These elements of it, and all that then have no water."""
        graph, outside = self.graph, len(self.elements)
        blocked = np.zeros(outside + 1, bool)
        blocked[np.searchsorted(self.elements, shut)] = True
        # Turning arcs back to the start is much quicker than taking them out.
        heads = np.where(blocked[graph.indices], outside, graph.indices)
        left = csr_array((graph.data, heads, graph.indptr), shape=graph.shape)
        dry = np.ones(outside + 1, bool)
        dry[breadth_first_order(left, outside, return_predecessors=False)] = False
        return self.elements[dry[:-1]]


class SupplyPaths:
    """The ways that water can pass between elements, from a root that stands for all sources."""

    def __init__(self, tails: Ints, heads: Ints, root: int) -> None:
        self.root = root  # the last element
        self._order, self._parent = breadth_first_order(graph_of(tails, heads, root + 1), root)
        self.supplied: Bools = np.zeros(root + 1, bool)
        self.supplied[self._order] = True
        wet = self.supplied[tails]
        self.tails, self.heads = tails[wet], heads[wet]
        self._feeds = graph_of(self.heads, self.tails, root + 1)

    def district(self, elements: Ints) -> District:
        """Of supplied elements, in rising order."""
        feeds, outside = self._feeds[elements], len(elements)
        place = np.searchsorted(elements, feeds.indices)
        tails = np.where(np.append(elements, -1)[place] == feeds.indices, place, outside)
        heads = np.repeat(np.arange(outside), np.diff(feeds.indptr))
        return District(elements, graph_of(tails, heads, outside + 1))

    def cut_off_by(self, shut: Ints) -> Ints:
        """Of the elements that had water: these, and all that then have none. In rising order."""
        shut = shut[self.supplied[shut]]
        if not len(shut):
            return shut
        # Only an element whose own shortest path is shut can lose its water.
        listed, first, size = self._subtrees
        spans, done = [], 0
        for start, length in sorted(zip(first[shut].tolist(), size[shut].tolist(), strict=True)):
            if start >= done:
                done = start + length
                spans.append(listed[start:done])
        return self.district(np.sort(np.concatenate(spans))).dry(shut)

    @cached_property
    def _subtrees(self) -> tuple[Ints, Ints, Ints]:
        """The tree of shortest paths as a list with each subtree in one run: its start and size."""
        order, parent = self._order[1:].tolist(), self._parent.tolist()
        size = [1] * len(parent)
        for element in reversed(order):
            size[parent[element]] += size[element]
        first, free = [0] * len(parent), [1] * len(parent)
        for element in order:
            first[element] = free[parent[element]]
            free[parent[element]] += size[element]
            free[element] = first[element] + 1
        starts = np.array(first)
        listed = self._order[np.argsort(starts[self._order])]
        return listed.astype(np.intp), starts, np.array(size)
