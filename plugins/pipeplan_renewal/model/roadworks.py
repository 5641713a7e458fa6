"""What a work saves in a year when its road is open anyway."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Floats, Ints


@dataclass(frozen=True)
class Roadworks:
    """Few pipes have any, and a street's pipes have the same, so they share rows."""

    row: Ints  # by pipe
    savings: Floats  # rows × costed years: a share of the work's capital

    @classmethod
    def of(cls, savings: Floats, costed_years: int) -> "Roadworks":
        """From pipes × years of the horizon."""
        row, listed = np.zeros(len(savings), np.intp), savings.any(axis=1)
        distinct, place = np.unique(savings[listed], axis=0, return_inverse=True)
        row[listed] = 1 + place.ravel()
        return cls(row, np.pad(distinct, ((1, 0), (0, costed_years - savings.shape[1]))))

    def saving(self, pipe: Ints | int, year: Ints | int) -> Floats:
        return np.asarray(self.savings[self.row[pipe], year])

    def paid(self, years: int) -> Floats:
        """Pipes × years: the share of the full price."""
        return np.asarray((1 - self.savings[:, :years])[self.row])
