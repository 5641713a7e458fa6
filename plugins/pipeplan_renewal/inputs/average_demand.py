"""Each pipe's flow and pressure at average demand, which benefits are worked out from."""

from contextlib import closing

import numpy as np

from pipeplan import Context, Loading, Register, Service

AVERAGE = Loading(time_s=None)


def service(register: Register, context: Context) -> Service:
    network, own_flow = register.network, register.pipes.table.numbers("flow_m3s")
    if network is None:
        return Service(own_flow, np.full(len(own_flow), np.nan), np.nan)
    with closing(context.solver("epanet").open(network, AVERAGE)) as model:
        state = model.solve()
    if not state.converged:
        context.warn("At average demand EPANET did not converge, so benefits are uncertain.")
    at_node = state.pressures_m(network)
    at_node[len(network.junctions) :] = np.nan  # a source's end of a pipe does not count
    at_ends, shares = at_node[np.array(network.link_ends())], register._shares
    pressure = (np.fmin(*at_ends.T) + np.fmax(*at_ends.T)) / 2
    # A pipe's links may be drawn either way, so their flows must not cancel.
    flow = np.copysign(shares.mean_by_asset(abs(state.flows_m3s)), state.flows_m3s[register.link])
    return Service(
        np.where(np.isnan(own_flow), flow, own_flow),
        shares.mean_by_asset(pressure),
        float(np.maximum(AVERAGE.demands_m3s(network), 0).sum()),
    )
