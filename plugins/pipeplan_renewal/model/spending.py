"""What may be spent in each year, as limits on the indicator `spend`."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Floats
from pipeplan_renewal.model.indicators import Indicator, Zones
from pipeplan_renewal.model.limits import BUDGET, Limit, Term


@dataclass(frozen=True)
class Spending:
    """At start-year prices."""

    budget: Floats  # by year; infinite where there is none

    @property
    def most_in_a_year(self) -> Floats:
        """By year: what one work may cost, if there is no other."""
        return self.budget

    def limits(self, spend: Indicator, network: Zones) -> list[Limit]:
        """The budget comes first, even where there is none."""
        most = np.where(np.isfinite(self.budget), self.budget, np.nan)
        return [Limit(BUDGET, (Term(spend),), network, 1, most[None])]
