"""The genetic algorithm of Park, Geem, Kim and Kim."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, PositiveInt

from pipeplan import Ints, Search, SearchProblem
from pipeplan_search.search_run import SearchRun
from pipeplan_search.settings import Chance, Evolutionary


class Genetic(Evolutionary):
    """An elitist genetic algorithm with uniform crossover, on binary chromosomes."""

    name = "genetic"

    population: Annotated[int, Field(ge=4, le=10_000)] = 100
    """Chromosomes in a generation."""
    crossover: Chance = 0.9
    """The chance that two parents are mixed."""
    mutation: Chance | None = None
    """The chance that a bit flips. By default, one bit a chromosome, and at most 0.05."""
    patience: PositiveInt = 100
    """Start afresh after this many generations with no gain."""

    def optimize(self, problem: SearchProblem[Any], search: Search) -> None:
        run = SearchRun(problem, search, self)
        random, size, choices = run.random, self.population, run.choices
        widths = np.ceil(np.log2(choices)).astype(np.intp)
        gene = np.repeat(np.arange(len(widths)), widths)  # by bit
        place = np.arange(len(gene)) - np.repeat(np.cumsum(widths) - widths, widths)
        mutation = min(1 / max(len(gene), 1), 0.05) if self.mutation is None else self.mutation

        def masks(chance: float) -> Ints:
            """A chromosome is a code for each gene. This picks some of their bits."""
            row, bit = np.nonzero(random.random((size, len(gene)), np.float32) < chance)
            picked = np.bincount(row * len(widths) + gene[bit], 1 << place[bit], size * len(widths))
            return picked.astype(np.intp).reshape(size, -1)

        def decoded(codes: Ints) -> Ints:
            # Gray code, in which neighbouring values are one bit apart.
            for shift in (1, 2, 4, 8):
                codes = codes ^ (codes >> shift)
            return codes * choices >> widths

        seeds = (run.starts[:size] * 2**widths + choices - 1) // choices
        idle, codes, fitness = self.patience, seeds ^ (seeds >> 1), np.zeros(0)
        while run.going("Breeding"):
            if idle >= self.patience:
                known, codes, idle = codes[: 0 if len(fitness) else size], masks(0.5), 0
                codes[: len(known)] = known
                fitness = run.fitness(decoded(codes))
            rivals = random.integers(size, size=(2, 2, size))
            mothers, fathers = codes[np.where(fitness[rivals[0]] < fitness[rivals[1]], *rivals)]
            mixed = masks(0.5) * (random.random((size, 1)) < self.crossover)
            children = (mothers & ~mixed | fathers & mixed) ^ masks(mutation)
            scores, elite = run.fitness(decoded(children)), fitness.argmin()
            idle = 0 if scores.min() < fitness[elite] else idle + 1
            children[scores.argmax()], scores[scores.argmax()] = codes[elite], fitness[elite]
            codes, fitness = children, scores
