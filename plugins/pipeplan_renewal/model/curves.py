"""A value for each pipe and year, such as its breaks, that depends on its latest work."""

from dataclasses import dataclass, replace

import numpy as np

from pipeplan import Floats, Ints
from pipeplan_renewal.model.paths import Paths, split

FOR_EVER = 10_000  # years
SINCE_WORK, BY_YEAR = 0, 1  # strides
_PIPES_AT_ONCE = 2048  # so that the steps between stay in the processor's cache


@dataclass(frozen=True)
class Effect:
    """A curve after one intervention. `k` years after a work in year `y`, a pipe's value is at
    `y * stride + k` in its row, so a longer stride makes the row a table of both."""

    values: Floats  # a row for each pipe
    stride: int = SINCE_WORK
    lasts: int = FOR_EVER  # once `k` is past this, the old pipe's value holds again
    row: Ints | None = None  # by pipe, where only those that it suits have rows

    def rows(self, pipes: Ints) -> Ints:
        return pipes if self.row is None else self.row[pipes]


@dataclass(frozen=True)
class Curve:
    old: Floats  # pipes × years, with no works
    after: list[Effect]  # by intervention
    lag: int = 0  # 1 if a work shows only from the next year

    def times(self, by_pipe: Floats) -> "Curve":
        if (by_pipe == 1).all():
            return self
        after = [replace(each, values=each.values * by_pipe[:, None]) for each in self.after]
        return Curve(self.old * by_pipe[:, None], after, self.lag)

    def under(self, paths: Paths, pipes: Ints | None = None) -> Floats:
        """Paths × years. The paths are those of these pipes: by default, of all."""
        years = paths.years
        values = self.old[:, :years].copy() if pipes is None else self.old[pipes, :years]
        pipes = np.arange(len(self.old)) if pipes is None else pipes
        # Each work overwrites the years after it. Only a first work can wear out.
        for options in paths.options.T:
            working = np.flatnonzero(options)
            working = working[np.argsort(options[working], kind="stable")]
            listed, starts = np.unique(options[working], return_index=True)
            for option, these in zip(listed.tolist(), np.split(working, starts[1:]), strict=False):
                intervention, year = divmod(option - 1, years)
                effect = self.after[intervention]
                span, first = min(years - year, effect.lasts + 1), year * effect.stride
                after = effect.values[effect.rows(pipes[these]), first + self.lag : first + span]
                values[these, year + self.lag : year + span] = after
        return values

    def in_last_year(self, paths: Paths) -> Floats:
        """By pipe: the last column of `under`."""
        last = paths.years - 1
        values = self.old[:, last].copy()
        for options in paths.options.T:
            intervention, year = split(options, paths.years)
            since = last - year
            for number, effect in enumerate(self.after):
                shows = (intervention == number) & (self.lag <= since) & (since <= effect.lasts)
                pipes = np.flatnonzero(shows)
                places = year[pipes] * effect.stride + since[pipes]
                values[pipes] = effect.values[effect.rows(pipes), places]
        return values

    def in_year(self, year: int, years: int, pipes: Ints) -> Floats:
        """Pipes × options: the value in one year, if that option is the pipe's latest work."""
        values = np.repeat(self.old[pipes, year, None], 1 + len(self.after) * years, axis=1)
        for intervention, effect in enumerate(self.after):
            work = np.arange(max(year - effect.lasts, 0), min(year + 1 - self.lag, years))
            places = work * effect.stride + year - work
            values[:, 1 + intervention * years + work] = effect.values[
                effect.rows(pipes)[:, None], places
            ]
        return values

    def add_totals(self, totals: Floats, worth: Floats) -> None:
        """To pipes × options: the sum over the years, each times its worth, for works that last."""
        years = len(worth)
        # These are steps × years of work. A step is a year, or a year since the work.
        step, work = np.arange(years)[:, None], np.arange(years)
        worth_before = np.where(step < work + self.lag, worth[step], 0)
        counts = (step >= self.lag) & (step + work < years)
        worth_after = {
            SINCE_WORK: np.where(counts, worth[(step + work) % years], 0),
            BY_YEAR: worth[step] - worth_before,
        }
        for start in range(0, len(totals), _PIPES_AT_ONCE):
            these = slice(start, start + _PIPES_AT_ONCE)
            before = self.old[these] @ worth_before
            totals[these, 0] += self.old[these] @ worth
            for number, effect in enumerate(self.after):
                options = slice(1 + number * years, 1 + (number + 1) * years)
                totals[these, options] += before + effect.values[these] @ worth_after[effect.stride]
