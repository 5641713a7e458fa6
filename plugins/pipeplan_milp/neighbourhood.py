"""The choices that some candidates leave open: what the annealing and the MILP work on."""

import numpy as np
from scipy.sparse import csr_array

from pipeplan import Assessment, Floats, Ints, PathSpace
from pipeplan_milp.blocks import Paths, quotas_of, whole_blocks
from pipeplan_milp.candidates import Candidates, heads_of, least_of_each, needs_of


class Neighbourhood:
    """Only the items with a choice are here, numbered from 0, each with its *moves*, the least
    regret first. Costs and uses count from those first moves. A *choice* is a move for each."""

    def __init__(
        self, space: PathSpace, upper: Floats, candidates: Candidates, prices: Floats
    ) -> None:
        self.space, self.prices, self._candidates = space, prices, candidates
        self._upper = upper
        item, items = candidates.item, len(space.sizes)
        priced, head = candidates.cost + candidates.use @ prices, heads_of(space.ties, items)
        self._base = least_of_each(item, priced)
        is_free = np.bincount(item, minlength=items) > 1
        is_free[head[is_free]] = True
        self._free, places = np.flatnonzero(is_free), np.flatnonzero(is_free[item])
        self._moves = places[np.lexsort((priced[places], item[places]))]
        number, base = np.cumsum(is_free) - 1, self._base[item[self._moves]]
        self.item = number[item[self._moves]]  # by move, as are the next four
        self.cost = candidates.cost[self._moves] - candidates.cost[base]
        self.use = csr_array(candidates.use[self._moves] - candidates.use[base])
        self.regret = priced[self._moves] - priced[base]
        need = needs_of(space.ties, item, candidates.path)
        size, least = quotas_of(space.quotas, item, need)
        settled = np.bincount(head[item], size * (need > 0) * ~is_free[item], items)
        self.need, self.quota_size = need[self._moves], size[self._moves]
        self.quota = np.maximum(least - settled[item], 0)[self._moves]
        self.start = np.searchsorted(self.item, np.arange(len(self._free) + 1))  # by item
        self.head, self.sizes = number[head[self._free]], space.sizes[self._free]
        self.room = upper - np.bincount(self._base, minlength=len(item)) @ candidates.use
        self.base_cost = float(candidates.cost[self._base].sum())

    def __len__(self) -> int:
        """How many moves there are besides one for each item."""
        return len(self.item) - len(self.head)

    def least_regret(self) -> Ints:
        """The best choice at the prices, within the ties."""
        head = self.head[self.item]
        if (head == self.item).all():
            return self.start[:-1].copy()
        moves = Paths(self.item, head, self.need, self.regret, self.quota_size, self.quota)
        whole, move = whole_blocks(moves)
        totals = np.bincount(whole, self.regret[move]).astype(float)
        best = least_of_each(self.item[move[: len(totals)]], totals)
        return np.sort(move[np.isin(whole, best)])

    def narrowed(self, choice: Ints, moves: int, random: np.random.Generator) -> "Neighbourhood":
        """With only this choice and about so many promising moves, picked partly at random."""
        size = (
            np.bincount(self.item, abs(self.use) @ self.prices) / np.diff(self.start)
            + 1e-3 * self.sizes
        )
        # Small items have small regrets. Dividing by size now and then gives the big ones a turn.
        handicap = random.lognormal(0, 1, len(size)) / size ** random.uniform()
        handicap /= 1 + 30 * self.regret[choice] / size  # favours misplaced items
        is_head = self.head[self.item] == self.item
        score = np.where(
            is_head, (self.regret + 1e-6 * size[self.item]) * handicap[self.item], np.inf
        )
        score[choice] = np.inf
        number = min(moves * int(is_head.sum()) // len(score), int(np.isfinite(score).sum()))
        picked = np.argsort(score)[:number]
        # With a leader's move come those of its followers that go with it, or with its present one.
        open_to = np.zeros((len(self.head), self.need.max() + 1), bool)  # leaders × needs
        leaders = self.item[picked]
        open_to[leaders, self.need[picked]] = open_to[leaders, self.need[choice[leaders]]] = True
        open_to[leaders, 0] = True
        led = np.flatnonzero(~is_head & open_to[self.head[self.item], self.need])
        kept = np.union1d(self._chosen(choice), self._moves[np.append(picked, led)])
        return Neighbourhood(self.space, self._upper, self._candidates.only(kept), self.prices)

    def _chosen(self, choice: Ints) -> Ints:
        chosen = self._base.copy()
        chosen[self._free] = self._moves[choice]
        return chosen

    def choice_of(self, plan: Ints) -> Ints:
        """Its paths must be among the candidates."""
        move = np.zeros(len(self._candidates.key), np.intp)
        move[self._moves] = np.arange(len(self._moves))
        return move[self._candidates.of_plan(plan)[self._free]]

    def plan_of(self, choice: Ints) -> Ints:
        plan = self._candidates.path[self._chosen(choice)]
        return plan[:, : max(1, int(plan.any(axis=0).sum()))]

    def over(self, choice: Ints) -> Floats:
        """By row: the use less the limit."""
        return np.asarray(np.bincount(choice, minlength=len(self.item)) @ self.use - self.room)

    def rank(self, choice: Ints) -> Assessment:
        over = self.over(choice)
        violation = np.where(over > self.space.tolerance, over, 0) @ self.space.weight
        return Assessment(float(violation), self.base_cost + float(self.cost[choice].sum()))
