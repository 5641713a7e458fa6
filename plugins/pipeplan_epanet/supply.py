"""Which nodes have water, given the links that EPANET has left open."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from pipeplan import Bools, Floats, Network
from pipeplan_epanet import toolkit as en

_IDLE_M3S = 1e-5 * 0.3048**3
_STARVED_M = 1000  # a loss across a valve that no real network has
_REMEMBERED_BYTES = 20e6


class Supply:
    def __init__(self, network: Network) -> None:
        self.ends = np.array(network.link_ends(), np.intp).reshape(-1, 2)
        self._junctions, self._size = len(network.junctions), len(network.nodes)
        self._valves = np.arange(len(self.ends)) >= len(network.pipes) + len(network.pumps)
        kinds = np.array([getattr(link, "kind", "") for link in network.links], str)
        self._meters, self._reducers = (
            np.flatnonzero(kinds == "FCV"),
            np.flatnonzero(kinds == "PRV"),
        )
        self._known: dict[bytes, Bools] = {}

    def judge(
        self, heads_m: Floats, flows_m3s: Floats, states: Floats
    ) -> tuple[Bools, Bools, Bools]:
        """The open links, the regulating valves and the supplied nodes, with a row for each step.

        EPANET gives the rest arbitrary heads and flows, which this clears.
        """
        is_open, regulating = states > en.CLOSED, self._valves & (states == en.ACTIVE)
        # Past a valve that fixes the flow, an emitter or a leak may set the head. Where nothing
        # does, EPANET's heads run away. An idle PRV sets no head upstream.
        forward, (starts, ends) = is_open.copy(), self.ends[self._meters].T
        starved = np.abs(heads_m[:, starts] - heads_m[:, ends]) > _STARVED_M
        forward[:, self._meters] &= ~(regulating[:, self._meters] & starved)
        backward = forward.copy()
        backward[:, self._reducers] &= np.abs(flows_m3s[:, self._reducers]) >= _IDLE_M3S
        supplied = np.array([self._reached(*each) for each in zip(forward, backward, strict=True)])
        if not supplied.all():
            heads_m[~supplied] = np.nan
            flows_m3s[~(supplied[:, self.ends[:, 0]] | supplied[:, self.ends[:, 1]])] = 0
        return is_open, regulating, supplied

    def _reached(self, forward: Bools, backward: Bools) -> Bools:
        """The nodes reached from a reservoir or tank, by links passable in each direction."""
        key = np.packbits([forward, backward]).tobytes()
        if key not in self._known:
            root = self._size
            feeds = [(root, source) for source in range(self._junctions, root)]
            starts, ends = np.vstack([feeds, self.ends[forward], self.ends[backward, ::-1]]).T
            graph = coo_array((np.ones(len(starts)), (starts, ends)), shape=(root + 1, root + 1))
            fed = np.zeros(root + 1, bool)
            fed[breadth_first_order(graph.tocsr(), root, return_predecessors=False)] = True
            if len(self._known) * (root + len(key) + 200) > _REMEMBERED_BYTES:
                self._known.clear()
            self._known[key] = fed[:root]
        return self._known[key]
