"""The demand that is cut off, or left short of pressure, while a pipe is closed for repair."""

from contextlib import closing

import numpy as np

from pipeplan import Context, Fault, Floats, InputError, Ints, Network
from pipeplan_renewal.inputs.average_demand import AVERAGE
from pipeplan_renewal.pressure.epanet_pool import EpanetPool
from pipeplan_renewal.settings.consequence import Outage

# A share of its diameter. Unlike a status, this shuts a check valve too, and no control undoes it.
_SHUT = 0.005
_IDLE_M3S = 1e-7
_BATCH = 200


def lost_supply_m3s(network: Network, link: Ints, outage: Outage, context: Context) -> Floats:
    """By pipe of the register, at average demand. Demand left short counts at its share."""
    demand = np.maximum(AVERAGE.demands_m3s(network), 0)
    ground = np.array([junction.elevation_m for junction in network.junctions])
    with closing(EpanetPool(network, context)) as epanet:
        normal = epanet.solve(None)
        if not normal.converged:
            cause = "EPANET does not converge at average demand"
            raise InputError(Fault(cause, "Mend the model.", key="consequence.outage"))

        def unserved(heads_m: Floats) -> Floats:
            pressure = heads_m[: len(ground)] - ground
            return np.where(
                pressure > 0, outage.short_share * (pressure < outage.min_pressure_m), 1
            )

        def closing_loses(pipe: np.intp) -> float:
            diameters = epanet.diameters_mm.copy()
            diameters[pipe] *= _SHUT
            state = epanet.solve(None, diameters_mm=diameters)
            # Where water has no other way, heads plunge, and EPANET may not settle on how far.
            if not state.converged and np.nanmin(state.heads_m) > ground.min() - 100:
                unsure.append(network.pipes[pipe].id)
            return float(demand @ np.maximum(unserved(state.heads_m) - already, 0))

        already = unserved(normal.heads_m)
        unsure: list[str] = []
        lost = _behind_each(network, demand * (1 - already))[: len(network.pipes)]
        modelled = link[link >= 0]
        looped = modelled[
            np.isnan(lost[modelled]) & (np.abs(normal.flows_m3s[modelled]) > _IDLE_M3S)
        ]
        for start in range(0, len(looped), _BATCH):
            context.progress("Closing each pipe in turn", start / len(looped))
            batch = looped[start : start + _BATCH]
            lost[batch] = epanet.each(closing_loses, list(batch))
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
