"""The dominators of a directed graph: the vertices that every path to another must pass."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from pipeplan import Floats, Ints


def depth_first(graph: csr_array, root: int) -> tuple[Ints, list[int]]:
    """The vertices in the order of their first visit, and each one's parent's place in that."""
    order, came_from = depth_first_order(graph, root)
    place = np.zeros(graph.shape[0], np.intp)
    place[order] = np.arange(len(order))
    return order.astype(np.intp), [0, *place[came_from[order[1:]]].tolist()]


def dominated_sums(graph: csr_array, root: int, amounts: Floats) -> Floats:
    """By vertex: the sum of `amounts` over itself and all that the root reaches only through it.

    `amounts` is vertices × anything. A vertex that the root does not reach has 0.
    """
    order, parent = depth_first(graph, root)
    dominator = _immediate_dominators(csr_array(graph[order][:, order].T), parent)
    sums = np.zeros(amounts.shape)
    for column in np.flatnonzero(amounts.any(axis=0)).tolist():
        total = amounts[order, column].tolist()
        for vertex in range(len(order) - 1, 0, -1):
            total[dominator[vertex]] += total[vertex]
        sums[order, column] = total
    return sums


def _immediate_dominators(tails_of: csr_array, parent: list[int]) -> list[int]:
    """By the semi-NCA form of Lengauer and Tarjan's method. Vertices are in depth-first order."""
    starts, tails, size = tails_of.indptr.tolist(), tails_of.indices.tolist(), len(parent)
    # `least` is the least semidominator from a vertex up to, but without, its `ancestor`.
    semi, least, ancestor = list(range(size)), list(range(size)), parent.copy()
    for vertex in range(size - 1, 0, -1):
        for tail in tails[starts[vertex] : starts[vertex + 1]]:
            path, top = [], tail
            while ancestor[top] > vertex:
                path.append(top)
                top = ancestor[top]
            for step in reversed(path):
                least[step] = min(least[step], least[ancestor[step]])
                ancestor[step] = ancestor[top]
            semi[vertex] = min(semi[vertex], least[tail])
        least[vertex] = semi[vertex]
    dominator = parent.copy()
    for vertex in range(1, size):
        while dominator[vertex] > semi[vertex]:
            dominator[vertex] = dominator[dominator[vertex]]
    return dominator
