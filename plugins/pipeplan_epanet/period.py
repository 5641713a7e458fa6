"""An extended-period simulation, as EPANET runs it."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from pipeplan import Bools, Floats, Network, Steps
from pipeplan.wording import count, some
from pipeplan_epanet import toolkit as en
from pipeplan_epanet.open_network import OpenNetwork
from pipeplan_epanet.period_input import inflow_patterns, own_units, write_period

_TOLERANCE_M = 0.01
_USUAL = {en.TRIALS: 20, en.EXTRA_TRIALS: 0, en.ACCURACY: 1e-5, en.HEAD_ERROR_LIMIT: 0}
_USUAL |= {en.CHECK_EVERY: 2, en.CHECK_UNTIL: 10, en.DAMP_BELOW: 0}
# What a step that fails goes on with. Rounding can keep the flows from that accuracy, EPANET can
# stop while heads are still out, and pumps and valves can hunt.
_LOOSER = {en.TRIALS: 60, en.ACCURACY: 1e-3}
_DAMPED = _LOOSER | {en.TRIALS: 200, en.CHECK_EVERY: 10, en.CHECK_UNTIL: 100, en.DAMP_BELOW: 0.01}
_PATIENT = _LOOSER | {en.TRIALS: 200, en.CHECK_UNTIL: 1, en.EXTRA_TRIALS: 10}
# How often statuses are checked can decide which way a valve settles, so the model's own hold.
_FROM_THE_FILE = {
    "CHECKFREQ": en.CHECK_EVERY,
    "MAXCHECK": en.CHECK_UNTIL,
    "DAMPLIMIT": en.DAMP_BELOW,
}
_VALUES_A_STRETCH = 500_000


class EpanetPeriod:
    def __init__(self, network: Network, duration_s: int) -> None:
        left_out: list[str] = []
        self._units, self._inflows = own_units(network), inflow_patterns(network)
        self._open = OpenNetwork(
            network, self._units, partial(write_period, network, duration_s, left_out)
        )
        self._project = self._open.project
        self._usual = dict(_USUAL)
        for key, option in _FROM_THE_FILE.items():
            with suppress(KeyError, ValueError, RuntimeError):
                own = {option: float(network.options.other[key])}
                self._project.set_options(own)
                self._usual |= own
        self._project.set_options(self._usual)
        self._steps_a_stretch = max(_VALUES_A_STRETCH // len(network.links), 1)
        said = (
            f"The simulation leaves out {count(len(left_out), 'rule')} ({some(left_out)}): each is "
            "one that EPANET refuses, or names a part with no source."
        )
        self.warnings: tuple[str, ...] = (said,) if left_out else ()

    def close(self) -> None:
        self._project.close()

    def simulate(
        self,
        *,
        roughness: Floats | None = None,
        diameters_mm: Floats | None = None,
        demand_factor: float = 1.0,
        leaking: Bools | None = None,
    ) -> Iterator[Steps]:
        project = self._project
        self._open.change(roughness, diameters_mm, leaking)
        project.set_options({en.DEMAND_FACTOR: demand_factor})
        for pattern, place in self._inflows.items():
            project.set_pattern(place, pattern.undoing(demand_factor or 1))
        project.start()
        rows, going = [], True
        while going:
            time_s, settled, solved = self._solve_step()
            values = project.nodes(en.HEAD), project.links(en.FLOW), project.links(en.STATE)
            rows.append((time_s, settled, *values))
            going = solved and project.advance()
            if len(rows) == self._steps_a_stretch or not going:
                yield self._stretch(*map(np.array, zip(*rows, strict=True)))
                rows = []

    def _solve_step(self) -> tuple[int, bool, bool]:
        """Its time, whether it converged, and whether EPANET can go on from it."""
        project, tolerance = self._project, _TOLERANCE_M / self._units.length

        def settled(code: int, accuracy: float) -> bool:
            steady = project.is_balanced(code) and project.statistic(en.FLOW_CHANGE) <= accuracy
            return steady and project.statistic(en.HEAD_ERROR) <= tolerance

        code, time_s = project.solve_step()
        done = settled(code, _USUAL[en.ACCURACY])
        for options in (_LOOSER, _DAMPED, _PATIENT):
            if done:
                break
            project.set_options(options | {en.HEAD_ERROR_LIMIT: tolerance})
            code = project.solve_step()[0]
            done = settled(code, options[en.ACCURACY])
            project.set_options(self._usual)
        return time_s, done, code < en.FIRST_ERROR

    def _stretch(
        self, times_s: np.ndarray, settled: Bools, heads: Floats, flows: Floats, states: Floats
    ) -> Steps:
        opened = self._open
        settled &= np.isfinite(flows).all(axis=1)
        heads = opened.whole(heads, opened.nodes, np.nan)
        flows, states = (opened.whole(each, opened.links, 0.0) for each in (flows, states))
        heads, flows = heads * self._units.length, flows * self._units.flow
        is_open, regulating, _ = opened.supply.judge(heads, flows, states)
        return Steps(times_s, heads, flows, is_open, regulating, settled)
