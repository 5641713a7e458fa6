"""Items tied to a leader, such as the pipes of one street. A team is priced as a whole."""

import numpy as np
from scipy.sparse import csr_array

from pipeplan import Bools, Floats, Ints, Ties


class Teams:
    def __init__(self, ties: Ties | None, shape: tuple[int, ...]) -> None:
        items, options = shape
        every = np.arange(items)
        self.needs = ties.needs if ties else np.zeros(options, np.intp)
        self.head = np.where(ties.leader >= 0, ties.leader, every) if ties else every
        self.followers = followers = np.flatnonzero(self.head != every)
        self._width = int(self.needs.max()) + 1
        ones, places = np.ones(len(followers)), np.arange(len(followers))
        self._led = csr_array((ones, (self.head[followers], places)), shape=(items, len(ones)))
        self._touches = self._led + csr_array((ones, (followers, places)), shape=self._led.shape)

    def _best_by_need(self, values: Floats) -> Floats:
        """Followers × needs: the least value open to each, given its leader's option."""
        own = values[self.followers]
        best = [own[:, self.needs == need].min(axis=1) for need in range(self._width)]
        return np.asarray(np.minimum(np.column_stack(best), own[:, :1]))

    def totals(self, values: Floats, best: Floats | None = None) -> Floats:
        """The values, with each leader's options holding the least that its team adds."""
        totals = values.copy()
        if len(self.followers):
            best = self._best_by_need(values) if best is None else best
            totals[:, : self._width] += np.asarray(self._led @ best)
        return totals

    def regrets(self, values: Floats) -> tuple[Floats, Ints]:
        """How much each option adds to the least total, and the plan that gives that total."""
        followers = self.followers
        best = self._best_by_need(values) if len(followers) else None
        regret = self.totals(values, best)
        plan = regret.argmin(axis=1)
        regret -= regret[np.arange(len(plan)), plan][:, None]
        if best is not None:
            own, led = values[followers], regret[self.head[followers], : self._width]
            plan[followers] = np.where(self.may_take(followers, plan), own, np.inf).argmin(axis=1)
            rest = led - np.where(np.isfinite(best), best, 0)  # the team's regret, less its part
            rest[:, 0] = rest.min(axis=1)  # option 0 goes with any of the leader's
            regret[followers] = own + rest[:, self.needs]
        return regret, plan

    def may_take(self, items: Ints, plan: Ints) -> Bools:
        """These items × options: what their leaders' options in the plan leave open."""
        head = self.head[items]
        return np.asarray(
            (head == items)[:, None] | (self.needs == 0) | (self.needs == plan[head, None])
        )

    def closure(self, wanted: Bools, base: Ints) -> Bools:
        """With any option of a team come its leader's, its followers' that go with it, and the
        same for the team's base option and for doing nothing."""
        if not len(self.followers):
            return wanted
        tied = np.zeros(len(base), bool)
        tied[self.followers] = tied[self.head[self.followers]] = True
        item, option = np.nonzero(wanted & tied[:, None])
        moved = option != base[item]
        head, need = self.head[item[moved]], self.needs[option[moved]]
        open_to = np.zeros((len(base), self._width), bool)
        open_to[head, need] = open_to[head, base[head]] = open_to[head, 0] = True
        return wanted | (open_to[self.head][:, self.needs] & tied[:, None])

    def followers_of(self, items: Ints) -> tuple[Ints, Ints]:
        """Pairs of a place in `items` and a follower: the item itself, or each that it leads."""
        place, follower = self._touches[items].nonzero()
        return place.astype(np.intp), self.followers[follower]
