"""A value by pipe and year, under each option.

Option 0 is repair only; option `1 + m * T + y` is measure `m` in year `y` of `T`.
"""

from dataclasses import dataclass

import numpy as np

from pipeplan import Floats, Ints


@dataclass(frozen=True)
class Course:
    """A value by pipe and year: for the old pipe, and for each action by years since it."""

    old: Floats
    new: list[Floats]
    lag: int = 0  # years after the action that the old value still holds for

    def under(self, plan: Ints) -> Floats:
        """Pipes × years."""
        values, years = self.old.copy(), self.old.shape[1]
        for option in np.unique(plan[plan > 0]):
            action, year = divmod(int(option) - 1, years)
            chosen = np.flatnonzero(plan == option)
            values[chosen, year + self.lag :] = self.new[action][chosen, self.lag : years - year]
        return values

    def in_year(self, year: int, pipes: Ints | slice = slice(None)) -> Floats:
        """Pipes × options."""
        years = self.old.shape[1]
        values = np.repeat(self.old[pipes, year, None], 1 + len(self.new) * years, axis=1)
        for action, new in enumerate(self.new):
            since = new[pipes, self.lag : year + 1][:, ::-1]
            values[:, 1 + action * years :][:, : since.shape[1]] = since
        return values

    def total(self, worth: Floats) -> Floats:
        """Pipes × options: the sum over the years, each times its worth."""
        years = len(worth)
        step, start = np.arange(years)[:, None], np.arange(years)
        before = np.where(step < start + self.lag, worth[step], 0)
        after = np.where(
            (step >= self.lag) & (step + start < years), worth[(step + start) % years], 0
        )
        until = self.old @ before
        return np.hstack([self.old @ worth[:, None], *(until + new @ after for new in self.new)])
