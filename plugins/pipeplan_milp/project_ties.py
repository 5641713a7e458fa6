"""Items tied into a project, such as the pipes of one street. A project is priced as a whole.

A project has one leader, and followers. Each option of a follower has a need: the option that
its leader must take for it. Option 0, doing nothing, has need 0 and goes with any of the leader's.
Need `n` is the leader's option `n`, so a leader's first columns are its needs.

Shapes: `values`, `totals`, `regret` and `wanted` are items × options. A plan is by item.
"""

import numpy as np
from scipy.sparse import csr_array

from pipeplan import Bools, Floats, Ints, Ties


class ProjectTies:
    def __init__(self, ties: Ties | None, shape: tuple[int, ...]) -> None:
        item_count, option_count = shape
        items = np.arange(item_count)
        self.needs = ties.needs if ties else np.zeros(option_count, np.intp)  # by option
        self.need_count = int(self.needs.max()) + 1
        # By item. A leader, or an item in no project, is its own leader.
        self.leader = np.where(ties.leader >= 0, ties.leader, items) if ties else items
        self.followers = np.flatnonzero(self.leader != items)
        # Both items × followers.
        self._leads = _one_in_each_column(self.leader[self.followers], item_count)
        self._leads_or_is = self._leads + _one_in_each_column(self.followers, item_count)

    def project_totals(self, values: Floats) -> Floats:
        """The values, with each leader's options holding the least that its followers add."""
        if not len(self.followers):
            return values.copy()
        return self._added_to_leaders(values, self._least_by_need(values))

    def regrets(self, values: Floats) -> tuple[Floats, Ints]:
        """How much each option adds to the least total, and the plan that gives that total."""
        followers = self.followers
        if not len(followers):
            return _above_least(values)
        least_by_need = self._least_by_need(values)
        regret, plan = _above_least(self._added_to_leaders(values, least_by_need))

        # So far only the leaders are right. Each follower takes the best that its leader allows.
        follower_values = values[followers]
        allowed_values = np.where(self.may_take(followers, plan), follower_values, np.inf)
        plan[followers] = allowed_values.argmin(axis=1)

        # A follower's regret is its project's, with this option in place of its best one.
        # These three are followers × needs.
        project_regret = regret[self.leader[followers], : self.need_count]
        own_part = np.where(np.isfinite(least_by_need), least_by_need, 0)
        others_part = project_regret - own_part
        others_part[:, 0] = others_part.min(axis=1)  # option 0 goes with any of the leader's
        regret[followers] = follower_values + others_part[:, self.needs]
        return regret, plan

    def may_take(self, items: Ints, plan: Ints) -> Bools:
        """These items × options: what their leaders' options in the plan leave open."""
        leader = self.leader[items]
        follows_nobody = (leader == items)[:, None]
        needs_nothing = self.needs == 0
        need_is_met = self.needs == plan[leader, None]
        return np.asarray(follows_nobody | needs_nothing | need_is_met)

    def closure(self, wanted: Bools, base: Ints) -> Bools:
        """With any option of a project come its leader's, its followers' that go with it, and the
        same for the project's base option and for doing nothing."""
        if not len(self.followers):
            return wanted
        in_project = np.zeros(len(base), bool)
        in_project[self.followers] = True
        in_project[self.leader[self.followers]] = True

        item, option = np.nonzero(wanted & in_project[:, None])
        is_move = option != base[item]
        moved_leader = self.leader[item[is_move]]

        open_needs = np.zeros((len(base), self.need_count), bool)  # filled in for leaders only
        open_needs[moved_leader, self.needs[option[is_move]]] = True
        open_needs[moved_leader, base[moved_leader]] = True
        open_needs[moved_leader, 0] = True
        open_options = open_needs[self.leader][:, self.needs]
        return wanted | (open_options & in_project[:, None])

    def followers_of(self, items: Ints) -> tuple[Ints, Ints]:
        """Pairs of a place in `items` and a follower: the item itself, or each that it leads."""
        place, follower = self._leads_or_is[items].nonzero()
        return place.astype(np.intp), self.followers[follower]

    def _least_by_need(self, values: Floats) -> Floats:
        """Followers × needs: the least value open to each, given its leader's option."""
        follower_values = values[self.followers]
        needs = range(self.need_count)
        with_need = [follower_values[:, self.needs == need].min(axis=1) for need in needs]
        doing_nothing = follower_values[:, :1]
        return np.asarray(np.minimum(np.column_stack(with_need), doing_nothing))

    def _added_to_leaders(self, values: Floats, least_by_need: Floats) -> Floats:
        totals = values.copy()
        totals[:, : self.need_count] += np.asarray(self._leads @ least_by_need)
        return totals


def _above_least(totals: Floats) -> tuple[Floats, Ints]:
    """How far each option is above its item's least, and which option that is."""
    plan = totals.argmin(axis=1)
    least = totals[np.arange(len(plan)), plan]
    return totals - least[:, None], plan


def _one_in_each_column(rows: Ints, row_count: int) -> "csr_array[np.float64]":
    columns = np.arange(len(rows))
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=(row_count, len(rows)))
