"""An indicator is a number for each pipe and year that follows from the pipe's path."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Floats
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.projects import Projects


@dataclass(frozen=True)
class Tally:
    """An indicator, worked out for one register: the sum of those parts that it has."""

    per_work: Floats | None = None  # pipes × interventions, in the year of the work
    curve: Curve | None = None
    projects: Projects | None = None  # whose set-up costs count

    def by_year(self, paths: Paths) -> Floats:
        total = np.zeros(paths.years)
        if self.projects:
            total += self.projects.fees(paths)
        if self.per_work is not None:
            pipe, intervention, year = paths.works
            total += np.bincount(year, self.per_work[pipe, intervention], paths.years)
        if self.curve:
            total += self.curve.under(paths).sum(axis=0)
        return total
