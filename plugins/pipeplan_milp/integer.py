"""The MILP over a few options."""

import highspy
import numpy as np

from pipeplan import Bools, Ints
from pipeplan_milp.highs import Core
from pipeplan_milp.programme import Programme


def best_among(
    programme: Programme, start: Ints, options: Bools, *, nodes: int, seed: int, seconds: float
) -> tuple[Ints, float]:
    """The best plan found among these options and the start's, and a bound for such plans.

    The search is limited by nodes, not time, so that it ends the same way on every run.
    """
    core = Core(
        programme,
        start,
        mip_max_nodes=nodes,
        mip_rel_gap=0.0,  # relative to the gain over the start, which may be nothing
        mip_abs_gap=1e-8 * abs(programme.total(start)) / programme.unit,
        mip_feasibility_tolerance=1e-8,
        random_seed=seed,
        time_limit=float(seconds),
        # Measured on the benchmarks: these cost more time than another small MILP does.
        mip_allow_restart=nodes > 1,
        mip_heuristic_run_rins=nodes > 1,
        mip_pool_soft_limit=10,
        mip_lp_age_limit=2,
    )
    moves, solver = core.add(options), core.solver
    if moves == 0:
        return start, programme.total(start) if programme.violation(start) == 0 else -np.inf
    columns = np.arange(core.first + moves, dtype=np.int32)
    solver.changeColsIntegrality(moves, columns[core.first :], np.ones(moves, np.uint8))
    if programme.violation(start) == 0:
        # With a start that keeps the rows they can be hard, which gives HiGHS its knapsack cuts.
        solver.changeColsBounds(core.first, columns[: core.first], *np.zeros((2, core.first)))
    solver.setSolution(moves, columns[core.first :], np.zeros(moves))
    solver.run()
    info, status = solver.getInfo(), highspy.HighsModelStatus
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return start, -np.inf
    trusted = solver.getModelStatus() in (status.kOptimal, status.kSolutionLimit, status.kTimeLimit)
    bound = programme.total(start) + info.mip_dual_bound * programme.unit if trusted else -np.inf
    return min(start, core.leading(), key=programme.rank), bound
