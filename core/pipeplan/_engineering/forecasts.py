"""What a break law that was fitted to records can tell besides its rates."""

from typing import Protocol, runtime_checkable

import numpy as np

from pipeplan._base.arrays import Floats
from pipeplan._base.frozen_record import Record
from pipeplan._engineering.pipes import Pipes


class PastForecast(Record):
    """The breaks of some years, as the records before them would have forecast them."""

    made_after: int
    years: int
    breaks: float
    low: float  # its 90 % range
    high: float
    actual: int


class TrackRecord(Record):
    """How a break forecast would have done, had it been made in earlier years."""

    summary: str  # to follow "The forecast:"
    trials: tuple[PastForecast, ...]


@runtime_checkable
class DriftingLaw(Protocol):
    """A `BreakLaw` that knows how whole years stray from it, and how well it has done."""

    def __call__(self, pipes: Pipes, age: Floats) -> Floats: ...

    def year_factors(self, years: range, draws: int, random: np.random.Generator) -> Floats:
        """Draws × calendar years: a factor on all of that year's rates. Its mean is about 1."""

    def track_record(self) -> TrackRecord: ...

    def with_least_ageing(self, min_growth: float) -> "DriftingLaw":
        """The same fit, with each year beyond the records adding at least this share."""
