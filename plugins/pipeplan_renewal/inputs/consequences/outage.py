"""The demand that is cut off, or left short of pressure, while a pipe is closed for repair."""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from pipeplan import Bools, Context, Fault, Floats, InputError, Ints, Network, SteadyState
from pipeplan_renewal.inputs.average_demand import AVERAGE
from pipeplan_renewal.pressure.epanet_pool import EpanetPool
from pipeplan_renewal.settings.consequence import Outage

# A share of its diameter. Unlike a status, this shuts a check valve too, and no control undoes it.
SHUT = 0.005
IDLE_M3S = 1e-7
_BATCH = 200


class Shortfall:
    """What a state of the network fails to supply, of what it supplies with nothing shut."""

    def __init__(self, network: Network, epanet: EpanetPool, outage: Outage) -> None:
        self._outage, self._demand = outage, np.maximum(AVERAGE.demands_m3s(network), 0)
        self._ground = np.array([junction.elevation_m for junction in network.junctions])
        self.normal = epanet.solve(None)
        if not self.normal.converged:
            cause = "EPANET does not converge at average demand"
            raise InputError(Fault(cause, "Mend the model.", key="consequence.outage"))
        self._already = self._unserved(self.normal)
        self.served_m3s = self._demand * (1 - self._already)  # by junction

    def _unserved(self, state: SteadyState) -> Floats:
        pressure, outage = state.heads_m[: len(self._ground)] - self._ground, self._outage
        return np.where(pressure > 0, outage.short_share * (pressure < outage.min_pressure_m), 1)

    def lost_m3s(self, state: SteadyState, cut_off: Bools | bool = False) -> float:
        unserved = np.where(cut_off, 1, self._unserved(state))
        return float(self._demand @ np.maximum(unserved - self._already, 0))

    def is_unsure(self, state: SteadyState) -> bool:
        # Where water has no other way, heads plunge, and EPANET may not settle on how far.
        return bool(not state.converged and np.nanmin(state.heads_m) > self._ground.min() - 100)


def each_in_turn(
    epanet: EpanetPool, loses: Callable[[int], float], these: Ints, stage: str, context: Context
) -> list[float]:
    lost = []
    for start in range(0, len(these), _BATCH):
        context.progress(stage, start / len(these))
        lost += epanet.each(loses, these[start : start + _BATCH].tolist())
    return lost


def lost_supply_m3s(network: Network, link: Ints, outage: Outage, context: Context) -> Floats:
    """By pipe of the register, at average demand. Demand left short counts at its share."""
    with closing(EpanetPool(network, context)) as epanet:
        shortfall = Shortfall(network, epanet, outage)
        unsure: list[str] = []

        def closing_loses(pipe: int) -> float:
            diameters = epanet.diameters_mm.copy()
            diameters[pipe] *= SHUT
            state = epanet.solve(None, diameters_mm=diameters)
            if shortfall.is_unsure(state):
                unsure.append(network.pipes[pipe].id)
            return shortfall.lost_m3s(state)

        lost = _behind_each(network, shortfall.served_m3s)[: len(network.pipes)]
        modelled, flows = link[link >= 0], shortfall.normal.flows_m3s
        looped = modelled[np.isnan(lost[modelled]) & (np.abs(flows[modelled]) > IDLE_M3S)]
        stage = "Closing each pipe in turn"
        lost[looped] = each_in_turn(epanet, closing_loses, looped, stage, context)
    problem = "whose closure EPANET did not converge on"
    context.note("the network", "pipe", problem, sorted(unsure), "priced from its last iteration")
    return np.where(link >= 0, np.nan_to_num(lost[link]), 0)


def _behind_each(network: Network, demand: Floats) -> Floats:
    """By link: the demand that it alone joins to a source; NaN where there is a way round."""
    root = len(network.junctions)  # stands for every source
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(root + 1)]
    shut = [link.status == "CLOSED" for link in network.links]
    for link, (start, end) in enumerate(np.minimum(network.link_ends(), root).tolist()):
        if not shut[link]:
            neighbours[start].append((end, link))
            neighbours[end].append((start, link))
    behind, load = np.full(len(network.links), np.nan), [*demand.tolist(), 0.0]
    # Tarjan's search: `reach` is the earliest node that a node's subtree has another way to.
    order, reach = {root: 0}, {root: 0}
    stack = [(root, -1, iter(neighbours[root]))]
    while stack:
        node, entered_by, rest = stack[-1]
        for other, link in rest:
            if other not in order:
                order[other] = reach[other] = len(order)
                stack.append((other, link, iter(neighbours[other])))
                break
            if link != entered_by:
                reach[node] = min(reach[node], order[other])
        else:
            stack.pop()
            if stack:
                parent = stack[-1][0]
                reach[parent] = min(reach[parent], reach[node])
                load[parent] += load[node]
                if reach[node] > order[parent]:
                    behind[entered_by] = load[node]
    return behind
