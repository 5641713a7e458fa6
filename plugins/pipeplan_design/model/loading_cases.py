"""The loading cases, with the heads and velocities that each allows."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Context, Fault, Floats, Loading, Network
from pipeplan_design.model.settings import DesignSettings, Service

VELOCITY_WEIGHT, RESILIENCE_WEIGHT = 10.0, 100.0  # as metres of missing pressure


@dataclass(frozen=True)
class DesignCase:
    """Its arrays are by junction of the user's network."""

    name: str  # empty for the main case
    key: str
    loading: Loading
    demands_m3s: Floats
    low_m: Floats  # heads
    high_m: Floats
    velocity_m_s: tuple[float, float]


def loading_cases(study: DesignSettings, network: Network, context: Context) -> list[DesignCase]:
    """The main case first. If energy counts, the last is average demand, with no limits."""
    ground, limits = np.array([each.elevation_m for each in network.junctions]), study.limits

    def case(name: str, key: str, service: Service, loading: Loading) -> DesignCase:
        low = -np.inf if service.min_pressure_m is None else service.min_pressure_m
        high = np.inf if service.max_pressure_m is None else service.max_pressure_m
        velocity = service.min_velocity_m_s or 0.0, service.max_velocity_m_s or np.inf
        demands = loading.demands_m3s(network)
        return DesignCase(name, key, loading, demands, ground + low, ground + high, velocity)

    cases = [case("", "limits", limits, limits.loading(network))]
    if limits.nodes:
        table = context.read_table(limits.nodes, ["node"], ["min_pressure_m", "max_pressure_m"])
        place = {junction.id: index for index, junction in enumerate(network.junctions)}
        pairs = zip(table.texts("node"), table.ids("node"), strict=True)
        rows = np.array([place.get(text, place.get(name, -1)) for text, name in pairs], np.intp)
        table.reject(rows < 0, "node", "is not a junction of the network", "Correct the ID.")
        again = ~np.isin(np.arange(len(rows)), np.unique(rows, return_index=True)[1])
        table.reject(again, "node", "is listed twice", "Keep one row for each junction.")
        for column, heads in (
            ("min_pressure_m", cases[0].low_m),
            ("max_pressure_m", cases[0].high_m),
        ):
            given = ground[rows] + table.numbers(column)
            heads[rows] = np.where(np.isnan(given), heads[rows], given)
        crossed = (cases[0].low_m >= cases[0].high_m)[rows]
        table.reject(crossed, "node", "has a minimum not below its maximum", "Correct one.")
    if not np.isfinite(cases[0].low_m).any():
        context.faults.append(Fault("this is missing", "Add it.", key="limits.min_pressure_m"))
    for name, each in limits.cases.items():
        for title, hydrant in each.fires(name, network):
            cases.append(case(title, f"limits.cases.{name}", each, each.loading(network)))
            if hydrant is not None:
                cases[-1].demands_m3s[hydrant] += each.fire_flow_m3s
    if network.tanks:
        context.warn(
            "Tanks count as sources at their initial levels. That they fill again is not checked, "
            "so leave their feeding mains out of `size`."
        )
    if study.energy:
        cases.append(case("average demand", "energy", Service(), Loading(None)))
        if not (network.pumps or study.boosters):
            context.warn(
                "[energy] has no effect: the network has no pump and the study no booster."
            )
    return cases
