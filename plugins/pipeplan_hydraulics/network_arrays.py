"""A network under one loading, as the arrays that our solvers work on."""

import math
from itertools import pairwise

import numpy as np

from pipeplan import Fault, Floats, InputError, Loading, Network, SteadyState
from pipeplan.network import Pump
from pipeplan.wording import count, some
from pipeplan_hydraulics import head_loss
from pipeplan_hydraulics.loops import Loops

TOLERANCE_M = 1e-5
ROUNDING = 1e-7  # of the greatest loss; absurd designs lose too much head to be held to the above
LEAK_M3S = 1e-5  # more than this through a shut link means that it was the only way
_LAWS = {"H-W": head_loss.HAZEN_WILLIAMS, "D-W": head_loss.DARCY_WEISBACH, "C-M": head_loss.MANNING}
_HEAD_FLOW_PER_KW = 8.814 * 0.3048**4 / 0.7457  # 1/ρg, as EPANET has it


class NetworkArrays:
    def __init__(self, network: Network, loading: Loading, solver: str) -> None:
        self.network, self.solver, pipes = network, solver, network.pipes
        self._refuse_the_rest()
        self.junctions = root = len(network.junctions)
        self.law = _LAWS[network.options.head_loss]
        self.diameters_mm = np.array([pipe.diameter_mm for pipe in pipes])
        self.roughness = np.array([pipe.roughness for pipe in pipes])
        self.length_m = np.array([pipe.length_m for pipe in pipes])
        self.minor = np.array([pipe.minor_loss for pipe in pipes])
        self.fixed = np.array([pipe.friction_as_minor_loss(1) for pipe in pipes])
        self.rough_length_m = np.where(self.fixed > 0, 0, self.length_m)
        self.demands_m3s = loading.demands_m3s(network)
        self.speeds = np.array([loading.speed(network, pump) for pump in network.pumps])
        self.source_heads_m = loading.source_heads_m(network)
        self._ends = ends = np.array(network.link_ends(), np.intp).reshape(-1, 2)
        # All sources are one node of head 0, so their real heads drive the links that touch them.
        self.drive_m = -np.diff(np.append(np.zeros(root), self.source_heads_m)[ends])[:, 0]
        self.ends = np.minimum(ends, root)
        self.way, self.usable = self._ways()
        self.loops = Loops(self.ends, self.usable, self.way != 0, root)
        if (dry := ~self.loops.reached[:root] & (self.demands_m3s != 0)).any():
            names = some(network.junctions[i].id for i in np.flatnonzero(dry))
            self._refuse([f"demand at junctions that no open path reaches ({names})"])
        curves = [_curve(pump) for pump in network.pumps]
        self.curves = np.full((len(curves), max(map(len, curves), default=0)), np.inf)
        for row, curve in zip(self.curves, curves, strict=True):
            row[: len(curve)] = curve
        drawn = np.abs(self.demands_m3s).sum()
        self.duty_m3s = np.array([_duty(pump, drawn) for pump in network.pumps])

    def _refuse_the_rest(self) -> None:
        network = self.network
        others = {
            "valves": [valve.id for valve in network.valves],
            "controls": [control.link for control in network.controls if control.enabled],
            "emitters": [junction.id for junction in network.junctions if junction.emitter],
            "leaks": [pipe.id for pipe in network.pipes if pipe.leak_area or pipe.leak_expansion],
        }
        found = [f"{what} ({some(dict.fromkeys(ids), 3)})" for what, ids in others.items() if ids]
        if network.options.pressure_driven:
            found.append("pressure-driven demand")
        if found:
            self._refuse(found)

    def _refuse(self, parts: list[str]) -> None:
        cause = f"{self.solver} does not model {' or '.join(parts)}"
        raise InputError(Fault(cause, "Use the solver epanet."))

    def _ways(self) -> tuple[Floats, np.ndarray]:
        """A full tank takes no water and an empty one gives none, like a check valve."""
        network = self.network
        takes, gives = np.ones((2, len(network.nodes)), bool)
        for place, tank in enumerate(network.tanks, len(takes) - len(network.tanks)):
            takes[place] = tank.overflows or tank.level_m < tank.max_level_m - 1.5e-4
            gives[place] = tank.level_m > tank.min_level_m + 1.5e-4
        status = np.array(
            [pipe.status for pipe in network.pipes] + ["CV"] * len(network.pumps), str
        )
        start, end = self._ends.T
        forward = gives[start] & takes[end] & (status != "CLOSED")
        backward = gives[end] & takes[start] & (status == "OPEN")
        return forward.astype(float) - backward, forward | backward

    def state(
        self,
        heads_m: Floats,
        flows_m3s: Floats,
        built: np.ndarray,
        iterations: int,
        error_m: float,
        trouble: str | None,
        residuals_m: tuple[float, ...] = (),
    ) -> SteadyState:
        """From the junctions' heads. `built` marks the pipes that exist and the pumps that run."""
        links = self.network.links
        is_open = self.usable & built & (self.way * flows_m3s >= 0)
        if len(forced := np.flatnonzero(~is_open & (np.abs(flows_m3s) > LEAK_M3S))):
            trouble = f"water has no way but through {some(links[i].id for i in forced)}, shut"
        warnings = [f"{self.solver} did not converge: {trouble}."] if trouble else []
        if len(dry := np.flatnonzero(~self.loops.reached)):
            names = some(self.network.junctions[i].id for i in dry)
            warnings.append(
                f"No open path from a source reaches {count(len(dry), 'junction')}: {names}."
            )
        return SteadyState(
            heads_m=np.append(heads_m, self.source_heads_m),
            flows_m3s=np.where(is_open, flows_m3s, 0),
            open=is_open,
            regulating=np.zeros(len(links), bool),
            iterations=iterations,
            head_error_m=error_m,
            converged=trouble is None,
            warnings=tuple(warnings),
            residuals_m=residuals_m,
        )

    def unbalanced(self, loop: int, error_m: float) -> str:
        link = self.network.links[self.loops.chords[loop]]
        return f"the loop through {link.id} is still {error_m:.3g} m out"


def _curve(pump: Pump) -> list[float]:
    """As `pump_loss` takes it. One point, or three from no flow, stand for a power law."""
    if pump.head_curve is None:
        return [head_loss.CONSTANT_POWER, 0, (pump.power_kw or 0) * _HEAD_FLOW_PER_KW]
    points = list(pump.head_curve.points)
    if len(points) == 1:
        points = [(0, 1.33334 * points[0][1]), points[0], (2 * points[0][0], 0)]
    if not all(q1 > q0 and h1 < h0 for (q0, h0), (q1, h1) in pairwise(points)):
        cause = f"the curve of pump {pump.id} does not fall as the flow rises"
        raise InputError(Fault(cause, "Correct its points."))
    if len(points) == 3 and points[0][0] == 0:
        (_, top), (q1, h1), (q2, h2) = points
        power = math.log((top - h2) / (top - h1)) / math.log(q2 / q1)
        return [power, top, (top - h1) / q1**power]
    if points[0][0] > 0:  # EPANET lets a pump lift no higher than its first point
        points.insert(0, (0, points[0][1] + 1e-4))
    curve = [head_loss.BY_POINTS]
    for (q0, h0), (q1, h1) in pairwise(points):
        slope = (h0 - h1) / (q1 - q0)
        curve += [q0, h0 + slope * q0, slope]
    return curve


def _duty(pump: Pump, drawn_m3s: float) -> float:
    """A flow to start from."""
    if pump.head_curve is None:
        return min((pump.power_kw or 0) * _HEAD_FLOW_PER_KW / 50, drawn_m3s or math.inf)
    return pump.head_curve.points[len(pump.head_curve.points) // 2][0]
