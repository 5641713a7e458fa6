"""The loadings that pressure is checked under."""

from dataclasses import dataclass

from pipeplan import Floats, Loading, Network
from pipeplan_renewal.settings.limits import Limits, Standard


@dataclass(frozen=True)
class Case:
    name: str  # empty for the main case
    key: str
    limits: Standard
    time_s: int
    drawn_m3s: Floats  # today, and growing
    inflows_m3s: Floats  # below zero, and not growing
    hydrant: int | None = None
    fire_m3s: float = 0
    duration_s: int = 0  # of its simulation; 0 for one moment

    def demands(self, growth: float) -> Floats:
        demands = self.drawn_m3s * growth + self.inflows_m3s
        if self.hydrant is not None:
            demands[self.hydrant] += self.fire_m3s
        return demands


def cases_of(limits: Limits, network: Network) -> list[Case]:
    """The main case, then the further ones: one for each hydrant, as fires come one at a time."""
    cases = []

    def under(each: Standard) -> tuple[Standard, int, Floats, Floats]:
        loading = each.loading(network)
        inflows = Loading(loading.time_s, demand_factor=0).demands_m3s(network)
        return each, loading.time_s or 0, loading.demands_m3s(network) - inflows, inflows

    if limits.min_pressure_m is not None or limits.max_pressure_m is not None:
        cases.append(
            Case("", "limits", *under(limits), duration_s=round((limits.hours or 0) * 3600))
        )
    for name, each in limits.cases.items():
        for title, hydrant in each.fires(name, network):
            cases.append(
                Case(title, f"limits.cases.{name}", *under(each), hydrant, each.fire_flow_m3s)
            )
    return cases
