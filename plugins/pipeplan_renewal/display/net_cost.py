"""A plan's cost is net of its benefits. These tell the two apart."""

from dataclasses import dataclass
from typing import Self

from pipeplan.wording import briefly
from pipeplan_renewal.answers.result import RenewalResult

_COSTS = ("works", "breaks", "residual value", "set-up")


@dataclass(frozen=True)
class NetCost:
    net: float
    benefits: dict[str, float]  # what each saves
    currency: str | None

    @classmethod
    def of(cls, result: RenewalResult) -> Self:
        items = result.cost_by_item.items()
        saved = {name: -amount for name, amount in items if name not in _COSTS and amount}
        return cls(result.cost or 0, saved, result.currency)

    @property
    def works_and_breaks(self) -> float:
        return self.net + sum(self.benefits.values())

    @property
    def then_benefits(self) -> str:
        """To follow the cost of works and breaks."""
        if not self.benefits:
            return ""
        changes = " and ".join(
            f"the {name} is {briefly(saved)}" for name, saved in self.benefits.items()
        )
        net = "cost" if self.net >= 0 else "gain"
        return f"; {changes}, for a net {net} of {briefly(abs(self.net))}"
