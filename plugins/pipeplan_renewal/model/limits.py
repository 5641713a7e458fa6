"""A limit is a least or a most for a weighted sum of indicators, in each zone and year.

    sign · Σ terms Σ years weights[year, that year] · indicator[zone, that year]  ≤  sign · limit

The budget and every target are limits, and an optimizer cannot tell them apart.
"""

from dataclasses import dataclass, replace

import numpy as np

from pipeplan import Bools, Floats
from pipeplan_renewal.model.indicators import Indicator, Outlook, Zones

BUDGET, BREAK_TARGET = "money.budget", "targets.max_breaks_per_year"
FLOOR, MOST_CHANGE = "money.spend_at_least", "money.most_change"
EVEN_SPENDING, CARRY_OVER = (FLOOR, MOST_CHANGE), "money.carry_over"


@dataclass(frozen=True)
class Term:
    indicator: Indicator
    weights: Floats | None = None  # the limit's years × the indicator's; None for each year's own

    def weighted(self, by_year: Floats) -> Floats:
        """From the indicator's zones × years to the limit's."""
        return by_year if self.weights is None else np.asarray(by_year @ self.weights.T)


@dataclass(frozen=True)
class Limit:
    """Its arrays are zones × years."""

    key: str  # in the study
    terms: tuple[Term, ...]
    zones: Zones
    sign: int  # 1 for a most, -1 for a least
    asked: Floats  # NaN where there is no limit
    unit: float = 1.0  # what 100 % is, for a limit smaller than this
    allows_for_dear_mains: bool = False
    allowance: Floats | float = 0.0

    @property
    def measured(self) -> Indicator:
        """The indicator that it is chiefly about. A target has no other."""
        return self.terms[0].indicator

    @property
    def indicator(self) -> str:
        return self.measured.name

    @property
    def limit(self) -> Floats:
        return self.asked + self.sign * self.allowance

    @property
    def holds(self) -> Bools:
        return ~np.isnan(self.asked)

    @property
    def size(self) -> Floats:
        """What 100 % of each limit is."""
        return np.fmax(np.abs(self.limit), self.unit)

    @property
    def weight(self) -> Floats:
        """The violation for each unit of excess, which is in metres of missing pressure.

        Missing a target by 1 % counts as 1 m, and overspending a year by 1 % as 10 m: money that
        is not there cannot be spent.
        """
        return (1000 if self.key == BUDGET else 100) / self.size

    @property
    def tolerance(self) -> Floats:
        """For rounding."""
        return (1e-12 if self.key == BUDGET else 1e-10) * self.size

    def row_key(self, zone: int, year: int) -> tuple[str, int] | tuple[str, int, str]:
        if short := {BUDGET: "budget", BREAK_TARGET: "breaks"}.get(self.key):
            return short, year
        if self.key == MOST_CHANGE:
            return self.key, year, "up" if self.sign > 0 else "down"
        return self.key, year, self.zones.names[zone]

    def values(self, outlook: Outlook) -> Floats:
        """The weighted sum, under one plan."""
        by_term = [t.weighted(t.indicator.by_zone(outlook, self.zones)) for t in self.terms]
        return np.asarray(np.sum(by_term, axis=0))

    def excess(self, outlook: Outlook) -> Floats:
        if not self.holds.any():
            return np.zeros(self.asked.shape)
        over = self.sign * (self.values(outlook) - self.limit)
        return np.where(over > self.tolerance, over, 0)

    def allowing_for(self, dear: Bools, untouched: Outlook) -> "Limit":
        """Eased by as much as these pipes get worse after the first year."""
        only_those = Zones(np.where(dear, self.zones.of, -1), self.zones.names)
        theirs = self.measured.sums(untouched, only_those) / self.measured.divisors(self.zones)
        return replace(self, allowance=np.maximum(self.sign * (theirs - theirs[:, :1]), 0))

    def room(self, untouched: Outlook) -> Floats:
        """How far it would have to be eased for repair only to keep it. Money is never eased."""
        short = self.sign * (self.values(untouched) - self.asked)
        return np.asarray(np.fmax(short, 0) * (self.indicator != "spend"))

    def eased(self, share: float, untouched: Outlook) -> "Limit":
        return replace(self, asked=self.asked + self.sign * share * self.room(untouched))

    def from_year(self, year: int) -> "Limit":
        """With no limit before this year."""
        earlier = np.arange(self.asked.shape[1]) < year
        return replace(self, asked=np.where(earlier, np.nan, self.asked))
