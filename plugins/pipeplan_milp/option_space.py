"""A table of options as paths of one work each, so that one method serves every problem."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeplan import Floats, Ints, OptionProblem, PathSpace, Rows, Shortlist
from pipeplan_milp.candidates import heads_of


class OptionSpace(PathSpace):
    def __init__(self, problem: OptionProblem, further: Rows | None = None) -> None:
        parts = [problem.rows, further] if further else [problem.rows]
        self._cost, self.ties = problem.cost, problem.ties
        self._use = csr_array(vstack([rows.matrix for rows in parts], format="csr").T)
        self.keys: Sequence[Hashable] = [key for rows in parts for key in rows.keys]
        self.upper = np.concatenate([rows.upper for rows in parts]).astype(float)
        self.weight = np.concatenate([rows.weight for rows in parts]).astype(float)
        self.tolerance = 1e-13 * np.abs(self.upper)
        self._head = heads_of(self.ties, len(self._cost))
        spread = np.nanmax(finite := np.where(np.isfinite(self._cost), self._cost, np.nan), axis=1)
        spread -= np.nanmin(finite, axis=1)
        own = np.maximum(spread, 1e-3 * np.median(spread[spread > 0]) if spread.any() else 1)
        self.sizes = np.maximum(own, np.bincount(self._head, own, len(own)))

    def columns(self, item: Ints, path: Ints) -> tuple[Floats, "csr_array[Any]"]:
        return self._cost[item, path[:, 0]], self._use[item * self._cost.shape[1] + path[:, 0]]

    def shortlist(
        self,
        prices: Floats,
        *,
        most: int = 1,
        reach: float = 0.0,
        within: float = 0.0,
        cost_weight: float = 1.0,
        every: int = 1,
    ) -> Shortlist:
        is_open, head = np.isfinite(self._cost), self._head
        priced = cost_weight * np.where(is_open, self._cost, 0) + (self._use @ prices).reshape(
            is_open.shape
        )
        priced[~is_open] = np.inf
        led = np.flatnonzero(head != np.arange(len(head)))
        totals = priced.copy()  # a leader's will hold its followers' best too
        if self.ties:
            needs = self.ties.needs
            best = np.column_stack(
                [priced[led][:, needs == n].min(1, initial=np.inf) for n in range(needs.max() + 1)]
            )
            best = np.minimum(best, best[:, :1])  # followers × needs
            np.add.at(totals[:, : best.shape[1]], head[led], best)
        least = np.delete(totals.min(axis=1), led)
        regret = totals - totals.min(axis=1, keepdims=True)
        limit = np.full(len(head), within) if within else reach * self.sizes
        place = regret.argsort(axis=1, kind="stable").argsort(axis=1, kind="stable")
        listed = (regret <= limit[:, None]) & (place < most) & np.isfinite(regret)
        if self.ties:
            dug = regret[head[led], : best.shape[1]]
            rest = dug - np.where(
                np.isfinite(best), best, 0
            )  # the block's regret, less this item's part
            rest[:, 0] = rest.min(axis=1)
            regret[led] = priced[led] + rest[:, needs]
            to_beat = np.where(listed[head[led], : best.shape[1]], best, -np.inf)
            to_beat[:, 0] = to_beat.max(axis=1)
            behind = np.where(is_open[led], priced[led], 0) - to_beat[:, needs]
            listed[led] = is_open[led] & (behind < np.inf) & (behind <= limit[led, None])
        left_out = float(regret[~listed].min(initial=np.inf))
        listed[np.unique(head, return_inverse=True)[1] % every != 0] = False
        item, option = np.nonzero(listed)
        bound = float(least.sum() - prices @ self.upper)
        return Shortlist(item, option[:, None], regret[item, option], bound, left_out)
