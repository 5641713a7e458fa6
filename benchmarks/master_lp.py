"""Our interior-point solver beside HiGHS, on the master problems that a real run meets.

Words on the command line pick the rows whose names hold them.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from measure import SHARED, heading, row
from registers import write
from scipy.sparse import block_array, coo_array, eye_array
from threadpoolctl import threadpool_limits

import pipeplan
from pipeplan._kit.highs import Highs
from pipeplan_milp.bound import master_lp
from pipeplan_milp.bound.interior_point import InteriorPoint

MOST_PROBLEMS = 12  # spread evenly over a run
MOST_SECONDS = 60.0  # for HiGHS on each


class Master(NamedTuple):
    """Least cost · shares + Σ excess, where each block's shares sum to 1, and
    shares · use − excess ≤ room."""

    counts: Any  # of each block's columns
    cost: Any
    use: Any
    sizes: Any
    room: Any
    start: Any
    gap: float

    def bound(self, prices):
        priced = self.cost + self.use @ prices
        cheapest = np.minimum.reduceat(priced, np.cumsum(self.counts) - self.counts)
        return cheapest.sum() - prices @ self.room


def masters_of(study):
    met = []

    class Recording:
        def __init__(self, *problem):
            self.problem = problem

        def solve(self, start, gap):
            met.append(Master(*self.problem, start, gap))
            return InteriorPoint(*self.problem).solve(start, gap)

    with patch.object(master_lp, "InteriorPoint", Recording):
        pipeplan.run(study, {"brief": True})
    return met[:: -(len(met) // MOST_PROBLEMS + 1)]


def by_ours(master):
    """The seconds, and the bound that its prices give."""
    start = time.perf_counter()
    _, prices = InteriorPoint(*master[:5]).solve(master.start, master.gap)
    return time.perf_counter() - start, master.bound(prices)


def by_highs(master, **options):
    """The same. Building the model is not timed."""
    (columns, limits), blocks = master.use.shape, len(master.counts)
    block = np.repeat(np.arange(blocks), master.counts)
    one_each = coo_array((np.ones(columns), (block, np.arange(columns))))
    rows = block_array([[master.use.T, -eye_array(limits)], [one_each, None]], format="csr")
    low = np.append(np.full(limits, -np.inf), np.ones(blocks))
    high = np.append(master.room, np.ones(blocks))
    cost = np.append(master.cost, np.ones(limits))

    solver = Highs(time_limit=MOST_SECONDS, threads=1, **options)
    solver.addVars(len(cost), np.zeros(len(cost)), np.full(len(cost), np.inf))
    solver.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
    solver.addRows(len(low), low, high, rows.nnz, rows.indptr, rows.indices, rows.data)
    start = time.perf_counter()
    solver.solve()
    seconds = time.perf_counter() - start
    prices = np.clip(np.negative(solver.getSolution().row_dual[:limits]), 0, 1)
    return seconds, master.bound(prices)


def compare(name, study):
    masters = masters_of(study)
    ours = np.array([by_ours(each) for each in masters])  # problems × (seconds, bound)
    simplex = np.array([by_highs(each, solver="simplex") for each in masters])
    interior = np.array([by_highs(each, solver="ipm", run_crossover="off") for each in masters])
    seconds = [each[:, 0].sum() for each in (ours, simplex, interior)]
    short = np.maximum(simplex[:, 1], interior[:, 1]) - ours[:, 1]
    columns, limits = max(each.use.shape for each in masters)
    row(
        name,
        len(masters),
        f"{columns:,} × {limits:,}",
        *(f"{each:.2f}" for each in seconds),
        f"{min(seconds[1:]) / seconds[0]:.1f}",
        f"{(short / [each.gap for each in masters]).max():.2f}",
    )


def main(folder, wanted):
    demo = pipeplan.write_example("town", folder)  # the made-up registers take its prices
    studies = {"The demo": demo} | {f"{n:,} pipes": write(folder, n) for n in (3000, 100_000)}
    if SHARED.is_dir():
        studies["A made-up town, with targets"] = SHARED / "studies/whole-life-town/targets.toml"
        studies["Kitchener"] = SHARED / "studies/kitchener/renewal.toml"
    heading(
        "Study",
        "Problems",
        "Largest: columns × rows",
        "s",
        "HiGHS's simplex, s",
        "Its interior point, s",
        "Times faster",
        "Shortfall ÷ allowed",
    )
    for name, study in studies.items():
        if not wanted or any(word in name for word in wanted):
            compare(name, study)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        main(Path(scratch), sys.argv[1:])
