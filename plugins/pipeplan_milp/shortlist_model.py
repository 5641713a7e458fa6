"""The programme, cut down to a shortlist of options for each item, as HiGHS takes it.

Columns: each limit's excess, then the moves. A move takes one item from its option in the base
plan to another. Rows: the programme's, then "one move at most" rows and tie rows, as needed.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, vstack

from pipeplan import Bools, Floats, Ints
from pipeplan_milp.highs_calls import add_columns, add_excess, add_rows, new_solver
from pipeplan_milp.integer_programme import IntegerProgramme

_NO_ROW = -1


class _Entries(NamedTuple):
    """Places in the matrix that hold the same value. Columns count from the first new move."""

    rows: Ints
    columns: Ints
    value: float


class ShortlistModel:
    def __init__(self, programme: IntegerProgramme, base: Ints, **options: Any) -> None:
        self.programme, self.base = programme, base
        self.solver = new_solver(**options)
        self.move_item, self.move_option = np.zeros((2, 0), np.intp)  # by move
        self._listed: Bools = np.zeros(programme.cost.shape, bool)  # items × options
        self._listed[np.arange(len(base)), base] = True
        self._one_move_row = np.full(len(base), _NO_ROW)  # by item
        self._tie_row = np.full((len(base), programme.ties.need_count), _NO_ROW)  # items × needs
        self._room = programme.upper - programme.row_use(base)
        self._add_rows(self._room)
        self.excess_columns = add_excess(self.solver, programme)

    def add(self, wanted: Bools) -> int:
        """List these options (items × options), and those tied to them. Gives how many are new."""
        programme = self.programme
        wanted = programme.ties.closure(wanted, self.base)
        item, option = np.nonzero(wanted & ~self._listed & np.isfinite(programme.cost))
        self._listed[item, option] = True
        self.move_item = np.append(self.move_item, item)
        self.move_option = np.append(self.move_option, option)

        self._add_one_move_rows(item)
        entries = [_Entries(self._one_move_row[item], np.arange(len(item)), 1.0)]
        if len(programme.ties.followers):
            self._add_tie_rows(wanted)
            entries += self._tie_entries(item, option)

        base_option = self.base[item]
        first_column = item * programme.cost.shape[1]
        use_after = programme.matrix[:, first_column + option]
        use_before = programme.matrix[:, first_column + base_option]
        matrix = vstack([use_after - use_before, self._below_programme(entries, len(item))])
        extra_cost = programme.cost[item, option] - programme.cost[item, base_option]
        add_columns(self.solver, extra_cost / programme.cost_unit, 1, matrix)
        return len(item)

    def dominant_plan(self) -> Ints:
        """Each item's option with the greatest share in the solution, within the ties."""
        move_shares, plan = self._move_shares(), self.base.copy()
        items, place = np.unique(self.move_item, return_inverse=True)
        shares = np.full((len(items), self._listed.shape[1]), -1.0)  # these items × options
        shares[place, self.move_option] = move_shares
        moved_share = np.bincount(place, move_shares, len(items))
        shares[np.arange(len(items)), plan[items]] = 1 - moved_share
        plan[items] = shares.argmax(axis=1)
        # Now that the leaders have chosen, their followers choose again among what is left.
        allowed = self.programme.ties.may_take(items, plan)
        plan[items] = np.where(allowed, shares, -2).argmax(axis=1)
        return plan

    def excess(self) -> float:
        return float(sum(self.solver.getSolution().col_value[: self.excess_columns]))

    def support(self) -> Bools:
        """The options with any share in the solution."""
        used, moved = np.zeros(self._listed.shape, bool), self._move_shares() > 1e-9
        used[self.move_item[moved], self.move_option[moved]] = True
        return used

    def tighten(self, by: Floats) -> None:
        """Take this much off each row's limit, in place of what was taken before."""
        rows = np.arange(len(by), dtype=np.int32)
        self.solver.changeRowsBounds(len(by), rows, np.full(len(by), -np.inf), self._room - by)

    def _move_shares(self) -> Floats:
        return np.array(self.solver.getSolution().col_value[self.excess_columns :])

    def _add_rows(self, upper: Floats) -> Ints:
        """Add empty rows with these limits. Gives their numbers."""
        first = int(self.solver.getNumRow())
        add_rows(self.solver, np.full(len(upper), -np.inf), upper)
        return first + np.arange(len(upper))

    def _add_one_move_rows(self, items: Ints) -> None:
        lacking = np.unique(items[self._one_move_row[items] == _NO_ROW])
        self._one_move_row[lacking] = self._add_rows(np.ones(len(lacking)))

    def _add_tie_rows(self, wanted: Bools) -> None:
        """A follower's share in a need is at most its leader's. Need 0 binds nobody."""
        ties, base = self.programme.ties, self.base
        # Both followers × needs, from need 1.
        leader_wants = wanted[ties.leader[ties.followers], 1 : ties.need_count]
        has_no_row = self._tie_row[ties.followers, 1:] == _NO_ROW
        place, column = np.nonzero(leader_wants & has_no_row)
        follower, need = ties.followers[place], column + 1
        leader_base_share = (base[ties.leader[follower]] == need).astype(float)
        follower_base_share = (ties.needs[base[follower]] == need).astype(float)
        self._tie_row[follower, need] = self._add_rows(leader_base_share - follower_base_share)

    def _tie_entries(self, item: Ints, option: Ints) -> list[_Entries]:
        """A follower's move touches its own tie rows, and a leader's those of all its followers."""
        ties = self.programme.ties
        move, follower = ties.followers_of(item)
        side = np.where(follower == item[move], 1.0, -1.0)  # rows read: follower − leader
        entries = []
        # A move gains a share in the need of its option, and loses it in that of the base.
        for options, change in ((option, 1), (self.base[item], -1)):
            row = self._tie_row[follower, ties.needs[options[move]]]
            for value in (1.0, -1.0):
                these = (row != _NO_ROW) & (side * change == value)
                entries.append(_Entries(row[these], move[these], value))
        return entries

    def _below_programme(self, entries: list[_Entries], moves: int) -> "coo_array[np.float64]":
        """The part of the new columns that lies below the programme's rows."""
        first_row = len(self.programme.upper)
        rows = np.concatenate([each.rows for each in entries]) - first_row
        columns = np.concatenate([each.columns for each in entries])
        values = np.concatenate([np.full(len(each.rows), each.value) for each in entries])
        shape = self.solver.getNumRow() - first_row, moves
        return coo_array((values, (rows, columns)), shape=shape)
