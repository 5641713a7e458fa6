"""Works out, once for a network, every index that the kernel's loops follow."""

import heapq
from itertools import accumulate, combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from pipeplan_hydraulics.network_arrays import NetworkArrays


class SparseRows(NamedTuple):
    """List `i` is the places from `start[i]` up to `start[i + 1]`, each with a sign."""

    start: Any
    place: Any
    sign: Any


class Sparsity(NamedTuple):
    """A chain is links that lie on just the same loops, so their flows change as one."""

    links: SparseRows  # by chain; the last holds the links on no loop
    loops: SparseRows  # by chain
    entries: SparseRows  # by chain: where its slope goes in the matrix
    below: SparseRows  # by column of the factor: its rows. Their entries follow the diagonal's
    updates: Any  # the entries that elimination changes, in its order
    order: Any  # each column's loop


def _sparse_rows(lists: list[list[tuple[int, float]]]) -> SparseRows:
    start = np.array([0, *accumulate(map(len, lists))], np.uint32)
    place, sign = np.array([pair for each in lists for pair in each], float).reshape(-1, 2).T
    return SparseRows(start, place.astype(np.uint32), sign.copy())


def sparsity_of(arrays: NetworkArrays) -> Sparsity:
    by_link, size = arrays.loops.matrix.tocsc(), len(arrays.loops.chords)
    chains: dict[tuple[tuple[int, float], ...], list[tuple[int, float]]] = {}
    branches = []
    for link in np.sort(np.append(arrays.loops.tree[:, 2], arrays.loops.chords)).tolist():
        span = slice(by_link.indptr[link], by_link.indptr[link + 1])
        if len(signs := by_link.data[span]):
            loops = zip(by_link.indices[span].tolist(), (signs * signs[0]).tolist(), strict=True)
            chains.setdefault(tuple(loops), []).append((link, signs[0]))
        else:
            branches.append((link, 1.0))
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for chain in chains:
        for loop, _ in chain:
            neighbours[loop].update(other for other, _ in chain if other != loop)
    order = _minimum_degree(neighbours)
    column = {loop: place for place, loop in enumerate(order)}
    below = [sorted(column[other] for other in neighbours[loop]) for loop in order]
    cells = [(k, k) for k in range(size)] + [(k, row) for k in range(size) for row in below[k]]
    entry = {cell: place for place, cell in enumerate(cells)}
    on = [sorted((column[loop], sign) for loop, sign in chain) for chain in chains]
    pairs = [combinations_with_replacement(each, 2) for each in on]
    updates = [entry[cell] for rows in below for cell in combinations_with_replacement(rows, 2)]
    return Sparsity(
        _sparse_rows([*chains.values(), branches]),
        _sparse_rows(on),
        _sparse_rows([[(entry[a, b], s * t) for (a, s), (b, t) in each] for each in pairs]),
        _sparse_rows([[(row, 1) for row in rows] for rows in below]),
        np.array(updates, np.uint32),
        np.array(order, np.uint32),
    )


def _minimum_degree(neighbours: list[set[int]]) -> list[int]:
    """An order of elimination. Each set is left holding the rows of its column, fill included."""
    waiting = sorted((len(others), loop) for loop, others in enumerate(neighbours))
    order: dict[int, None] = {}
    while waiting:
        degree, loop = heapq.heappop(waiting)
        if loop not in order and degree == len(neighbours[loop]):
            order[loop] = None
            for other in neighbours[loop]:
                neighbours[other] |= neighbours[loop]
                neighbours[other] -= {loop, other}
                heapq.heappush(waiting, (len(neighbours[other]), other))
    return list(order)
