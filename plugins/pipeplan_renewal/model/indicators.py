"""An indicator is a number for each pipe and year that follows from the pipe's path."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pipeplan import Condition, Floats, Ints
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.lifetimes import Lifetimes
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.projects import Projects
from pipeplan_renewal.model.roadworks import Roadworks


@dataclass(frozen=True)
class Outlook:
    """How the pipes fare under one plan. Each part is worked out when it is first asked for."""

    paths: Paths
    break_curve: Curve
    lifetimes: Lifetimes
    projects: Projects

    @cached_property
    def breaks(self) -> Floats:
        return self.break_curve.under(self.paths)

    @cached_property
    def condition(self) -> Condition:
        return self.lifetimes.under(self.paths)


@dataclass(frozen=True)
class Zones:
    of: Ints  # by pipe; -1 for one that does not count
    names: list[str]  # one empty name for the whole network
    column: str | None = None  # of the register

    def sum(self, by_pipe: Floats) -> Floats:
        """From pipes × anything to zones × the same."""
        if len(self.names) == 1:
            return np.asarray((self.of == 0) @ by_pipe)[None]
        size = len(self.names) + 1
        return np.column_stack([np.bincount(self.of + 1, each, size)[1:] for each in by_pipe.T])

    def add_up(self, pipe: Ints, year: Ints, amounts: Floats, years: int) -> Floats:
        """Zones × years."""
        size = (len(self.names) + 1) * years
        sums = np.bincount((self.of[pipe] + 1) * years + year, amounts, size)
        return sums.reshape(-1, years)[1:].astype(float)


@dataclass(frozen=True)
class Indicator:
    """An indicator, set up for one register: the sum of those parts that it has."""

    name: str
    heading: str
    decimals: int | None = None
    is_added: bool = False  # by the study or a plugin, so that someone wants to see it
    per_work: Floats | None = None  # pipes × interventions, in the year of the work
    per_break: Floats | None = None  # by pipe
    of_year: Callable[[Condition], Floats] | None = None
    counts_set_up: bool = False
    divisor: Floats | None = None  # by pipe
    curves: list[Curve] = field(default_factory=list)  # kept once a limit has needed them
    # Roadworks, and the part of `per_work` that goes with the price, of which they save a share.
    saved: tuple[Roadworks, Floats] | None = None

    def of_works(self, pipe: Ints, intervention: Ints, year: Ints) -> Floats:
        assert self.per_work is not None
        amounts = self.per_work[pipe, intervention]
        if self.saved:
            roads, priced = self.saved
            amounts = amounts - roads.saving(pipe, year) * priced[pipe, intervention]
        return amounts

    def divisors(self, zones: Zones) -> Floats:
        """Zones × 1."""
        if self.divisor is None:
            return np.ones((len(zones.names), 1))
        sums = zones.sum(self.divisor[:, None])
        return np.where(sums == 0, 1, sums)

    @property
    def counts_only_breaks(self) -> bool:
        return self.per_break is not None and self.per_work is None and self.of_year is None

    def sums(self, outlook: Outlook, zones: Zones) -> Floats:
        """Zones × years, not yet divided."""
        paths = outlook.paths
        total = np.zeros((len(zones.names), paths.years))
        if self.counts_set_up and outlook.projects.fee:
            total += zones.add_up(*outlook.projects.payments(paths), paths.years)
        if self.per_work is not None:
            pipe, intervention, year = paths.works
            total += zones.add_up(pipe, year, self.of_works(pipe, intervention, year), paths.years)
        if self.per_break is not None:
            plain = (self.per_break == 1).all()
            total += zones.sum(
                outlook.breaks if plain else outlook.breaks * self.per_break[:, None]
            )
        if self.of_year:
            total += zones.sum(self.of_year(outlook.condition))
        return total

    def by_zone(self, outlook: Outlook, zones: Zones) -> Floats:
        """Zones × years."""
        return self.sums(outlook, zones) / self.divisors(zones)
