"""Harmony search, and the two later forms in Baek et al. The paper leaves their schedules open."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pipeplan import Ints, Search, SearchProblem
from pipeplan_search.search_run import SearchRun
from pipeplan_search.settings import Chance, Evolutionary


class Harmony(Evolutionary):
    """Harmony search: new plans from a memory of the best, at fixed rates."""

    name = "harmony"

    memory: Annotated[int, Field(ge=2, le=10_000)] = 60
    """Plans in the memory, and new plans in a batch."""
    hmcr: Chance | None = None
    """The chance that a variable comes from memory. By default, all but one variable a plan."""
    par: Chance | None = None
    """The chance that it then moves to a neighbouring value. By default, two variables a plan."""

    def optimize(self, problem: SearchProblem[Any], search: Search) -> None:
        run = SearchRun(problem, search, self)
        memory = np.vstack([run.starts, run.at_random(self.memory)])[: self.memory]
        fitness, variables = run.fitness(memory), len(run.choices)
        names = run.random.integers(2**62, size=variables)
        rates = (
            min(1 / variables, 0.1) if self.hmcr is None else 1 - self.hmcr,
            min(2 / variables, 0.3) if self.par is None else self.par,
        )
        while run.going("Improvising"):
            anew, moved = run.random.random((2, self.memory, variables)) / self.ease(run)
            new = self.recall(memory, run) + (moved < rates[1]) * self.pitch(run)
            new = np.where(
                anew < rates[0], run.at_random(self.memory), np.clip(new, 0, run.choices - 1)
            )
            memory = np.vstack([memory, new])
            fitness = np.append(fitness, run.fitness(new, fitness.max()))
            distinct = np.unique(memory @ names, return_index=True)[1]  # copies would crowd it
            kept = distinct[np.argsort(fitness[distinct], kind="stable")[: self.memory]]
            memory, fitness = memory[kept], fitness[kept]

    def recall(self, memory: Ints, run: SearchRun) -> Ints:
        """Each variable from any harmony. The memory is in order, the best first."""
        rows = run.random.integers(len(memory), size=(self.memory, memory.shape[1]))
        return np.take_along_axis(memory, rows, axis=0)

    def pitch(self, run: SearchRun) -> Ints:
        return 2 * run.random.integers(2, size=(self.memory, len(run.choices))) - 1

    def ease(self, run: SearchRun) -> float:
        """Multiplies both PAR and 1 - HMCR."""
        return 1.0


class Modified(Harmony):
    """Modified harmony search: better plans are recalled more, and a pitch may move further."""

    name = "mhs"

    def recall(self, memory: Ints, run: SearchRun) -> Ints:
        rows = run.random.integers(len(memory), size=(2, self.memory, memory.shape[1]))
        return np.take_along_axis(memory, rows.min(axis=0), axis=0)

    def pitch(self, run: SearchRun) -> Ints:
        steps = super().pitch(run)
        return steps * run.random.geometric(0.6, steps.shape)


class Revised(Modified):
    """Revised harmony search: every plan in memory is varied at once, less as the run goes on."""

    name = "rehs"

    def recall(self, memory: Ints, run: SearchRun) -> Ints:
        own = np.resize(memory, (self.memory, memory.shape[1]))
        others = super().recall(memory, run)
        return np.where(
            run.random.random(own.shape) < run.random.random((self.memory, 1)), own, others
        )

    def ease(self, run: SearchRun) -> float:
        return float(3 * 0.1**run.done)
