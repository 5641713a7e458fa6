"""The best choice in a neighbourhood, by HiGHS."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array, csc_array, diags_array, hstack, vstack

from pipeplan import Ints
from pipeplan._kit.highs import Highs, HighsRefusal
from pipeplan_milp.candidates import least_of_each
from pipeplan_milp.neighbourhood import Neighbourhood


def best_choice(
    around: Neighbourhood,
    start: Ints,
    *,
    nodes: int,
    seed: int,
    seconds: float,
    warn: Callable[[str], None],
    elastic: bool = False,
) -> tuple[Ints, float]:
    """The best found, or `start`; and a bound on those that keep the rows, infinite if none do.

    An `elastic` search may break the rows, as little as it can, and gives no bound. A search is
    limited by nodes, not time, so that it ends the same way on every run.
    """
    known, moves = around.rank(start), len(around.item)
    if not len(around):
        return start, known.cost if known.feasible else np.inf
    # HiGHS's tolerances are absolute, so each row's largest entry is 1, and a usual cost 100.
    unit = (
        float(np.median(np.abs(around.cost[around.cost != 0]))) / 100 if around.cost.any() else 1.0
    )
    largest = (
        np.asarray(abs(around.use).max(axis=0).todense()).ravel()
        if len(around.room)
        else around.room
    )
    rows = np.flatnonzero(largest > 0)
    tolerance = around.space.tolerance
    if not elastic and (np.delete(around.room + tolerance, rows) < 0).any():
        return start, np.inf
    limits = diags_array(1 / largest[rows]) @ around.use[:, rows].T
    one_each = coo_array((np.ones(moves), (around.item, np.arange(moves))))
    ties = vstack([_tie_rows(around), _quota_rows(around)])
    matrix, cost = vstack([limits, one_each, ties]), around.cost / unit
    if elastic:
        fines = (around.space.weight * largest)[rows]
        matrix = hstack(
            [matrix, -diags_array(np.ones(len(rows)), shape=(matrix.shape[0], len(rows)))]
        )
        cost = np.append(cost, fines / max(known.violation, 1e-9) * 1e3 * np.abs(cost).sum())
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.col_lower_ = cost, np.zeros(len(cost))
    model.col_upper_ = np.where(np.arange(len(cost)) < moves, 1, np.inf)
    counts = len(rows), one_each.shape[0], ties.shape[0]
    model.row_lower_ = np.repeat([-np.inf, 1, -np.inf], counts)
    model.row_upper_ = np.append(
        (around.room + tolerance)[rows] / largest[rows],
        np.repeat([1.0, 0], counts[1:]),
    )
    by_column, kinds = csc_array(matrix), highspy.HighsVarType
    model.a_matrix_.start_, model.a_matrix_.index_ = by_column.indptr, by_column.indices
    model.a_matrix_.value_ = by_column.data
    model.integrality_ = [kinds.kInteger] * moves + [kinds.kContinuous] * (len(cost) - moves)
    solver = Highs(
        mip_max_nodes=nodes,
        mip_rel_gap=1e-6 if elastic else 0.0,  # the costs count from an arbitrary plan's
        mip_abs_gap=1e-8 * abs(known.cost) / unit,
        mip_feasibility_tolerance=1e-9,
        small_matrix_value=1e-12,
        random_seed=seed,
        time_limit=float(seconds),
        # Measured on the benchmarks: these cost more time than another small MILP does.
        mip_allow_restart=nodes > 1,
        mip_heuristic_run_rins=nodes > 1,
        mip_pool_soft_limit=10,
        mip_lp_age_limit=2,
    )
    try:
        solver.passModel(model)
        if known.feasible or elastic:
            taken = np.bincount(start, minlength=moves).astype(float)
            solver.setSolution(moves, np.arange(moves, dtype=np.int32), taken)
        solver.solve()
    except HighsRefusal as refusal:
        warn(f"{refusal} The search went on without that step, so there may be a better plan.")
        return start, -np.inf
    info, status, ended = solver.getInfo(), solver.getModelStatus(), highspy.HighsModelStatus
    if status == ended.kInfeasible and not (known.feasible or elastic):
        return start, np.inf
    trusted = not elastic and status in (ended.kOptimal, ended.kSolutionLimit, ended.kTimeLimit)
    bound = around.base_cost + info.mip_dual_bound * unit if trusted else -np.inf
    bound = bound if bound < np.inf else -np.inf
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return start, bound
    found = least_of_each(around.item, -np.array(solver.getSolution().col_value[:moves]))
    return min(start, found, key=around.rank), bound


def _tie_rows(around: Neighbourhood) -> Any:
    """For each follower and need: its moves with that need, less its leader's, come to 0 at
    most."""
    width, item, need = around.need.max() + 1, around.item, around.need
    is_led = around.head[item] != item
    own = np.flatnonzero(is_led & (need > 0))
    pairs, row = np.unique(item[own] * width + need[own], return_inverse=True)
    dig = np.full((len(around.head), width), -1)  # leaders × needs: the move
    dig[item[~is_led], need[~is_led]] = np.flatnonzero(~is_led)
    leaders = dig[around.head[pairs // width], pairs % width]
    has = np.flatnonzero(leaders >= 0)
    values = np.append(np.ones(len(own)), -np.ones(len(has)))
    return coo_array(
        (values, (np.append(row, has), np.append(own, leaders[has]))), shape=(len(pairs), len(item))
    )


def _quota_rows(around: Neighbourhood) -> Any:
    """For each leader's move that has a quota: itself, less its followers' shares of the quota."""
    digs, key = np.flatnonzero(around.quota), around.head[around.item] * (around.need.max() + 1)
    key += around.need
    row = np.full(key.max() + 1, -1)
    row[key[digs]] = np.arange(len(digs))
    moves = np.flatnonzero(row[key] >= 0)
    shares = np.minimum(around.quota_size[moves] / around.quota[digs[row[key[moves]]]], 1)
    values = np.where(around.quota[moves] > 0, 1, -shares)
    return coo_array((values, (row[key[moves]], moves)), shape=(len(digs), len(key)))
