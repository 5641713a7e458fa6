"""Finds a network's loops. All sources count as one node, so a pseudo-loop is just a loop."""

from collections import deque

import numpy as np
from scipy.sparse import coo_array

from pipeplan import Bools, Ints


class Loops:
    """A spanning tree from the sources, and a short loop through each link that it leaves out.

    A link that `may_shut` is kept to one loop if it can be: shut, it jams loops that share it.
    """

    def __init__(self, ends: Ints, usable: Bools, may_shut: Bools, root: int) -> None:
        self._may_shut: list[bool] = may_shut.tolist()
        self._ends: list[list[int]] = ends.tolist()
        self._links: list[list[tuple[int, int, int]]] = [[] for _ in range(root + 1)]
        for link in np.flatnonzero(usable).tolist():
            self._add(link)
        came = self._search(root, None)
        # Each row is a node, the one before it, their link, and 1 if that points to the node.
        steps = [(node, *step) for node, step in came.items() if node != root]
        self.tree = np.array(steps, np.intp).reshape(-1, 4)
        rank = {node: place for place, node in enumerate(came)}
        self.reached = np.isin(np.arange(root + 1), list(came))
        spare = usable & self.reached[ends[:, 0]]
        spare[self.tree[:, 2]] = False
        chords = sorted(
            np.flatnonzero(spare).tolist(), key=lambda k: max(rank[n] for n in self._ends[k])
        )
        self.chords = np.array(chords, np.intp)
        # A loop may use earlier chords too. That keeps loops short and their equations sparse.
        self._links = [[] for _ in range(root + 1)]
        for link in self.tree[:, 2].tolist():
            self._add(link)
        entries = []
        for loop, chord in enumerate(chords):
            node, end = self._ends[chord]
            came = self._search(end, node)
            entries.append((loop, chord, 1))
            while node != end:
                node, link, sign = came[node]
                entries.append((loop, link, sign))
            if not may_shut[chord]:
                self._add(chord)
        rows, columns, signs = np.array(entries, np.intp).reshape(-1, 3).T
        shape = len(chords), len(ends)
        self.matrix = coo_array((signs.astype(float), (rows, columns)), shape=shape).tocsr()

    def _add(self, link: int) -> None:
        start, end = self._ends[link]
        self._links[start].append((end, link, 1))
        self._links[end].append((start, link, -1))

    def _search(self, start: int, goal: int | None) -> dict[int, tuple[int, int, int]]:
        came: dict[int, tuple[int, int, int]] = {}
        waiting, last_resort = deque([(start, start, -1, 0)]), deque[tuple[int, int, int, int]]()
        while (waiting or last_resort) and goal not in came:
            node, before, link, sign = (waiting or last_resort).popleft()
            if node not in came:
                came[node] = before, link, sign
                for other, link, sign in self._links[node]:
                    queue = last_resort if self._may_shut[link] else waiting
                    queue.append((other, node, link, sign))
        return came
