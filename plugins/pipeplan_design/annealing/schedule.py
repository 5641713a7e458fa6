"""How long each round of annealing lasts, and how it cools."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat

from pipeplan import Search
from pipeplan_design.annealing.chains import ChainPopulation
from pipeplan_design.annealing.settings import AnnealingSettings
from pipeplan_design.hydraulics.batch_evaluator import BatchEvaluator

POPULATIONS = 2  # fixed, so that a seed gives the same design on any number of cores
_HOT, _COLD = 4, 0.03  # in typical costs of one size
_STAGES = 60
_SETTLED = 100  # steps a variable, in a round long enough for its having no gain to count


class Schedule:
    """Work is counted in nominal seconds, not timed, so that a seed gives one design. Only under a
    time limit does the last round follow the clock."""

    def __init__(
        self,
        evaluator: BatchEvaluator,
        search: Search,
        settings: AnnealingSettings,
        share: float = 1,
    ) -> None:
        self._search, self._variables = search, len(evaluator.variables.choices)
        links = len(evaluator.energy_balance.ends)
        if all(model.compiled for model in evaluator.models):
            self.chains = 8 * min(max(round(400 / links), 1), 8)
            step_s = 1.5e-4 + self.chains * links * 4e-8
        else:
            self.chains, step_s = 2, 2e-3 + links * 3e-6
        self._step_s = step_s * len(evaluator.cases)
        self._timed = search.seconds_left < math.inf
        self._keep_s = search.seconds_left * (1 - 0.96 * share) + 0.2
        self._left_s = math.inf if self._timed else settings.effort_s * share
        designs_left = (settings.max_evaluations or math.inf) - search.evaluations
        steps = designs_left / POPULATIONS / self.chains
        self._left_s = min(self._left_s, steps * self._step_s * share)
        allowed_s = math.inf if self._timed else max(1.7 * self._left_s, 100 * share)
        self._by = time.monotonic() + allowed_s
        self._next_s, self.last, self.sweeps = 0.5, False, 0.0

    def round(self, populations: list[ChainPopulation], stage: str) -> Iterator[float]:
        """Cool the populations once, giving the share done after each stage."""
        by_clock = self._search.seconds_left - self._keep_s if self._timed else math.inf
        self.last = min(self._left_s, by_clock) < 3 * self._next_s
        seconds = min(self._left_s, by_clock) if self.last else self._next_s
        clocked, start = self.last and by_clock < self._left_s, time.monotonic()
        self.sweeps = max(seconds, 0) / self._step_s / self._variables
        self._left_s -= seconds
        self._next_s *= 2 if self.sweeps >= _SETTLED else 4
        # A short round cannot afford to melt the design that it starts from.
        hot = max(_HOT * min(self.sweeps / (3 * _SETTLED), 1), 2 * _COLD)
        stages = max(_STAGES, math.ceil(4 * seconds))
        steps, done = max(round(seconds / self._step_s / stages), 1), 0.0
        with ThreadPoolExecutor(POPULATIONS) as pool:
            while done < 1 - 1e-9 and not self._search.should_stop:
                self._search.context.progress(stage, round(done, 2))
                heat = hot * (_COLD / hot) ** done
                list(pool.map(ChainPopulation.advance, populations, repeat(steps), repeat(heat)))
                self._search.evaluations += steps * self.chains * len(populations)
                passed_s = time.monotonic() - start
                done = passed_s / max(seconds, 1e-3) if clocked else done + 1 / stages
                # A slow or busy computer cools faster, so as to end in time all the same.
                done = max(done, passed_s / max(self._by - start, 1e-3))
                yield min(done, 1)
        self.last |= self._search.should_stop or time.monotonic() > self._by

    @property
    def conclusive(self) -> bool:
        """Whether the last round was long enough for its having no gain to count."""
        return self.sweeps >= _SETTLED
