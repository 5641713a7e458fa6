"""Announced works, and the charge that keeps a plan to them. It steers, and is never spent."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Floats, Ints


@dataclass(frozen=True)
class AnnouncedWork:
    pipe: str
    year: int
    action: str | None
    place: int  # in the register; -1 if it is not there
    impossible: str | None  # why, if it can no longer be done


@dataclass(frozen=True)
class Announced:
    works: tuple[AnnouncedWork, ...]
    unless_saving: float
    row: Ints  # by pipe: its row of `charge`; row 0 is all zeros
    charge: Floats  # rows × options: for having that first work

    def charges(self, first: Ints, pipes: Ints | None = None) -> Floats:
        """By path, from its first work."""
        return np.asarray(self.charge[self.row if pipes is None else self.row[pipes], first])
