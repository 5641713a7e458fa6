"""A plan's cost, its saving and its gap: in the study's currency, at present value."""

from dataclasses import dataclass

from pipeplan_renewal.answers.result import RenewalResult

NOTICEABLE = 0.5  # less money than this shows as 0
_SMALL_PERCENT = 1
_COSTS = ("works", "breaks", "residual value", "set-up")


class NetCost:
    def __init__(self, result: RenewalResult, years: range) -> None:
        items = result.cost_by_item.items()
        self.net, self.years = result.cost or 0, years
        self.benefits = {name: -amount for name, amount in items if name not in _COSTS and amount}
        self.works_and_breaks = self.net + sum(self.benefits.values())


@dataclass(frozen=True)
class Saving:
    """What a plan of `cost` saves against another. Below 0, it costs more."""

    other_cost: float
    cost: float

    @property
    def amount(self) -> float:
        return self.other_cost - self.cost

    @property
    def is_noticeable(self) -> bool:
        return abs(self.amount) >= NOTICEABLE

    @property
    def is_small(self) -> bool:
        """Or none at all."""
        return self.amount <= 0 or self.percent < _SMALL_PERCENT

    @property
    def percent(self) -> float:
        """Of the other plan's cost, whichever is the cheaper."""
        return 100 * abs(self.amount) / max(abs(self.other_cost), 1e-9)
