"""Keeps the approximate rows that guide the search, and learns from where they were wrong."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from pipeplan import Assessment, Bools, Floats, Ints, OptionProblem
from pipeplan_milp.programme import Programme

_MEMORY = 5  # rounds that a row is kept after it last mattered


class Guide:
    def __init__(self, problem: OptionProblem, exact: Programme) -> None:
        self.needed = False  # no rows are made until a cheap plan breaks a limit that they cover
        self._problem, self._exact = problem, exact
        self._keys: Sequence[Hashable] = ()
        self._rounds_left: dict[Hashable, int] = {}
        self._cushion: dict[Hashable, float] = {}
        self._misses = 0

    def learn(self, programme: Programme, plan: Ints, verdict: Assessment) -> bool:
        """Compare the true verdict on a plan with the rows'. True if the rows were too hopeful."""
        missed = verdict.violation > programme.violation(plan) * 1.05
        self._misses = (self._misses + 1) * (missed and self.needed)
        self.needed |= missed
        return missed

    def programme_at(self, plan: Ints) -> Programme:
        """The exact rows, and the approximate ones as they stand at this plan."""
        exact, keep = self._exact, [key for key, left in self._rounds_left.items() if left > 0]
        rows = self._problem.linearise(plan, keep, self._misses > 0) if self.needed else None
        if rows is None:
            return exact
        spare = rows.upper - rows.matrix[:, exact.columns(plan)].sum(axis=1)
        self._keys, self._rounds_left = rows.keys, {k: self._rounds_left[k] - 1 for k in keep}
        self._remember(spare < 0)
        # Where the last rows promised more than the plan gave, ask for a little extra.
        extra = np.maximum(-spare, 0) * min(self._misses, 4) / 8
        cushion = extra + [self._cushion.get(key, 0) / 2 for key in rows.keys]
        self._cushion = dict(zip(rows.keys, cushion, strict=True))
        upper = rows.upper - np.where(spare < 0, cushion, np.minimum(cushion, spare / 2))
        parts = [self._problem.rows, replace(rows, upper=upper)]
        return Programme.of(exact.cost, parts, exact.penalty, exact.teams)

    def note_prices(self, duals: Floats) -> None:
        """Keep the rows that bind in the latest programme's relaxation."""
        self._remember(duals[len(self._exact.upper) :] > 0)

    def _remember(self, marked: Bools) -> None:
        self._rounds_left.update(
            {self._keys[row]: _MEMORY for row in np.flatnonzero(marked).tolist()}
        )
