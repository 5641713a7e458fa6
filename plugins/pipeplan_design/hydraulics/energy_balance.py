"""Head gained along links, the pumps' work, and the share of power that is to spare."""

import numpy as np

from pipeplan import Floats, Ints, Network
from pipeplan_design.hydraulics import compiled_sums
from pipeplan_design.model.loading_cases import DesignCase


class EnergyBalance:
    """A network's links and sources, for the sums that need heads at both ends of a link."""

    def __init__(self, network: Network) -> None:
        self.network, self.ends = network, np.array(network.link_ends(), np.intp)
        self.pumps = slice(len(network.pipes), len(network.pipes) + len(network.pumps))
        self._ground = np.array([junction.elevation_m for junction in network.junctions])

    def gains_m(self, heads_m: Floats, case: DesignCase, links: slice | Ints) -> Floats:
        """Designs × links: the head at the end less that at the start."""
        sources = np.tile(case.loading.source_heads_m(self.network), (len(heads_m), 1))
        return np.diff(np.hstack([heads_m, sources])[:, self.ends[links]])[..., 0]

    def lift(self, heads_m: Floats, flows_m3s: Floats, case: DesignCase) -> Floats:
        """The pumps' head × flow."""
        each = self.gains_m(heads_m, case, self.pumps) * flows_m3s[:, self.pumps]
        return np.asarray(np.fmax(each, 0).sum(axis=1))

    def resilience(
        self, heads_m: Floats, flows_m3s: Floats, sizes_mm: Floats, case: DesignCase
    ) -> Floats:
        needed = np.where(np.isfinite(case.low_m), case.low_m, self._ground[: len(case.low_m)])
        sources, pumps = case.loading.source_heads_m(self.network), len(self.network.pumps)
        room, found = np.empty((heads_m.shape[1], 3)), np.empty(len(heads_m))
        solved = heads_m, flows_m3s, sizes_mm
        layout = self.ends, pumps, sources
        compiled_sums.resilience(*solved, *layout, case.demands_m3s, needed, room, found)
        return found
