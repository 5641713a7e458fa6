"""The loadings that pressure is checked under."""

import math
from dataclasses import dataclass

from pipeplan import Fault, Floats, InputError, Loading, Network, some
from pipeplan_renewal.settings import Limits, PressureLimits


@dataclass(frozen=True)
class Case:
    name: str  # empty for the main case
    key: str
    limits: PressureLimits
    time_s: int
    demands_m3s: Floats  # today, and growing
    hydrant: int | None = None
    fire_m3s: float = 0

    def demands(self, growth: float) -> Floats:
        demands = self.demands_m3s * growth
        if self.hydrant is not None:
            demands[self.hydrant] += self.fire_m3s
        return demands


def cases_of(limits: Limits, network: Network) -> list[Case]:
    """The main case, then the further ones: one for each hydrant, as fires come one at a time."""
    peak, cases = peak_time_s(network), []
    place = {junction.id: index for index, junction in enumerate(network.junctions)}

    def loading(each: PressureLimits) -> tuple[int, Floats]:
        time_s = peak if each.time_s is None else each.time_s
        return time_s, Loading(time_s, each.demand_factor).demands_m3s(network)

    if limits.min_pressure_m is not None or limits.max_pressure_m is not None:
        cases.append(Case("", "limits", limits, *loading(limits)))
    for name, each in limits.cases.items():
        key, under = f"limits.cases.{name}", loading(each)
        if unknown := [hydrant for hydrant in each.hydrants if hydrant not in place]:
            cause = f"the network has no junction {some(unknown)}"
            raise InputError(Fault(cause, "Correct the IDs.", key=f"{key}.hydrants"))
        cases += [
            Case(f"{name} at {hydrant}", key, each, *under, place[hydrant], each.fire_flow_m3s)
            for hydrant in each.hydrants
        ] or [Case(name, key, each, *under)]
    return cases


def peak_time_s(network: Network) -> int:
    """The first time at which the junctions together draw the most."""
    base: dict[str | None, float] = {}
    for demand in (demand for junction in network.junctions for demand in junction.demands):
        pattern = demand.pattern or network.options.default_pattern
        base[pattern] = base.get(pattern, 0) + max(demand.base_m3s, 0)
    step, start = network.times.pattern_step_s, network.times.pattern_start_s
    periods = min(math.lcm(*(len(network.patterns.get(name or "", [1])) for name in base)), 20_000)
    times = [max(period * step - start % step, 0) for period in range(periods)]
    return max(
        times, key=lambda t: sum(q * network.multiplier(name, t) for name, q in base.items())
    )
