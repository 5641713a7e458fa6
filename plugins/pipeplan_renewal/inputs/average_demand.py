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
    at_ends = at_node[np.array(network.link_ends())[register.link]]
    pressure = (np.fmin(*at_ends.T) + np.fmax(*at_ends.T)) / 2
    modelled = register.link >= 0
    flow = np.where(modelled, state.flows_m3s[register.link], np.nan)
    return Service(
        np.where(np.isnan(own_flow), flow, own_flow),
        np.where(modelled, pressure, np.nan),
        float(np.maximum(AVERAGE.demands_m3s(network), 0).sum()),
    )
