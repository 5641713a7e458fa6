"""The linear relaxation, by column generation. Its prices give the bound and rank the options."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, eye_array, vstack

from pipeplan import Bools, Floats, Ints
from pipeplan_milp.highs_calls import add_columns, add_excess, add_rows, duals_of, new_solver
from pipeplan_milp.integer_programme import IntegerProgramme
from pipeplan_milp.shortlist_model import ShortlistModel

_BLOCKS = 100
_ROUNDS = 200
_NEW_OPTIONS = 200
_TIGHTENINGS = 30


@dataclass(frozen=True)
class Relaxation:
    regret: Floats  # items × options
    bound: float
    duals: Floats
    support: Bools  # the options with a share in the solution
    dominant_plan: Ints  # each item's option with the greatest share
    solvable: bool  # whether even a fractional plan can keep the rows
    shortlist: ShortlistModel


def mark_smallest(values: Floats, number: int) -> Bools:
    """Marks the smallest finite values."""
    marked = np.zeros(values.size, bool)
    marked[np.argpartition(values, min(number, values.size - 1), axis=None)[:number]] = True
    return marked.reshape(values.shape) & np.isfinite(values)


def rough_prices(programme: IntegerProgramme, stop: Callable[[], bool]) -> Floats:
    """Prices near the best, from Dantzig-Wolfe columns that each plan a whole block of items.

    This LP stays tiny however many items there are.
    """
    items, rows = len(programme.cost), len(programme.upper)
    # By item. A project stays in one block.
    block = np.unique(programme.ties.leader, return_inverse=True)[1] % _BLOCKS
    blocks = int(block.max()) + 1
    in_block = coo_array((np.ones(items), (np.arange(items), block))).tocsr()  # items × blocks
    solver = new_solver(presolve="off", simplex_strategy=4)
    add_rows(solver, np.full(rows, -np.inf), programme.upper)
    add_rows(solver, np.ones(blocks), np.ones(blocks))
    add_excess(solver, programme)
    duals = best_duals = np.zeros(rows)
    best_bound, lp_cost = -np.inf, np.inf
    for _ in range(_ROUNDS):
        _, bound, plan = programme.price(duals)
        if bound > best_bound:
            best_duals, best_bound = duals, bound
        if lp_cost - best_bound <= 1e-5 * abs(best_bound) or stop():
            break
        columns = programme.columns(plan)
        cost = np.bincount(block, programme.cost.flat[columns]).astype(float)
        use = programme.matrix[:, columns] @ in_block
        add_columns(solver, cost / programme.cost_unit, np.inf, vstack([use, eye_array(blocks)]))
        solver.run()
        lp_cost = solver.getObjectiveValue() * programme.cost_unit
        duals = (best_duals + duals_of(solver, programme)) / 2  # half-way damps their swings
    return best_duals


def solve_relaxation(
    programme: IntegerProgramme, base: Ints, start: Bools, stop: Callable[[], bool]
) -> Relaxation:
    """Solve the relaxation from the options in `start`, adding those that it lacks."""
    shortlist = ShortlistModel(programme, base, presolve="off")
    shortlist.add(start)
    regret, bound = _generate_columns(shortlist, 1e-7, stop)
    support, plan = shortlist.support(), shortlist.dominant_plan()
    support[np.arange(len(base)), plan] = True
    duals = duals_of(shortlist.solver, programme)
    solvable = shortlist.excess() < 1e-6
    return Relaxation(regret, bound, duals, support, plan, solvable, shortlist)


def round_to_plan(relaxation: Relaxation, stop: Callable[[], bool]) -> Ints:
    """A plan near the relaxation that keeps the rows, if this simple way finds one.

    Each row that rounding breaks is tightened by its excess, and the LP is solved again.
    """
    shortlist, programme = relaxation.shortlist, relaxation.shortlist.programme
    best = plan = relaxation.dominant_plan
    taken = np.zeros(len(programme.upper))
    for turn in range(_TIGHTENINGS):
        if programme.violation(best) == 0 or stop():
            break
        excess = programme.row_use(plan) - programme.upper
        taken += np.where(excess > 0, (excess + 1e-6) * 1.15**turn, 0)
        shortlist.tighten(taken)
        _generate_columns(shortlist, 1e-4, stop)
        plan = shortlist.dominant_plan()
        best = min(best, plan, key=programme.assess)
    return best


def _generate_columns(
    shortlist: ShortlistModel, tolerance: float, stop: Callable[[], bool]
) -> tuple[Floats, float]:
    """Solve and add options until little is left to gain. Gives the regrets and the bound."""
    programme, all_items = shortlist.programme, np.arange(len(shortlist.base))
    for _ in range(_ROUNDS):
        shortlist.solver.run()
        regret, bound, _ = programme.price(duals_of(shortlist.solver, programme))
        gain = regret[
            all_items, shortlist.base
        ]  # what each item would gain by an option that it lacks
        np.minimum.at(gain, shortlist.move_item, regret[shortlist.move_item, shortlist.move_option])
        gain[programme.ties.followers] = 0  # their leaders speak for them
        if gain.sum() <= tolerance * abs(bound) or stop():
            break
        items = np.flatnonzero(mark_smallest(-gain, _NEW_OPTIONS) & (gain > 0))
        wanted = np.zeros(regret.shape, bool)
        wanted[items, regret[items].argmin(axis=1)] = True
        shortlist.add(wanted)
    return regret, bound
