"""A peer for `milp`: HiGHS on the whole table of pipes × options, as a plugin."""

import os
from pathlib import Path

import numpy as np
from highspy import SolutionStatus
from scipy.sparse import coo_array, vstack

from pipeplan import Optimizer, OptionProblem, hookimpl
from pipeplan._kit.highs import Highs

GAP = 0.0005  # as `milp`'s


class HighsAlone(Optimizer):
    """One MILP, with a variable for each pipe and option. It knows no pressure and no projects."""

    name = "highs-alone"
    suits = OptionProblem

    def optimize(self, problem, search):
        item, option = np.nonzero(np.isfinite(problem.cost))
        (items, options), every = problem.cost.shape, np.arange(len(item), dtype=np.int32)
        limits, upper = problem.rows.matrix[:, item * options + option], problem.rows.upper
        rows = vstack([limits, coo_array((np.ones(len(item)), (item, every)))], format="csr")
        low = np.append(np.full(len(upper), -np.inf), np.ones(items))
        high = np.append(upper, np.ones(items))

        solver = Highs(mip_rel_gap=GAP, time_limit=float(search.seconds_left))
        solver.addVars(len(item), np.zeros(len(item)), np.ones(len(item)))
        solver.changeColsCost(len(item), every, problem.cost[item, option])
        solver.changeColsIntegrality(len(item), every, np.ones(len(item), np.uint8))
        solver.addRows(len(low), low, high, rows.nnz, rows.indptr, rows.indices, rows.data)
        solver.solve()

        info, plan = solver.getInfo(), np.zeros(items, np.intp)  # repair only, if it found nothing
        if info.primal_solution_status == int(SolutionStatus.kSolutionStatusFeasible):
            taken = np.array(solver.getSolution().col_value) > 0.5
            plan[item[taken]] = option[taken]
        search.offer(plan)
        search.prove(info.mip_dual_bound)


@hookimpl
def register_optimizers():
    return [HighsAlone]


def install(folder):
    """The environment in which a command finds this plugin."""
    info = folder / "highs_alone-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: highs-alone\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[pipeplan]\nhighs_alone = highs_alone\n")
    here = Path(__file__).resolve().parent
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(here)])}
