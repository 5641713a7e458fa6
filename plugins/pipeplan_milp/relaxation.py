"""The linear relaxation, by column generation. Its prices give the bound and rank the options."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, eye_array, vstack

from pipeplan import Bools, Floats, Ints
from pipeplan_milp.highs import Core, add_columns, add_excess, add_rows, duals_of, new_solver
from pipeplan_milp.programme import Programme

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
    leading: Ints  # each item's option with the greatest share
    solvable: bool  # whether even a fractional plan can keep the rows
    core: Core


def least(values: Floats, number: int) -> Bools:
    """Marks the smallest finite values."""
    marked = np.zeros(values.size, bool)
    marked[np.argpartition(values, min(number, values.size - 1), axis=None)[:number]] = True
    return marked.reshape(values.shape) & np.isfinite(values)


def rough_prices(programme: Programme, stop: Callable[[], bool]) -> Floats:
    """Prices near the best, from Dantzig-Wolfe columns that each plan a whole block of items.

    This LP stays tiny however many items there are.
    """
    items, rows = len(programme.cost), len(programme.upper)
    block = np.unique(programme.teams.head, return_inverse=True)[1] % _BLOCKS
    blocks = int(block.max()) + 1
    member = coo_array((np.ones(items), (np.arange(items), block))).tocsr()
    solver = new_solver(presolve="off", simplex_strategy=4)
    add_rows(solver, np.full(rows, -np.inf), programme.upper)
    add_rows(solver, np.ones(blocks), np.ones(blocks))
    add_excess(solver, programme)
    duals = best = np.zeros(rows)
    highest, value = -np.inf, np.inf
    for _ in range(_ROUNDS):
        _, bound, plan = programme.price(duals)
        if bound > highest:
            best, highest = duals, bound
        if value - highest <= 1e-5 * abs(highest) or stop():
            break
        columns = programme.columns(plan)
        cost = np.bincount(block, programme.cost.flat[columns]).astype(float)
        use = programme.matrix[:, columns] @ member
        add_columns(solver, cost / programme.unit, np.inf, vstack([use, eye_array(blocks)]))
        solver.run()
        value = solver.getObjectiveValue() * programme.unit
        duals = (best + duals_of(solver, programme)) / 2  # half-way damps their swings
    return best


def relax(programme: Programme, base: Ints, start: Bools, stop: Callable[[], bool]) -> Relaxation:
    """Solve the relaxation from the options in `start`, and round it to a plan."""
    core = Core(programme, base, presolve="off")
    core.add(start)
    regret, bound = _generate_columns(core, 1e-7, stop)
    support, leading = core.support(), core.leading()
    support[np.arange(len(base)), leading] = True
    duals = duals_of(core.solver, programme)
    return Relaxation(regret, bound, duals, support, leading, core.excess() < 1e-6, core)


def rounded(relaxation: Relaxation, stop: Callable[[], bool]) -> Ints:
    """A plan near the relaxation that keeps the rows, if this simple way finds one.

    Each row that rounding breaks is tightened by its excess, and the LP is solved again.
    """
    core, programme = relaxation.core, relaxation.core.programme
    best = plan = relaxation.leading
    taken = np.zeros(len(programme.upper))
    for turn in range(_TIGHTENINGS):
        if programme.violation(best) == 0 or stop():
            break
        excess = programme.use(plan) - programme.upper
        taken += np.where(excess > 0, (excess + 1e-6) * 1.15**turn, 0)
        core.tighten(taken)
        _generate_columns(core, 1e-4, stop)
        plan = core.leading()
        best = min(best, plan, key=programme.rank)
    return best


def _generate_columns(
    core: Core, tolerance: float, stop: Callable[[], bool]
) -> tuple[Floats, float]:
    programme, every = core.programme, np.arange(len(core.base))
    for _ in range(_ROUNDS):
        core.solver.run()
        regret, bound, _ = programme.price(duals_of(core.solver, programme))
        gain = regret[every, core.base]  # what each item would gain by an option that it lacks
        np.minimum.at(gain, core.item, regret[core.item, core.option])
        gain[programme.teams.followers] = 0  # their leaders speak for them
        if gain.sum() <= tolerance * abs(bound) or stop():
            break
        items = np.flatnonzero(least(-gain, _NEW_OPTIONS) & (gain > 0))
        wanted = np.zeros(regret.shape, bool)
        wanted[items, regret[items].argmin(axis=1)] = True
        core.add(wanted)
    return regret, bound
