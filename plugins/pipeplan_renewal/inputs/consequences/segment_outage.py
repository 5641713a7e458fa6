"""The demand that is cut off, or left short of pressure, while a pipe's segment is shut."""

from contextlib import closing

import numpy as np

from pipeplan import Context, Floats, Network
from pipeplan.network import Junction, Pipe, Reservoir
from pipeplan_renewal.inputs.average_demand import AVERAGE
from pipeplan_renewal.inputs.consequences.outage import IDLE_M3S, SHUT, Shortfall, each_in_turn
from pipeplan_renewal.model.valves.customers import Isolation
from pipeplan_renewal.pressure.epanet_pool import EpanetPool
from pipeplan_renewal.settings.consequence import Outage

_SMOOTH = {"H-W": 150, "D-W": 0.001, "C-M": 0.009}


def lost_by_segment_m3s(isolation: Isolation, outage: Outage, context: Context) -> Floats:
    """By pipe of the register, at average demand. Demand left short counts at its share."""
    segments, network = isolation.segments, _with_a_pipe_for_each_link(isolation.network)
    junctions = slice(segments.links, segments.links + len(isolation.network.junctions))
    asked, controlled = AVERAGE.demands_m3s(network), {each.link for each in network.controls}
    with closing(EpanetPool(network, context)) as epanet:
        shortfall = Shortfall(network, epanet, outage)
        flows = shortfall.normal.flows_m3s[: segments.links]
        upstream, downstream = np.where(flows > 0, segments.ends.T, segments.ends.T[::-1])
        # A diameter of 0 closes a pipe, but a control could open it again.
        closed_mm = epanet.diameters_mm * [SHUT * (p.id in controlled) for p in network.pipes]
        unsure: list[int] = []

        def shutting_loses(segment: int) -> float:
            dry = np.zeros(segments.size, bool)
            dry[segments.dry_without(segment)] = True
            cut_off = np.pad(dry[junctions], (0, segments.links - len(isolation.network.pipes)))
            fed_others = (dry[: segments.links] | dry[upstream]) & ~dry[downstream]
            if not (np.abs(flows[fed_others]) > IDLE_M3S).any():
                return shortfall.lost_m3s(shortfall.normal, cut_off)
            within = segments.of == segment
            shut = within[: segments.links] | within[segments.ends].any(axis=1)
            # Water that is still on its way to a dry junction would be drawn from the rest.
            state = epanet.solve(
                None,
                diameters_mm=np.where(shut, closed_mm, epanet.diameters_mm),
                demands_m3s=np.where(cut_off, 0, asked),
            )
            if shortfall.is_unsure(state):
                unsure.append(segment + 1)
            return shortfall.lost_m3s(state, cut_off)

        segment = isolation.segment
        used, lost = np.unique(segment[segment >= 0]), np.zeros(segments.count)
        lost[used] = each_in_turn(epanet, shutting_loses, used, "Shutting each segment", context)
    problem = "whose shutting EPANET did not converge on"
    context.note(
        "the network", "segment", problem, sorted(unsure), "priced from its last iteration"
    )
    return np.where(segment >= 0, lost[segment], 0)


def _with_a_pipe_for_each_link(network: Network) -> Network:
    """With a short wide pipe before each pump and valve, by which that can be shut.

    The new pipes come last, so a link's place among the old links is its pipe's among the new.
    """
    nodes = {node.id: node for node in network.nodes}
    taken = {*nodes, *(link.id for link in network.links)}
    junctions, pipes, inlets = list(network.junctions), list(network.pipes), {}
    for link in (*network.pumps, *network.valves):
        name, start = f"{link.id} inlet", nodes[link.start]
        while name in taken:
            name += "'"
        inlets[link.id] = {"start": name}
        ground = start.head_m if isinstance(start, Reservoir) else start.elevation_m
        junctions.append(Junction(id=name, elevation_m=ground))
        roughness = _SMOOTH[network.options.head_loss]
        pipes.append(
            Pipe(
                id=name, start=start.id, end=name, length_m=1, diameter_mm=1500, roughness=roughness
            )
        )
    parts = {
        "junctions": tuple(junctions),
        "pipes": tuple(pipes),
        "pumps": tuple(each.model_copy(update=inlets[each.id]) for each in network.pumps),
        "valves": tuple(each.model_copy(update=inlets[each.id]) for each in network.valves),
    }
    return network.model_copy(update=parts)
