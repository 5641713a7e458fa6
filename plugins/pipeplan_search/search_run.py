"""One run of a method: it judges genes, keeps the best, and offers that to the search."""

from typing import Any

import numpy as np

from pipeplan import Assessment, Floats, Ints, Search, SearchProblem
from pipeplan_search.settings import Evolutionary

_OFFER_EVERY = 0.02  # of the run


class SearchRun:
    def __init__(self, problem: SearchProblem[Any], search: Search, settings: Evolutionary) -> None:
        self.choices, self.random = problem.choices, np.random.default_rng(settings.seed)
        self._problem, self._search, self._settings = problem, search, settings
        self._seconds, self._offered, self._offered_at = search.seconds_left, False, -1.0
        self._best, self._genes, self._unit = Assessment(np.inf, np.inf), self.choices - 1, 0.0
        self.starts = problem.starting_genes()
        self.fitness(self.starts)

    @property
    def done(self) -> float:
        """The share of the run that has passed."""
        by_clock = (
            1 - self._search.seconds_left / self._seconds if 0 < self._seconds < np.inf else 0
        )
        by_count = self._search.evaluations / self._settings.max_evaluations
        # The clock counts only when it is clearly the limit, so that a seed gives one plan.
        return by_clock if by_clock > 2 * by_count + 0.1 else by_count

    def going(self, stage: str) -> bool:
        stop = self._search.should_stop
        if stop or self.done > self._offered_at + _OFFER_EVERY:
            self._offered_at = self.done
            self._search.context.progress(stage, min(self.done, 1))
            if not self._offered:
                self._search.offer(self._problem.plan_of(self._genes))
                self._offered = True
        return not stop

    def at_random(self, rows: int) -> Ints:
        return self.random.integers(self.choices, size=(rows, len(self.choices)), dtype=np.intp)

    def fitness(self, genes: Ints, cutoff: float = np.inf) -> Floats:
        """Cost, plus a penalty in proportion to the violation and a small one for having any."""
        cost, violation = self._problem.evaluate(genes, max(cutoff, self._best.cost))
        self._search.evaluations += len(genes)
        row = np.lexsort((cost, violation))[0]
        if (found := Assessment(float(violation[row]), float(cost[row]))) < self._best:
            self._best, self._genes, self._offered = found, genes[row].copy(), False
        self._unit = self._unit or self._settings.penalty * abs(found.cost) or 1.0
        return np.asarray(cost + self._unit * (violation + 0.1 * (violation > 0)))
