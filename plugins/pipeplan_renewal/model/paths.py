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
