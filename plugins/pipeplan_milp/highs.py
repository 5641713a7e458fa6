"""The programme, cut down to a few options an item, as HiGHS takes it."""

from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array, csc_array, vstack

from pipeplan import Bools, Floats, Ints
from pipeplan_milp.programme import Programme


def new_solver(**options: Any) -> Any:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, **options}.items():
        if solver.setOptionValue(name, value) == highspy.HighsStatus.kError:  # it does not raise
            raise ValueError(f"HiGHS does not take {name} = {value}")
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
        self.has: Bools = np.zeros(programme.cost.shape, bool)
        self.has[np.arange(len(base)), base] = True
        self._row = np.full(len(base), -1)  # each item's "one move at most"
        self._room = room = programme.upper - programme.use(base)
        add_rows(self.solver, np.full(len(room), -np.inf), room)
        self._tie = np.full((len(base), programme.teams.needs.max() + 1), -1)  # rows, by need
        self.first = add_excess(self.solver, programme)

    def add(self, wanted: Bools) -> int:
        programme = self.programme
        wanted = programme.teams.closure(wanted, self.base)
        item, option = np.nonzero(wanted & ~self.has & np.isfinite(programme.cost))
        self.has[item, option] = True
        self.item, self.option = np.append(self.item, item), np.append(self.option, option)
        new = np.unique(item[self._row[item] < 0])
        self._row[new] = self.solver.getNumRow() + np.arange(len(new))
        add_rows(self.solver, np.full(len(new), -np.inf), np.ones(len(new)))
        first, rows = item * programme.cost.shape[1], len(programme.upper)
        change = programme.matrix[:, first + option] - programme.matrix[:, first + self.base[item]]
        entries = [(self._row[item], np.arange(len(item)), 1.0), *self._ties(item, option, wanted)]
        row, column, value = map(
            np.concatenate, zip(*(np.broadcast_arrays(*e) for e in entries), strict=True)
        )
        shape = self.solver.getNumRow() - rows, len(item)
        own = coo_array((value, (row - rows, column)), shape=shape)
        cost = programme.cost[item, option] - programme.cost[item, self.base[item]]
        add_columns(self.solver, cost / programme.unit, 1, vstack([change, own]))
        return len(item)

    def _ties(self, item: Ints, option: Ints, wanted: Bools) -> Iterator[tuple[Ints, Ints, float]]:
        """Add the rows "a follower's share in a need is at most its leader's", and give the
        entries of these new columns in them."""
        teams, base = self.programme.teams, self.base
        if not len(teams.followers):
            return
        needs, leader = teams.needs, teams.head[teams.followers]
        lacking = wanted[leader, 1 : self._tie.shape[1]] & (self._tie[teams.followers, 1:] < 0)
        place, need = np.nonzero(lacking)
        follower, need = teams.followers[place], need + 1
        self._tie[follower, need] = self.solver.getNumRow() + np.arange(len(need))
        room = 1.0 * (base[leader[place]] == need) - (needs[base[follower]] == need)
        add_rows(self.solver, np.full(len(need), -np.inf), room)
        # A follower's move touches its own rows, and a leader's those of all its followers.
        column, touched = teams.followers_of(item)
        side = np.where(touched == item[column], 1.0, -1.0)
        for chosen, sign in ((option, 1), (base[item], -1)):
            row = self._tie[touched, needs[chosen[column]]]
            for value in (1.0, -1.0):
                these = (row >= 0) & (side * sign == value)
                yield row[these], column[these], value

    def moves(self) -> Floats:
        return np.array(self.solver.getSolution().col_value[self.first :])

    def leading(self) -> Ints:
        """Each item's option with the greatest share in the solution, within the ties."""
        moves, plan = self.moves(), self.base.copy()
        items, place = np.unique(self.item, return_inverse=True)
        shares = np.full((len(items), self.has.shape[1]), -1.0)
        shares[place, self.option] = moves
        shares[np.arange(len(items)), plan[items]] = 1 - np.bincount(place, moves, len(items))
        plan[items] = shares.argmax(axis=1)
        plan[items] = np.where(self.programme.teams.may_take(items, plan), shares, -2).argmax(
            axis=1
        )
        return plan

    def excess(self) -> float:
        return float(sum(self.solver.getSolution().col_value[: self.first]))

    def support(self) -> Bools:
        """The options with any share in the solution."""
        used, moved = np.zeros(self.has.shape, bool), self.moves() > 1e-9
        used[self.item[moved], self.option[moved]] = True
        return used

    def tighten(self, by: Floats) -> None:
        """Take this much off each row's limit, in place of what was taken before."""
        rows = np.arange(len(by), dtype=np.int32)
        self.solver.changeRowsBounds(len(by), rows, np.full(len(by), -np.inf), self._room - by)
