"""A pipe's path is its works in order. A plan is a path for each pipe.

A work is numbered as an *option*: `1 + i * years + y` is intervention `i` in year `y`, both
counted from 0. Option 0 is no work, so a path of nothing but 0 is repair only.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pipeplan import Ints


def option_of(intervention: Ints | int, year: Ints | int, years: int) -> Ints:
    return np.asarray(1 + intervention * years + year)


def split(options: Ints, years: int) -> tuple[Ints, Ints]:
    """Each option's intervention and year. The intervention is -1 for no work."""
    return np.divmod(options - 1, years)


class Works(NamedTuple):
    """A row for each work, by pipe and then by year."""

    pipe: Ints
    intervention: Ints
    year: Ints


@dataclass(frozen=True)
class Paths:
    options: Ints  # pipes × works, filled up with 0
    years: int

    @classmethod
    def single(cls, options: Ints, years: int) -> Self:
        """From one option for each pipe."""
        return cls(options[:, None], years)

    @classmethod
    def repair_only(cls, pipes: int, years: int) -> Self:
        return cls(np.zeros((pipes, 1), np.intp), years)

    @classmethod
    def of(cls, works: Works, pipes: int, years: int) -> Self:
        """From works in any order."""
        order = np.lexsort((works.year, works.pipe))
        pipe = works.pipe[order]
        step = np.arange(len(pipe)) - np.searchsorted(pipe, pipe)
        options = np.zeros((pipes, step.max(initial=0) + 1), np.intp)
        options[pipe, step] = option_of(works.intervention, works.year, years)[order]
        return cls(options, years)

    @property
    def first(self) -> Ints:
        return self.options[:, 0]

    @cached_property
    def works(self) -> Works:
        pipe, step = np.nonzero(self.options)
        return Works(pipe, *split(self.options[pipe, step], self.years))

    def changed(self, pipe: int, path: Ints) -> "Paths":
        """The same plan, but for one pipe."""
        options = np.pad(self.options, ((0, 0), (0, max(len(path) - self.options.shape[1], 0))))
        options[pipe] = 0
        options[pipe, : len(path)] = path
        return Paths(options, self.years)

    @property
    def last(self) -> Ints:
        steps = np.maximum(np.count_nonzero(self.options, axis=1) - 1, 0)
        return np.asarray(self.options[np.arange(len(self.options)), steps])

    def in_force(self) -> Ints:
        """Pipes × years: the latest work so far, as an option."""
        latest = np.zeros((len(self.options), self.years), np.intp)
        for options in self.options.T:
            year = np.where(options > 0, split(options, self.years)[1], self.years)
            np.copyto(latest, options[:, None], where=np.arange(self.years) >= year[:, None])
        return latest

    def renumbered(self, years: int) -> "Paths":
        """The same works, as options of a longer span of years."""
        intervention, year = split(self.options, self.years)
        return Paths(np.where(self.options > 0, option_of(intervention, year, years), 0), years)

    def continued(self, following: np.ndarray, pipes: Ints | None = None) -> "Paths":
        """With further works: `following`, pipes × options, has the one after each, or 0."""
        rows = np.arange(len(self.options))
        pipes = rows if pipes is None else pipes
        options, step = self.options.copy(), np.count_nonzero(self.options, axis=1)
        upcoming = following[pipes, self.last]
        while len(rows := rows[upcoming > 0]):
            upcoming = upcoming[upcoming > 0]
            if step[rows].max() == options.shape[1]:
                options = np.pad(options, ((0, 0), (0, 1)))
            options[rows, step[rows]] = upcoming
            step[rows] += 1
            upcoming = following[pipes[rows], upcoming]
        return Paths(options, self.years)
