"""A network under one loading, as EPANET solves it."""

import re
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from pipeplan import Bools, Fault, Floats, InputError, Loading, Network, SteadyState
from pipeplan.wording import count, some
from pipeplan_epanet import clean_input
from pipeplan_epanet import toolkit as en
from pipeplan_epanet.clean_input import CUBIC_FOOT, FOOT, INCH_MM

_TOLERANCE_M = 0.005
_USUAL = {
    en.TRIALS: 60,
    en.EXTRA_TRIALS: 10,
    en.ACCURACY: 1e-6,
    en.HEAD_ERROR_LIMIT: 0,
    en.CHECK_EVERY: 2,
    en.CHECK_UNTIL: 10,
    en.DAMP_BELOW: 0,
}
# What to try when the usual fails: rounding can keep a large model from 1e-6, and valves can hunt.
_LOOSER = {en.ACCURACY: 1e-5, en.TRIALS: 200, en.HEAD_ERROR_LIMIT: _TOLERANCE_M / FOOT}
_DAMPED = _LOOSER | {en.CHECK_EVERY: 10, en.CHECK_UNTIL: 100, en.DAMP_BELOW: 0.01}


class EpanetModel:
    def __init__(self, network: Network, loading: Loading) -> None:
        self._network = network
        self._ends = np.array(network.link_ends(), np.intp).reshape(-1, 2)
        self._demands = self._own_demands = loading.demands_m3s(network)
        self._valves = np.arange(len(self._ends)) >= len(network.pipes) + len(network.pumps)
        kinds = np.array([getattr(link, "kind", "") for link in network.links], str)
        self._meters, self._reducers = kinds == "FCV", kinds == "PRV"
        self._size = len(network.nodes)
        self._supplied_for: tuple[bytes, Bools] | None = None
        # EPANET cannot solve a model with an island, so islands are left out of it.
        self._nodes = self._supplied(*np.ones((2, len(self._ends)), bool))
        self._links = self._nodes[self._ends[:, 0]]
        self._pipes = np.flatnonzero(self._links[: len(network.pipes)])
        if not self._nodes[: len(network.junctions)].any():
            cause = "no junction is joined to a reservoir or tank"
            raise InputError(Fault(cause, "Add the pipe that supplies the network."))
        self._own = {
            en.ROUGHNESS: np.array([pipe.roughness for pipe in network.pipes]),
            en.DIAMETER: np.array([pipe.diameter_mm for pipe in network.pipes]),
        }
        self._changed: set[int] = set()
        self._sizes = self._own[en.DIAMETER]
        self._speeds = self._own_speeds = np.array(
            [loading.speed(network, p) for p in network.pumps]
        )
        self._place = np.cumsum(self._links) - 1
        self._fixed_friction = [i for i in self._pipes.tolist() if network.pipes[i].friction_factor]
        text = clean_input.write(network, loading, self._nodes, self._links)
        try:
            self._project = en.Project(text, int(self._nodes.sum()), int(self._links.sum()))
        except en.Refused as error:
            cause = f"EPANET refuses the model ({some(map(self._with_own_ids, error.args), 3)})"
            raise InputError(Fault(cause, "Correct that part of the model.")) from None
        self._project.set_options(_USUAL)
        self._as_opened = {code: self._project.links(code) for code in self._own}

    def _with_own_ids(self, message: str) -> str:
        parts = {"N": self._network.nodes, "L": self._network.links}
        return re.sub(r"\b([NL])(\d+)\b", lambda m: parts[m[1]][int(m[2])].id, message)

    def close(self) -> None:
        self._project.close()

    def solve(
        self,
        *,
        roughness: Floats | None = None,
        diameters_mm: Floats | None = None,
        demands_m3s: Floats | None = None,
        speeds: Floats | None = None,
    ) -> SteadyState:
        self._set_sizes(self._own[en.DIAMETER] if diameters_mm is None else diameters_mm)
        self._set_speeds(self._own_speeds if speeds is None else speeds)
        self._set_pipes(en.ROUGHNESS, roughness, clean_input.roughness_unit(self._network))
        self._set_demands(self._own_demands if demands_m3s is None else demands_m3s)
        first = state = self._run()
        for options in (_LOOSER, _DAMPED):
            if not state.converged:
                self._project.set_options(options)
                state = self._run()
                self._project.set_options(_USUAL)
        if state.converged and first.head_error_m > _TOLERANCE_M:
            note = (
                f"By its usual test EPANET stops before it has converged, "
                f"{first.head_error_m:.3g} m out. It was made to go on, "
                f"to within {state.head_error_m:.1g} m."
            )
            return replace(state, warnings=(note, *state.warnings))
        return state if state.converged else first

    def _set_sizes(self, sizes_mm: Floats) -> None:
        if np.array_equal(sizes_mm, self._sizes):
            return
        pipes, project, sizes_mm = self._network.pipes, self._project, np.array(sizes_mm, float)
        real = np.where(sizes_mm == 0, self._own[en.DIAMETER], sizes_mm)
        for i in self._pipes[((sizes_mm == 0) != (self._sizes == 0))[self._pipes]].tolist():
            if pipes[i].status == "OPEN":
                project.set_link(int(self._place[i]), en.FIRST_STATUS, float(sizes_mm[i] > 0))
        for i in np.flatnonzero(sizes_mm == 0).tolist():
            # A check valve cannot be closed, so it is made too thin to matter.
            real[i] = 0.5 if pipes[i].status == "CV" else 100
        self._set_pipes(en.DIAMETER, real, INCH_MM)
        for i in self._fixed_friction:
            loss = pipes[i].minor_loss + pipes[i].friction_as_minor_loss(real[i])
            project.set_link(int(self._place[i]), en.MINOR_LOSS, loss)
        self._sizes = sizes_mm

    def _set_speeds(self, speeds: Floats) -> None:
        for pump in np.flatnonzero(speeds != self._speeds).tolist():
            if self._links[link := len(self._network.pipes) + pump]:
                self._project.set_link(
                    int(self._place[link]), en.FIRST_STATUS, float(speeds[pump] > 0)
                )
                self._project.set_link(int(self._place[link]), en.FIRST_SETTING, speeds[pump])
        self._speeds = np.array(speeds, float)

    def _set_demands(self, demands_m3s: Floats) -> None:
        if not np.array_equal(demands_m3s, self._demands):
            self._demands = np.array(demands_m3s, float)
            by_node = np.pad(self._demands, (0, self._size - len(self._demands)))
            self._project.set_nodes(en.DEMAND, by_node[self._nodes] / CUBIC_FOOT)

    def _set_pipes(self, code: int, values: Floats | None, unit: float) -> None:
        if values is None and code not in self._changed:
            return
        wanted = self._own[code] if values is None else np.asarray(values, float)
        if wanted.shape != self._own[code].shape or not (np.isfinite(wanted) & (wanted > 0)).all():
            raise ValueError("give one positive value for each pipe")
        by_link = self._as_opened[code].copy()
        by_link[: len(self._pipes)] = wanted[self._pipes] / unit
        self._project.set_links(code, by_link)
        self._changed.add(code)

    def _run(self) -> SteadyState:
        project = self._project
        code = project.run()
        error_ft = project.statistic(en.HEAD_ERROR)
        heads = np.full(len(self._nodes), np.nan)
        flows, states = np.zeros((2, len(self._links)))
        heads[self._nodes] = project.nodes(en.HEAD)
        flows[self._links] = project.links(en.FLOW)
        states[self._links] = project.links(en.STATE)
        is_open, regulating = states > en.CLOSED, self._valves & (states == en.ACTIVE)
        # A valve that fixes the flow sets no head, and an idle PRV sets none upstream.
        forward = is_open & ~(regulating & self._meters)
        supplied = self._supplied(forward, forward & ~(self._reducers & (np.abs(flows) < 1e-5)))
        heads[~supplied] = np.nan
        if not supplied.all():
            flows[~supplied[self._ends].any(axis=1)] = 0
        # Warnings 1 and 2: out of trials, or balanced only with the valves held still.
        settled = code < en.FIRST_ERROR and code not in (1, 2)
        settled &= project.statistic(en.FLOW_CHANGE) <= 1e-5
        converged = bool(settled and error_ft * FOOT <= _TOLERANCE_M and np.isfinite(flows).all())
        warnings = self._warnings(supplied, states, converged, settled, error_ft * FOOT)
        return SteadyState(
            heads * FOOT,
            flows * CUBIC_FOOT,
            is_open,
            regulating,
            int(project.statistic(en.ITERATIONS)),
            error_ft * FOOT,
            converged,
            warnings,
        )

    def _supplied(self, forward: Bools, backward: Bools) -> Bools:
        """The nodes reached from a reservoir or tank, by links passable in each direction."""
        key = forward.tobytes() + backward.tobytes()
        if self._supplied_for is None or self._supplied_for[0] != key:
            root = self._size
            feeds = [(root, source) for source in range(len(self._network.junctions), root)]
            starts, ends = np.vstack([feeds, self._ends[forward], self._ends[backward, ::-1]]).T
            graph = coo_array((np.ones(len(starts)), (starts, ends)), shape=(root + 1, root + 1))
            fed = np.zeros(root + 1, bool)
            fed[breadth_first_order(graph.tocsr(), root, return_predecessors=False)] = True
            self._supplied_for = key, fed[:root]
        return self._supplied_for[1]

    def _warnings(
        self, supplied: Bools, states: Floats, converged: bool, settled: bool, error_m: float
    ) -> tuple[str, ...]:
        network, warnings = self._network, []
        if not converged:
            why = f"a head loss is {error_m:.3g} m out" if settled else "its flows never settled"
            warnings.append(f"EPANET did not converge: {why}. The heads cannot be trusted.")
        if len(dry := np.flatnonzero(~supplied)):
            names = some(network.junctions[place].id for place in dry)
            message = f"No open path from a source reaches {count(len(dry), 'junction')}: {names}."
            if drawn := self._demands[dry][self._nodes[dry]].sum():
                message += f" EPANET still draws {drawn * 1000:.3g} L/s there, from the rest."
            warnings.append(message)
        if len(short := np.flatnonzero(states > en.ACTIVE)):
            names = some(network.links[place].id for place in short)
            warnings.append(f"These pumps or valves cannot deliver what is asked: {names}.")
        return tuple(warnings)
