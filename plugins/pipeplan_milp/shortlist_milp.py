"""One MILP over a shortlist of options."""

import highspy
import numpy as np

from pipeplan import Bools, Ints
from pipeplan_milp.integer_programme import IntegerProgramme
from pipeplan_milp.shortlist_model import ShortlistModel


def solve_shortlist(
    programme: IntegerProgramme,
    start: Ints,
    options: Bools,
    *,
    nodes: int,
    seed: int,
    seconds: float,
) -> tuple[Ints, float]:
    """The best plan found among these options and the start's, and a bound for such plans.

    The search is limited by nodes, not time, so that it ends the same way on every run.
    """
    shortlist = ShortlistModel(
        programme,
        start,
        mip_max_nodes=nodes,
        mip_rel_gap=0.0,  # relative to the gain over the start, which may be nothing
        mip_abs_gap=1e-8 * abs(programme.cost_of(start)) / programme.cost_unit,
        mip_feasibility_tolerance=1e-8,
        random_seed=seed,
        time_limit=float(seconds),
        # Measured on the benchmarks: these cost more time than another small MILP does.
        mip_allow_restart=nodes > 1,
        mip_heuristic_run_rins=nodes > 1,
        mip_pool_soft_limit=10,
        mip_lp_age_limit=2,
    )
    moves, solver = shortlist.add(options), shortlist.solver
    if moves == 0:
        return start, programme.cost_of(start) if programme.violation(start) == 0 else -np.inf
    excesses = shortlist.excess_columns
    excess_columns = np.arange(excesses, dtype=np.int32)
    move_columns = np.arange(excesses, excesses + moves, dtype=np.int32)
    solver.changeColsIntegrality(moves, move_columns, np.ones(moves, np.uint8))
    if programme.violation(start) == 0:
        # With a start that keeps the rows they can be hard, which gives HiGHS its knapsack cuts.
        solver.changeColsBounds(excesses, excess_columns, np.zeros(excesses), np.zeros(excesses))
    solver.setSolution(moves, move_columns, np.zeros(moves))
    solver.run()
    info, status = solver.getInfo(), highspy.HighsModelStatus
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return start, -np.inf
    trusted = solver.getModelStatus() in (status.kOptimal, status.kSolutionLimit, status.kTimeLimit)
    least_change = info.mip_dual_bound * programme.cost_unit if trusted else -np.inf
    bound = programme.cost_of(start) + least_change
    return min(start, shortlist.dominant_plan(), key=programme.assess), bound
