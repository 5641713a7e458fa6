"""Projects: pipes that are dug together, in one year and for one set-up cost."""

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.model.paths import Paths


class Projects:
    """Every pipe is in one project: its group, or else one of its own."""

    def __init__(self, groups: list[str], fee: float, allowed: Bools, years: int) -> None:
        self.group, self.fee, self.years = groups, fee, years
        number: dict[object, int] = {}
        keys = (group.casefold() or pipe for pipe, group in enumerate(groups))
        self.of = np.array([number.setdefault(key, len(number)) for key in keys], np.intp)
        self.count = len(number)
        self.first_pipe = np.unique(self.of, return_index=True)[1]
        self.shared = np.bincount(self.of) > 1
        can = np.asarray(allowed[:, 1:].reshape(len(groups), -1, years).any(axis=1))
        must = ~allowed[:, :1]
        # Projects × years: some pipe can have works then, and so can all that must.
        self.open = (self.sum(can) > 0) & (self.sum(must & ~can) == 0)
        self.forced = self.sum(must)[:, 0] > 0

    def sum(self, by_pipe: Floats | Bools) -> Floats:
        """From pipes × anything to projects × the same."""
        return np.column_stack([np.bincount(self.of, each, self.count) for each in by_pipe.T])

    def digs(self, paths: Paths) -> tuple[Ints, Ints]:
        """Each project and year in which it has works."""
        pipe, _, year = paths.works
        return np.divmod(np.unique(self.of[pipe] * self.years + year), self.years)

    def dug_twice(self, paths: Paths) -> Ints:
        return np.flatnonzero(np.bincount(self.digs(paths)[0]) > 1)

    def fees(self, paths: Paths) -> Floats:
        """The set-up costs, by year."""
        digs = np.bincount(self.digs(paths)[1], minlength=self.years)
        return np.multiply(digs, self.fee, dtype=np.float64)
