"""The demand that is cut off, or left short of pressure, while a pipe or a segment is shut."""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from pipeplan import Bools, Context, Fault, Floats, InputError, Ints, Network, SteadyState
from pipeplan._assets.links import LinkShares
from pipeplan.network import Junction, Pipe, Reservoir
from pipeplan_renewal.inputs.average_demand import AVERAGE
from pipeplan_renewal.model.valves.customers import Isolation
from pipeplan_renewal.model.valves.dominators import dominated_sums
from pipeplan_renewal.model.valves.supply_paths import graph_of
from pipeplan_renewal.pressure.epanet_pool import EpanetPool
from pipeplan_renewal.settings.consequence import Outage

# A share of its diameter. Unlike a status, this shuts a check valve too, and no control undoes it.
_SHUT = 0.005
_IDLE_M3S = 1e-7
_BATCH = 200
_SMOOTH = {"H-W": 150, "D-W": 0.001, "C-M": 0.009}
_UNSURE = "priced from its last iteration"
_Shut = tuple[SteadyState, Bools | bool]  # the network's state, and the junctions cut off


class _Shortfall:
    """What a state of the network fails to supply, of what it supplies with nothing shut."""

    def __init__(self, network: Network, epanet: EpanetPool, outage: Outage) -> None:
        self._outage, self._demand = outage, np.maximum(AVERAGE.demands_m3s(network), 0)
        self._ground = np.array([junction.elevation_m for junction in network.junctions])
        self._epanet, self.normal = epanet, epanet.solve(None)
        if not self.normal.converged:
            cause = "EPANET does not converge at average demand"
            raise InputError(Fault(cause, "Mend the model.", key="consequence.outage"))
        self._already = self._unserved(self.normal)
        self.served_m3s = self._demand * (1 - self._already)  # by junction

    def _unserved(self, state: SteadyState) -> Floats:
        pressure, outage = state.heads_m[: len(self._ground)] - self._ground, self._outage
        return np.where(pressure > 0, outage.short_share * (pressure < outage.min_pressure_m), 1)

    def of_each(
        self, shut: Callable[[int], _Shut], these: Ints, stage: str, context: Context
    ) -> tuple[Floats, Ints]:
        """The m³/s lost with each shut in turn, and those that EPANET did not converge on."""

        def loses(one: int) -> tuple[float, bool]:
            state, cut_off = shut(one)
            unserved = np.where(cut_off, 1, self._unserved(state))
            # Where water has no other way, heads plunge, and EPANET may not settle on how far.
            unsure = not state.converged and np.nanmin(state.heads_m) > self._ground.min() - 100
            return float(self._demand @ np.maximum(unserved - self._already, 0)), unsure

        found = []
        for start in range(0, len(these), _BATCH):
            context.progress(stage, start / len(these))
            found += self._epanet.each(loses, these[start : start + _BATCH].tolist())
        lost, unsure = np.array(found, float).reshape(-1, 2).T
        return lost, these[unsure > 0]


def lost_supply_m3s(
    network: Network, shares: LinkShares, outage: Outage, context: Context
) -> Floats:
    """By pipe of the register, at average demand. Demand left short counts at its share."""
    with closing(EpanetPool(network, context)) as epanet:
        shortfall = _Shortfall(network, epanet, outage)

        def close(pipe: int) -> _Shut:
            diameters = epanet.diameters_mm.copy()
            diameters[pipe] *= _SHUT
            return epanet.solve(None, diameters_mm=diameters), False

        lost = _behind_each(network, shortfall.served_m3s)[: len(network.pipes)]
        modelled, flows = np.unique(shares.link), shortfall.normal.flows_m3s
        looped = modelled[np.isnan(lost[modelled]) & (np.abs(flows[modelled]) > _IDLE_M3S)]
        stage = "Closing each pipe in turn"
        lost[looped], unsure = shortfall.of_each(close, looped, stage, context)
    names = sorted(network.pipes[pipe].id for pipe in unsure)
    context.note("the network", "pipe", "whose closure EPANET did not converge on", names, _UNSURE)
    return shares.mean_by_asset(np.nan_to_num(lost), 0)


def _behind_each(network: Network, demand: Floats) -> Floats:
    """By link: the demand that it alone joins to a source; NaN where there is a way round."""
    root = len(network.junctions)  # stands for every source
    size = root + 1 + len(network.links)  # the nodes, and then the links
    passes = np.array([link.status != "CLOSED" for link in network.links])
    nodes = np.minimum(network.link_ends(), root)[passes].ravel()
    links = np.repeat(root + 1 + np.flatnonzero(passes), 2)
    graph = graph_of(np.append(nodes, links), np.append(links, nodes), size)
    amounts = np.zeros((size, 2))
    amounts[:root] = np.column_stack([demand, np.ones(root)])
    behind, junctions = dominated_sums(graph, root, amounts)[root + 1 :].T
    return np.where(junctions > 0, behind, np.nan)


def lost_by_segment_m3s(isolation: Isolation, outage: Outage, context: Context) -> Floats:
    """By pipe of the register, at average demand. Demand left short counts at its share."""
    segments, network = isolation.segments, _with_a_pipe_for_each_link(isolation.network)
    junctions = slice(segments.links, segments.links + len(isolation.network.junctions))
    asked, controlled = AVERAGE.demands_m3s(network), {each.link for each in network.controls}
    with closing(EpanetPool(network, context)) as epanet:
        shortfall = _Shortfall(network, epanet, outage)
        flows = shortfall.normal.flows_m3s[: segments.links]
        upstream, downstream = np.where(flows > 0, segments.ends.T, segments.ends.T[::-1])
        # A diameter of 0 closes a pipe, but a control could open it again.
        closed_mm = epanet.diameters_mm * [_SHUT * (p.id in controlled) for p in network.pipes]

        def isolate(segment: int) -> _Shut:
            dry = np.zeros(segments.size, bool)
            dry[segments.dry_without(segment)] = True
            cut_off = np.pad(dry[junctions], (0, segments.links - len(isolation.network.pipes)))
            fed_others = (dry[: segments.links] | dry[upstream]) & ~dry[downstream]
            if not (np.abs(flows[fed_others]) > _IDLE_M3S).any():
                return shortfall.normal, cut_off
            within = segments.of == segment
            shut = within[: segments.links] | within[segments.ends].any(axis=1)
            diameters = np.where(shut, closed_mm, epanet.diameters_mm)
            # Water that is still on its way to a dry junction would be drawn from the rest.
            demands = np.where(cut_off, 0, asked)
            return epanet.solve(None, diameters_mm=diameters, demands_m3s=demands), cut_off

        used, lost = np.unique(segments.of[isolation.shares.link]), np.zeros(segments.count)
        lost[used], unsure = shortfall.of_each(isolate, used, "Shutting each segment", context)
    problem = "whose shutting EPANET did not converge on"
    context.note("the network", "segment", problem, (unsure + 1).tolist(), _UNSURE)
    return isolation.by_pipe(lost, 0)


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
