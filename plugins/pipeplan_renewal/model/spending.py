"""What may be spent in each year, as limits on the indicator `spend`."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from pipeplan import Floats
from pipeplan_renewal.model.indicators import Indicator, Zones
from pipeplan_renewal.model.limits import BUDGET, EVEN_SPENDING, FLOOR, MOST_CHANGE, Limit, Term

NO_LIMIT = 1e14  # a budget this large only stands for none


@dataclass(frozen=True)
class Spending:
    """At start-year prices."""

    budget: Floats  # by year; infinite where there is none
    carries_over: bool = False
    least_share: float = 0  # of each year's budget
    most_change: float | None = None  # a share of the year before's spend
    spent_last_year: float | None = None
    also: tuple[Limit, ...] = ()  # further limits on spend, which do not move with the budget

    @property
    def most_in_a_year(self) -> Floats:
        """By year: what one work may cost, if there is no other."""
        return self.budget.cumsum() if self.carries_over else self.budget

    @property
    def has_floor(self) -> bool:
        return bool(self.least_share and (self.budget < NO_LIMIT).any())

    @property
    def is_even(self) -> bool:
        """Whether a rule keeps the spend from falling or jumping."""
        is_given = any(each.key in EVEN_SPENDING for each in self.also)
        return self.has_floor or self.most_change is not None or is_given

    def uneven(self) -> "Spending":
        return replace(self, least_share=0, most_change=None)

    def worth_of_budget(self, prices: Mapping[Hashable, float], year: int) -> float | None:
        """From the rows' prices. It is below 0 where more money would have to be spent too soon."""
        if ("budget", year) not in prices:
            return None
        years = range(year, len(self.budget)) if self.carries_over else [year]
        allowed = sum(prices.get(("budget", each), 0) for each in years)
        return allowed - self.least_share * prices.get((FLOOR, year, ""), 0)

    def limits(self, spend: Indicator, network: Zones) -> list[Limit]:
        """The budget comes first, even where there is none."""
        limits = [self._cap(spend, network)]
        if self.has_floor:
            least = np.where(self.budget < NO_LIMIT, self.least_share * self.budget, np.nan)
            limits.append(Limit(FLOOR, (Term(spend),), network, -1, least[None]))
        if self.most_change is not None:
            limits += [self._change(sign, self.most_change, spend, network) for sign in (1, -1)]
        return [*limits, *self.also]

    def _cap(self, spend: Indicator, network: Zones) -> Limit:
        """spend(t) ≤ budget(t); or, carrying over, the same of their sums up to t."""
        most = np.where(np.isfinite(self.budget), self.most_in_a_year, np.nan)
        so_far = np.tri(len(most)) if self.carries_over else None
        return Limit(BUDGET, (Term(spend, so_far),), network, 1, most[None])

    def _change(self, sign: int, share: float, spend: Indicator, network: Zones) -> Limit:
        """spend(t) − (1 + share) spend(t−1) ≤ 0; and the same for a fall."""
        years, factor = len(self.budget), 1 + sign * share
        asked = np.zeros((1, years))
        asked[0, 0] = np.nan if self.spent_last_year is None else factor * self.spent_last_year
        term = Term(spend, np.eye(years) - factor * np.eye(years, k=-1))
        assert spend.per_work is not None
        # A year's usual spend: the budget, or else 1 % of renewing every pipe.
        usual = min(self.budget.mean(), spend.per_work.max(axis=1).sum() / 100)
        return Limit(MOST_CHANGE, (term,), network, sign, asked, max(float(usual), 1))
