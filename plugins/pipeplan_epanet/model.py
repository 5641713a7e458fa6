"""A network under one loading, as EPANET solves it."""

from dataclasses import replace
from functools import partial

import numpy as np

from pipeplan import Bools, Floats, Loading, Network, SteadyState
from pipeplan._kit.epanet_units import FOOT
from pipeplan.wording import count, some
from pipeplan_epanet import toolkit as en
from pipeplan_epanet.moment_input import UNITS, write_moment
from pipeplan_epanet.open_network import OpenNetwork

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
        self._demands = self._own_demands = loading.demands_m3s(network)
        self._speeds = self._own_speeds = np.array(
            [loading.speed(network, p) for p in network.pumps]
        )
        self._open = OpenNetwork(network, UNITS, partial(write_moment, network, loading))
        self._project, self._nodes, self._links = (
            self._open.project,
            self._open.nodes,
            self._open.links,
        )
        self._project.set_options(_USUAL)

    def close(self) -> None:
        self._project.close()

    def solve(
        self,
        *,
        roughness: Floats | None = None,
        diameters_mm: Floats | None = None,
        demands_m3s: Floats | None = None,
        speeds: Floats | None = None,
        leaking: Bools | None = None,
    ) -> SteadyState:
        self._open.change(roughness, diameters_mm, leaking)
        self._set_speeds(self._own_speeds if speeds is None else speeds)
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

    def _set_speeds(self, speeds: Floats) -> None:
        for pump in np.flatnonzero(speeds != self._speeds).tolist():
            if self._links[link := len(self._network.pipes) + pump]:
                self._project.set_link(
                    int(self._open.place[link]), en.FIRST_STATUS, float(speeds[pump] > 0)
                )
                self._project.set_link(int(self._open.place[link]), en.FIRST_SETTING, speeds[pump])
        self._speeds = np.array(speeds, float)

    def _set_demands(self, demands_m3s: Floats) -> None:
        if not np.array_equal(demands_m3s, self._demands):
            self._demands = np.array(demands_m3s, float)
            by_node = np.pad(self._demands, (0, len(self._nodes) - len(self._demands)))
            self._project.set_nodes(en.DEMAND, by_node[self._nodes] / UNITS.flow)

    def _run(self) -> SteadyState:
        project = self._project
        code = project.run()
        error_ft = project.statistic(en.HEAD_ERROR)
        heads = self._open.whole(project.nodes(en.HEAD)[None], self._nodes, np.nan) * FOOT
        flows, states = self._open.whole(
            np.array([project.links(en.FLOW), project.links(en.STATE)]), self._links, 0.0
        )
        flows = flows * UNITS.flow
        judged = self._open.supply.judge(heads, flows[None], states[None])
        is_open, regulating, supplied = (rows[0] for rows in judged)
        settled = project.is_balanced(code) and project.statistic(en.FLOW_CHANGE) <= 1e-5
        converged = bool(settled and error_ft * FOOT <= _TOLERANCE_M and np.isfinite(flows).all())
        warnings = self._warnings(supplied, states, converged, settled, error_ft * FOOT)
        return SteadyState(
            heads[0],
            flows,
            is_open,
            regulating,
            int(project.statistic(en.ITERATIONS)),
            error_ft * FOOT,
            converged,
            warnings,
        )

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
