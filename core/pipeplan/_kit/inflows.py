"""A negative demand is a source, such as a well. It does not grow with demand.

EPANET's multiplier scales every demand alike, so an inflow gets a pattern that undoes it.
"""

from typing import NamedTuple, Self

from pipeplan.network import Demand, Network


def inflows_m3s(network: Network, time_s: int | None) -> list[float]:
    """By junction: the sum of its demands that are then below zero."""
    default, scale = network.options.default_pattern, network.options.demand_multiplier
    factor = {name: network.multiplier(name, time_s) for name in [None, *network.patterns]}
    return [
        scale * sum(min(d.base_m3s * factor[d.pattern or default], 0) for d in junction.demands)
        for junction in network.junctions
    ]


class InflowPattern(NamedTuple):
    """The pattern of a demand that at some time is an inflow."""

    factors: tuple[float, ...]
    sign: int  # of the base demand

    @classmethod
    def of(cls, demand: Demand, network: Network) -> Self | None:
        name = demand.pattern or network.options.default_pattern
        factors = network.patterns.get(name or "", (1.0,))
        if min(demand.base_m3s * min(factors), demand.base_m3s * max(factors)) >= 0:
            return None
        return cls(factors, 1 if demand.base_m3s > 0 else -1)

    def undoing(self, demand_factor: float) -> list[float]:
        return [each / demand_factor if each * self.sign < 0 else each for each in self.factors]
