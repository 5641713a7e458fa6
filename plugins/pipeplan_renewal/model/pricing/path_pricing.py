"""Runs the compiled pricing over all pipes, on every core."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from pipeplan import Floats, Ints, Shortlist, cores
from pipeplan_renewal.model.pricing import path_kernel as kernel
from pipeplan_renewal.model.pricing.path_graph import Entries, Graph, Tariff

Answer = TypeVar("Answer")
_BATCHES = 16  # the same on every computer, so that the sums are too
_WORTH_THREADS = 20_000  # pipes × options
_MOST_ROWS = 400_000  # of paths in one batch


def _in_batches(
    work: Callable[[Ints], Answer], units: Ints, graph: Graph, batches: int = _BATCHES
) -> list[Answer]:
    if graph.first.size < _WORTH_THREADS and batches == _BATCHES:
        return [work(units)]
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(work, np.array_split(units, batches)))


def cheapest_ways_on(
    graph: Graph,
    tariff: Tariff,
    since: int = 0,
    entries: Entries | None = None,
    only: Ints | None = None,
) -> tuple[Floats, np.ndarray]:
    """Pipes × options: the least total with that work, and the work that then follows it."""
    totals, following = np.full(graph.first.shape, np.inf), np.zeros(graph.first.shape, np.int32)
    given = Entries.none(len(totals)) if entries is None else entries

    def work(pipes: Ints) -> None:
        priced = kernel.Priced.room_for(graph)
        kernel.cheapest_ways_on(graph, given, tariff, pipes, since, priced, totals, following)

    _in_batches(work, np.arange(len(totals)) if only is None else only, graph)
    return totals, following


def shortlist(
    graph: Graph,
    entries: Entries,
    tariff: Tariff,
    blocks: kernel.Blocks,
    which: Ints,
    request: kernel.Request,
) -> Shortlist:
    """Its bound is the sum of the blocks' least totals."""
    sizes = np.diff(blocks.start)
    rows = request.most * np.where(blocks.leader < 0, 1, 2 * sizes + 1)  # the most, by block

    def work(these: Ints) -> tuple[Ints, Floats, Ints, Floats]:
        priced, works = kernel.Priced.room_for(graph), 4 if len(graph.later) else 1
        while True:
            found = _room_for(int(rows[these].sum()), works, 2 * request.most, blocks.dig.shape[1])
            size = kernel.shortlist(graph, entries, tariff, blocks, these, request, priced, found)
            if size != kernel.TOO_MANY_WORKS:
                return (
                    found.item[:size].copy(),
                    found.regret[:size].copy(),
                    found.path[:size].copy(),
                    found.totals,
                )
            works *= 2

    batches = max(_BATCHES, int(rows[which].sum()) // _MOST_ROWS)
    items, regrets, paths, totals = zip(*_in_batches(work, which, graph, batches), strict=True)
    width = max(path.shape[1] for path in paths)
    path = np.concatenate([np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in paths])
    path = path[:, : max(1, int(path.any(axis=0).sum()))]
    least, left_out = np.array(totals).T
    return Shortlist(
        np.concatenate(items),
        path,
        np.concatenate(regrets),
        float(least.sum()),
        float(left_out.min()),
    )


def _room_for(rows: int, works: int, most: int, needs: int) -> kernel.Listing:
    parent, inherited, own = np.zeros((3, most), np.intp)
    return kernel.Listing(
        item=np.empty(rows, np.intp),
        regret=np.empty(rows),
        path=np.empty((rows, works), np.intp),
        score=np.zeros(most),
        parent=parent,
        inherited=inherited,
        own=own,
        totals=np.array([0, np.inf]),
        by_need=np.zeros((3, needs)),
    )
