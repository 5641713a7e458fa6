"""A value for each pipe and year, such as its breaks, that depends on its latest work."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Floats, Ints
from pipeplan_renewal.model.paths import Paths


@dataclass(frozen=True)
class Curve:
    old: Floats  # pipes × years, with no works
    after: list[Floats]  # for each intervention: pipes × years since it
    lag: int = 0  # 1 if a work shows only from the next year

    def under(self, paths: Paths) -> Floats:
        """Pipes × years."""
        years = paths.years
        values = self.old[:, :years].copy()
        for options in paths.options.T:  # each work overwrites the years after it
            for option in np.unique(options[options > 0]).tolist():
                intervention, year = divmod(option - 1, years)
                pipes = np.flatnonzero(options == option)
                since = slice(self.lag, years - year)
                values[pipes, year + self.lag :] = self.after[intervention][pipes, since]
        return values

    def in_year(self, year: int, pipes: Ints | slice = slice(None)) -> Floats:
        """Pipes × options: the value in one year, if that option is the pipe's only work."""
        years = self.old.shape[1]
        values = np.repeat(self.old[pipes, year, None], 1 + len(self.after) * years, axis=1)
        for intervention, after in enumerate(self.after):
            by_year_of_work = after[pipes, self.lag : year + 1][:, ::-1]
            first = 1 + intervention * years
            values[:, first : first + by_year_of_work.shape[1]] = by_year_of_work
        return values

    def total(self, worth: Floats) -> Floats:
        """Pipes × options: the sum over the years, each times its worth."""
        years = len(worth)
        # Both are steps × years of work. A step is a year of the old pipe, or a year since.
        step, work = np.arange(years)[:, None], np.arange(years)
        worth_before = np.where(step < work + self.lag, worth[step], 0)
        counts = (step >= self.lag) & (step + work < years)
        worth_after = np.where(counts, worth[(step + work) % years], 0)
        before = self.old @ worth_before
        with_works = (before + after @ worth_after for after in self.after)
        return np.hstack([self.old @ worth[:, None], *with_works])
