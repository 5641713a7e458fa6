"""The programme, cut down to a few options an item, as HiGHS takes it."""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array, csc_array, vstack

from pipeplan import Bools, Floats, Ints
from pipeplan_milp.programme import Programme


def new_solver(**options: Any) -> Any:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    return solver


def add_rows(solver: highspy.Highs, lower: Floats, upper: Floats) -> None:
    nothing = np.zeros(0, np.int32)
    solver.addRows(len(upper), lower, upper, 0, nothing, nothing, np.zeros(0))


def add_columns(solver: highspy.Highs, cost: Floats, upper: float, matrix: Any) -> None:
    matrix, size = csc_array(matrix), len(cost)
    entries = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    solver.addCols(size, cost, np.zeros(size), np.full(size, upper), matrix.nnz, *entries)


def add_excess(solver: highspy.Highs, programme: Programme) -> int:
    """Add a column for each limit's excess, so that there is always a solution. Gives how many."""
    limit, rows = programme.limit, np.arange(len(programme.limit))
    heaviest = np.zeros(limit.max(initial=-1) + 1)
    np.maximum.at(heaviest, limit, programme.weight)
    shape = solver.getNumRow(), len(heaviest)
    matrix = coo_array((-heaviest[limit] / programme.weight, (rows, limit)), shape=shape)
    add_columns(solver, heaviest * programme.penalty / programme.unit, np.inf, matrix)
    return len(heaviest)


def duals_of(solver: highspy.Highs, programme: Programme) -> Floats:
    """The price of each of the programme's rows, which come first."""
    duals = np.array(solver.getSolution().row_dual[: len(programme.upper)])
    return np.asarray(np.maximum(-duals, 0) * programme.unit)


class Core:
    """A base plan, and a column for each move away from it to another option."""

    def __init__(self, programme: Programme, base: Ints, **options: Any) -> None:
        self.programme, self.base = programme, base
        self.solver = new_solver(**options)
        self.item, self.option = np.zeros((2, 0), np.intp)
        self.has = np.zeros(programme.cost.shape, bool)
        self.has[np.arange(len(base)), base] = True
        self._row = np.full(len(base), -1)  # each item's "one move at most"
        self._room = room = programme.upper - programme.use(base)
        add_rows(self.solver, np.full(len(room), -np.inf), room)
        self.first = add_excess(self.solver, programme)

    def add(self, wanted: Bools) -> int:
        programme = self.programme
        item, option = np.nonzero(wanted & ~self.has & np.isfinite(programme.cost))
        self.has[item, option] = True
        self.item, self.option = np.append(self.item, item), np.append(self.option, option)
        new = np.unique(item[self._row[item] < 0])
        self._row[new] = self.solver.getNumRow() + np.arange(len(new))
        add_rows(self.solver, np.full(len(new), -np.inf), np.ones(len(new)))
        first, rows = item * programme.cost.shape[1], len(programme.upper)
        change = programme.matrix[:, first + option] - programme.matrix[:, first + self.base[item]]
        place, shape = (
            (self._row[item] - rows, np.arange(len(item))),
            (self.solver.getNumRow() - rows, len(item)),
        )
        once = coo_array((np.ones(len(item)), place), shape=shape)
        cost = programme.cost[item, option] - programme.cost[item, self.base[item]]
        add_columns(self.solver, cost / programme.unit, 1, vstack([change, once]))
        return len(item)

    def moves(self) -> Floats:
        return np.array(self.solver.getSolution().col_value[self.first :])

    def leading(self) -> tuple[Ints, Floats]:
        """Each item's option with the greatest share in the solution, and that share."""
        moves = self.moves()
        plan = self.base.copy()
        share = np.ones(len(plan)) - np.bincount(self.item, moves, len(plan))
        order = np.argsort(moves, kind="stable")
        order = order[moves[order] > share[self.item[order]]]
        plan[self.item[order]], share[self.item[order]] = self.option[order], moves[order]
        return plan, share

    def support(self) -> Bools:
        """The options with any share in the solution."""
        used, moved = np.zeros(self.has.shape, bool), self.moves() > 1e-9
        used[self.item[moved], self.option[moved]] = True
        return used

    def tighten(self, by: Floats) -> None:
        """Take this much off each row's limit, in place of what was taken before."""
        rows = np.arange(len(by), dtype=np.int32)
        self.solver.changeRowsBounds(len(by), rows, np.full(len(by), -np.inf), self._room - by)
