"""Which works each pipe may have."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Bools, Floats
from pipeplan_renewal.model.paths import Paths, split


@dataclass(frozen=True)
class Succession:
    """Which intervention can follow which. Only renewals follow."""

    follows: Bools  # pipes × the earlier intervention × the later
    renews: Bools  # by intervention
    oldest: Floats  # by intervention
    age: Floats  # by pipe, at the start


@dataclass(frozen=True)
class Choices:
    first: Bools  # pipes × options; a pipe that may not take option 0 must have works
    later: Bools  # the same, for works after the first
    succession: Succession
    committed: Bools  # by pipe
    excluded: Bools  # by pipe: left out of the plan and its totals

    @property
    def years(self) -> int:
        return int(self.first.shape[1] - 1) // len(self.succession.renews)

    @property
    def ever(self) -> Bools:
        """Pipes × options: as a first work or as a later one."""
        return self.first | self.later

    def broken_by(self, paths: Paths) -> Bools:
        """The pipes whose paths are not allowed."""
        broken: Bools = ~self.first[np.arange(len(self.first)), paths.first]
        rules = self.succession
        for earlier, later in zip(paths.options.T, paths.options.T[1:], strict=False):
            pipe = np.flatnonzero(later)
            (was, then), (work, year) = (split(o[pipe], paths.years) for o in (earlier, later))
            age = np.where(rules.renews[was], year - then, rules.age[pipe] + year)
            suits = rules.follows[pipe, was, work] & (age <= rules.oldest[work])
            broken[pipe] |= ~((was >= 0) & (then < year) & suits & self.later[pipe, later[pipe]])
        return broken
