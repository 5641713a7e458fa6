"""A target is a yearly limit on an indicator. The budget is one."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Floats
from pipeplan_renewal.model.indicators import Tally
from pipeplan_renewal.model.paths import Paths


@dataclass(frozen=True)
class Target:
    name: str  # with a year, the key of its row
    tally: Tally
    most: Floats  # by year; infinite where there is no limit
    weight: Floats  # by year: violation for each unit of excess
    tolerance: float  # for rounding, as a share of the limit

    @property
    def is_set(self) -> bool:
        return bool(np.isfinite(self.most).any())

    def excess(self, paths: Paths) -> Floats:
        """By year."""
        if not self.is_set:
            return np.zeros(paths.years)
        over = self.tally.by_year(paths) - self.most
        return np.where(over > self.tolerance * self.most, over, 0)
