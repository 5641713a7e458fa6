"""How heads answer a change in one pipe, from the network's equations at a steady state."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from pipeplan import Floats, Ints, Network, SteadyState, friction_loss_m
from pipeplan.network import Pump, Tank
from pipeplan_renewal.pressure.checks import Pressure, YearState

_FLATTEST = 1e-3  # m per m³/s: keeps a pipe with no flow from being a short circuit
_RIGID = 1e7  # the conductance that pins a head
_LEAK = 1e-9  # ties every junction down, so that one cut off leaves the matrix regular


class Layout:
    """The parts of a network that do not change from year to year, as arrays."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.junctions, self.pipes = len(network.junctions), len(network.pipes)
        # All fixed heads count as one node, the last.
        self.ends = np.array(network.link_ends())
        self.start, self.end = np.minimum(self.ends, self.junctions).T
        self.length_m, self.diameter_mm, minor = np.array(
            [(pipe.length_m, pipe.diameter_mm, pipe.minor_loss) for pipe in network.pipes]
        ).T
        self.minor = 0.0826 * minor / (self.diameter_mm / 1000) ** 4
        self.ground_m, self.emitter = np.array(
            [(junction.elevation_m, junction.emitter) for junction in network.junctions]
        ).T
        self.exponent = 1.852 if network.options.head_loss == "H-W" else 2.0

    def friction_m(
        self, pipes: Ints | slice, flow_m3s: Floats, roughness: Floats, size_mm: Floats | None
    ) -> Floats:
        """Head lost in these pipes, with a column for each case. A NaN size is the network's."""
        options, own = self.network.options, self.diameter_mm[pipes, None]
        size = own if size_mm is None else np.where(np.isnan(size_mm), own, size_mm)
        flow, length = flow_m3s[pipes, None], self.length_m[pipes, None]
        return friction_loss_m(
            options.head_loss, flow, length, size, roughness, options.viscosity_m2s
        )


class Sensitivity:
    """The network's equations, linearised and factorised. Valves and pumps keep their states."""

    def __init__(
        self, layout: Layout, state: SteadyState, roughness: Floats, size_mm: Floats | None = None
    ) -> None:
        self._layout, size = layout, layout.junctions
        flow = np.abs(state.flows_m3s[: layout.pipes])
        sizes = None if size_mm is None else size_mm[:, None]
        self.flows_m3s = state.flows_m3s
        self.friction_m = layout.friction_m(slice(None), flow, roughness[:, None], sizes)[:, 0]
        slope = (
            layout.exponent * self.friction_m / np.maximum(flow, 1e-12) + 2 * layout.minor * flow
        )
        slope = np.concatenate([slope, _fitting_slopes(layout, state)])
        self._conductance = g = np.where(state.open, 1 / np.maximum(slope, _FLATTEST), 0)
        self._along = g[: layout.pipes] * np.sign(state.flows_m3s[: layout.pipes])
        # A link's flow changes by `g_start * dH[start] - g_end * dH[end]`. A valve that holds
        # a head passes whatever flow keeps that head still.
        g_start, g_end = self._g_start, self._g_end = g.copy(), g.copy()
        for place, valve in enumerate(layout.network.valves, len(g) - len(layout.network.valves)):
            if state.regulating[place] and valve.kind in ("PRV", "PSV", "FCV"):
                g_start[place] = _RIGID * (valve.kind == "PSV")
                g_end[place] = _RIGID * (valve.kind == "PRV")
        pressure = np.maximum(np.nan_to_num(state.heads_m[:size] - layout.ground_m), 0.1)
        power = layout.network.options.emitter_exponent
        outflow = _LEAK + power * layout.emitter * pressure ** (power - 1)
        start, end, own = layout.start, layout.end, np.arange(size)
        values = np.concatenate([g_start, -g_end, -g_start, g_end, outflow])
        rows = np.concatenate([start, start, end, end, own])
        columns = np.concatenate([start, end, start, end, own])
        inside = (rows < size) & (columns < size)
        matrix = coo_array((values[inside], (rows[inside], columns[inside])), shape=(size, size))
        self._factors: Any = splu(
            matrix.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.01,
            panel_size=1,
            relax=1,
        )

    def heads_after(self, extra_loss_m: Floats) -> Floats:
        """Junctions × cases: the change in head for extra losses, pipes × cases."""
        layout, pushed = self._layout, self._along[:, None] * extra_loss_m
        surplus = np.zeros((layout.junctions + 1, extra_loss_m.shape[1]))
        np.add.at(surplus, layout.start[: layout.pipes], pushed)
        np.subtract.at(surplus, layout.end[: layout.pipes], pushed)
        return np.asarray(self._factors.solve(surplus[:-1]))

    def per_loss(self, junctions: Ints) -> Floats:
        """Pipes × these junctions: metres of head gained there per metre of extra loss."""
        layout = self._layout
        adjoint = self._solve_for(junctions, None, "T")
        across = adjoint[layout.start[: layout.pipes]] - adjoint[layout.end[: layout.pipes]]
        return np.asarray(self._along[:, None] * across)

    def inflow_per_loss(self, tank: int) -> Floats:
        """By pipe: m³/s more into this node, which has a fixed head, per metre of extra loss."""
        layout, (start, end) = self._layout, self._layout.ends.T
        inward = (end == tank).astype(float) - (start == tank)  # by link
        per_head = np.zeros(layout.junctions + 1)
        np.add.at(per_head, layout.start, inward * self._g_start)
        np.subtract.at(per_head, layout.end, inward * self._g_end)
        adjoint = np.append(self._factors.solve(per_head[:-1], trans="T"), 0)
        across = adjoint[layout.start] - adjoint[layout.end] - inward
        return np.asarray(self._along * across[: layout.pipes])

    def dependence(self, pipes: Ints) -> Floats:
        """1 for a pipe that is the only way between its ends; near 0 for one easily bypassed."""
        start, end, each = self._layout.start[pipes], self._layout.end[pipes], np.arange(len(pipes))
        heads = self._solve_for(start, end, "N")
        share: Floats = self._conductance[pipes] * (heads[start, each] - heads[end, each])
        return np.clip(share, 0, 1)

    def _solve_for(self, into: Ints, out_of: Ints | None, transposed: str) -> Floats:
        unit = np.zeros((self._layout.junctions + 1, len(into)), order="F")
        unit[into, np.arange(len(into))] = 1
        if out_of is not None:
            unit[out_of, np.arange(len(into))] -= 1
        unit[:-1] = self._factors.solve(unit[:-1], trans=transposed)
        unit[-1] = 0
        return unit


def margin_lost(
    pressure: Pressure, checks: list[int], now: YearState, sensitivity: Sensitivity
) -> Floats:
    """Pipes × checks: metres of margin lost per metre of extra loss. A tank comes by itself.

    A tank's level is taken to answer as its inflow does in this state, since it was last full.
    """
    nodes, network = pressure.node[checks], pressure.network
    if not pressure.is_tank[checks[0]]:
        return np.asarray(-pressure.sign[checks] * sensitivity.per_loss(nodes))
    place = nodes[0] - len(network.junctions) - len(network.reservoirs)
    refilling_s = now.solved[pressure.case[checks[0]]].refilling_s
    assert refilling_s is not None
    rise_m = refilling_s[place] / _area_m2(network.tanks[place])  # for each m³/s
    return np.asarray(-rise_m * sensitivity.inflow_per_loss(nodes[0])[:, None])


def _area_m2(tank: Tank) -> float:
    if tank.volume_curve and len(points := tank.volume_curve.points) > 1:
        return float((points[-1][1] - points[0][1]) / (points[-1][0] - points[0][0]))
    return float(np.pi / 4 * tank.diameter_m**2)


def _fitting_slopes(layout: Layout, state: SteadyState) -> Floats:
    """Each pump's and valve's change of head per change of flow."""
    network, links = layout.network, slice(layout.pipes, None)
    flow = np.maximum(np.abs(state.flows_m3s[links]), 1e-9)
    start, end = state.heads_m[layout.ends[links]].T
    head = np.abs(np.nan_to_num(start - end))
    slopes = 2 * head / flow  # a valve that is not regulating is a minor loss
    for place, pump in enumerate(network.pumps):
        slopes[place] = _pump_slope(pump, flow[place], head[place])
    for place, valve in enumerate(network.valves, len(network.pumps)):
        if valve.kind == "PBV" and state.regulating[layout.pipes + place]:
            slopes[place] = 0
    return np.asarray(slopes)


def _pump_slope(pump: Pump, flow: float, head: float) -> float:
    if pump.head_curve is None:
        return head / flow
    flows, heads = np.array(pump.head_curve.points).T
    if len(flows) == 1:
        return float(2 / 3 * heads[0] / flows[0] ** 2 * flow)
    if len(flows) == 3 and flows[0] == 0:  # EPANET fits head = a - b * flow**c to these
        power = np.log((heads[0] - heads[2]) / (heads[0] - heads[1])) / np.log(flows[2] / flows[1])
        return float(power * (heads[0] - heads[1]) / flows[1] * (flow / flows[1]) ** (power - 1))
    segment = np.clip(np.searchsorted(flows, flow), 1, len(flows) - 1)
    return float((heads[segment - 1] - heads[segment]) / (flows[segment] - flows[segment - 1]))
