"""What the passing of time does to a comparison of two runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

DONE, PAST, SLIPPED = "done", "taken as done", "slipped"
OUTSIDE = "outside the common years"
# `compare` counts each of these, whatever the kind of study.
OUTCOMES = (DONE, PAST, SLIPPED, "added", "dropped", "changed", OUTSIDE)


@dataclass(frozen=True)
class TimeShift:
    """By default, there is none."""

    same_years: bool = True
    same_prices: bool = True
    costs_differ: Sequence[str] = ()  # why, each to follow "they"
    outcomes: Mapping[str, str] = field(default_factory=dict)  # of the items that time explains
    notes: Sequence[tuple[str, str]] = ()  # a label and a sentence each
    # Over the common years: a label, each run's total, and whether the two compare.
    totals: Sequence[tuple[str, float | None, float | None, bool]] = ()
