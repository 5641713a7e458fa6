"""Approximate rows for limits that are not linear, such as pressure. They only steer the search,
and learn from where they were wrong."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from pipeplan import Assessment, Bools, Floats, Ints, OptionProblem
from pipeplan_milp.integer_programme import IntegerProgramme

_MEMORY = 5  # rounds that a row is kept after it last mattered


class PressureRows:
    def __init__(self, problem: OptionProblem, exact: IntegerProgramme) -> None:
        self.needed = False  # no rows are made until a cheap plan breaks a limit that they cover
        self._problem, self._exact = problem, exact
        self._keys: Sequence[Hashable] = ()
        self._rounds_left: dict[Hashable, int] = {}
        self._cushion: dict[Hashable, float] = {}
        self._misses = 0  # in a row

    def learn(self, programme: IntegerProgramme, plan: Ints, verdict: Assessment) -> bool:
        """Compare the true verdict on a plan with the rows'. True if the rows were too hopeful."""
        missed = verdict.violation > programme.violation(plan) * 1.05
        self._misses = self._misses + 1 if missed and self.needed else 0
        self.needed |= missed
        return missed

    def programme_at(self, plan: Ints) -> IntegerProgramme:
        """The exact rows, and the approximate ones as they stand at this plan."""
        exact, cautious = self._exact, self._misses > 0
        keep = [key for key, left in self._rounds_left.items() if left > 0]
        rows = self._problem.linearise(plan, keep, cautious) if self.needed else None
        if rows is None:
            return exact
        spare = rows.upper - rows.matrix[:, exact.columns(plan)].sum(axis=1)
        self._keys = rows.keys
        self._rounds_left = {key: self._rounds_left[key] - 1 for key in keep}
        self._remember(spare < 0)
        cushioned = replace(rows, upper=rows.upper - self._next_cushions(spare))
        parts = [self._problem.rows, cushioned]
        return IntegerProgramme.of(exact.cost, parts, exact.penalty, exact.ties)

    def note_prices(self, duals: Floats) -> None:
        """Keep the rows that bind in the latest programme's relaxation."""
        self._remember(duals[len(self._exact.upper) :] > 0)

    def _next_cushions(self, spare: Floats) -> Floats:
        """By row. Where the last rows promised more than the plan gave, ask for a little extra."""
        shortfall = np.maximum(-spare, 0)
        carried_over = [self._cushion.get(key, 0) / 2 for key in self._keys]
        cushion = shortfall * min(self._misses, 4) / 8 + carried_over
        self._cushion = dict(zip(self._keys, cushion, strict=True))
        # A row that the plan keeps must stay within its reach.
        return np.asarray(np.where(spare < 0, cushion, np.minimum(cushion, spare / 2)))

    def _remember(self, marked: Bools) -> None:
        for row in np.flatnonzero(marked).tolist():
            self._rounds_left[self._keys[row]] = _MEMORY
