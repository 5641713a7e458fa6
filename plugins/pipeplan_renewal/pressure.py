"""The pressure limits, and EPANET's verdict on them in each year of a plan."""

import hashlib
import math
import os
import queue
from collections import OrderedDict
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from pipeplan import (
    Context,
    Fault,
    Floats,
    HydraulicModel,
    InputError,
    Ints,
    Loading,
    Network,
    Solver,
    SteadyState,
    count,
    some,
)
from pipeplan_renewal.economics import Course
from pipeplan_renewal.register import Register
from pipeplan_renewal.settings import Limits

UNSOLVED_M = 100.0  # the shortfall that stands for a junction cut off, or a year not converged
_CACHE_BYTES = 200e6
_WORTH_THREADS = 300  # pipes


@dataclass(frozen=True)
class YearState:
    state: SteadyState
    roughness: Floats  # by pipe of the network
    margin_m: Floats  # by check


class Pressure:
    """A check is one limit at one junction. Its margin is `sign * (head - limit_m)`."""

    def __init__(
        self, register: Register, limits: Limits, roughness: Course, context: Context
    ) -> None:
        assert register.network is not None
        self.network = network = register.network
        self.roughness, self.link = roughness, register.link
        time_s = peak_time_s(network) if limits.time_s is None else limits.time_s
        self.loading = Loading(time_s, limits.demand_factor)
        self._own = np.array([pipe.roughness for pipe in network.pipes])
        self._solver = context.registry.find(Solver, "epanet")()
        self._idle: queue.SimpleQueue[HydraulicModel] = queue.SimpleQueue()
        self._solved: OrderedDict[bytes, YearState] = OrderedDict()
        self._room = min(int(_CACHE_BYTES / (40 * len(network.links) + 2000)), 50_000)
        self._pool = ThreadPoolExecutor(_threads() if len(network.pipes) > _WORTH_THREADS else 1)
        try:
            self._set_checks(limits, self._solve(self._by_link(roughness.old[:, 0])), context)
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
        while not self._idle.empty():
            self._idle.get().close()

    def name(self, check: int | np.intp) -> str:
        """The ID of a check's junction."""
        return self.network.junctions[int(self.junction[check])].id

    def years(self, plan: Ints, years: Iterable[int] | None = None) -> list[YearState]:
        """The network in these years of a plan: by default, in all."""
        by_year = self.roughness.under(plan).T
        wanted = [self._by_link(row) for row in (by_year if years is None else by_year[[*years]])]
        keys = [hashlib.sha1(row.data, usedforsecurity=False).digest() for row in wanted]
        new = {key: row for key, row in zip(keys, wanted, strict=True) if key not in self._solved}
        spread = self._pool.map if len(new) > 1 and len(self._own) > _WORTH_THREADS else map
        self._solved.update(zip(new, spread(self._judge, new.values()), strict=True))
        for key in keys:
            self._solved.move_to_end(key)
        found = [self._solved[key] for key in keys]
        while len(self._solved) > self._room:
            self._solved.popitem(last=False)
        return found

    def _by_link(self, by_pipe: Floats) -> Floats:
        roughness, modelled = self._own.copy(), self.link >= 0
        roughness[self.link[modelled]] = by_pipe[modelled]
        return roughness

    def _solve(self, roughness: Floats) -> SteadyState:
        try:
            model = self._idle.get_nowait()
        except queue.Empty:
            model = self._solver.open(self.network, self.loading)
        try:
            return model.solve(roughness=roughness)
        finally:
            self._idle.put(model)

    def _judge(self, roughness: Floats) -> YearState:
        state = self._solve(roughness)
        # Rounding keeps the solver's last digits from failing a head that a valve holds still.
        margin = np.round(self.sign * (state.heads_m[self.junction] - self.limit_m), 6) + 0.0
        return YearState(
            state, roughness, np.where(state.converged & ~np.isnan(margin), margin, -UNSOLVED_M)
        )

    def _set_checks(self, limits: Limits, today: SteadyState, context: Context) -> None:
        junctions = self.network.junctions
        if not today.converged:
            remedy = "Mend the model until `pipeplan solve` converges, or lower demand_factor."
            cause = "EPANET does not converge on today's network under this loading"
            raise InputError(Fault(cause, remedy, key="limits"))
        ground = np.array([junction.elevation_m for junction in junctions])
        names = np.array([junction.id for junction in junctions])
        pressure = today.heads_m[: len(junctions)] - ground
        draws = np.array([any(demand.base_m3s > 0 for demand in j.demands) for j in junctions])
        if (dry := draws & np.isnan(pressure)).any():
            context.warn(
                f"Pressure is not checked at {count(int(dry.sum()), 'junction')} that no open "
                f"path reaches today: {some(names[dry])}."
            )
        served = np.flatnonzero(draws & ~dry)
        if not len(served):
            cause = "no junction draws water, so there is no pressure to check"
            raise InputError(Fault(cause, "Give the model its demands.", key="limits"))
        checks = []
        for sign, limit in ((1, limits.min_pressure_m), (-1, limits.max_pressure_m)):
            if limit is not None:
                now = pressure[served]
                misses = np.round(sign * (now - limit), 6) < 0
                held = np.where(misses, now - sign * limits.allowance_m, limit)
                checks.append((served, np.full(len(served), sign), ground[served] + held))
                if misses.any():
                    order = np.argsort(sign * now, kind="stable")[: misses.sum()]
                    listed = some((f"{names[served[i]]} at {now[i]:.1f} m" for i in order), 3)
                    context.warn(
                        f"Pressure is already {'below' if sign > 0 else 'above'} {limit:g} m at "
                        f"{count(len(order), 'junction')} ({listed}). "
                        f"It may get up to {limits.allowance_m:g} m worse there."
                    )
        self.junction, self.sign, self.limit_m = map(np.concatenate, zip(*checks, strict=True))
        self.today_m = np.maximum(self.sign * (today.heads_m[self.junction] - self.limit_m), 0)


def peak_time_s(network: Network) -> int:
    """The first time at which the junctions together draw the most."""
    base: dict[str | None, float] = {}
    for demand in (demand for junction in network.junctions for demand in junction.demands):
        pattern = demand.pattern or network.options.default_pattern
        base[pattern] = base.get(pattern, 0) + max(demand.base_m3s, 0)
    step, start = network.times.pattern_step_s, network.times.pattern_start_s
    periods = min(math.lcm(*(len(network.patterns.get(name or "", [1])) for name in base)), 20_000)
    times = [max(period * step - start % step, 0) for period in range(periods)]
    return max(
        times, key=lambda t: sum(q * network.multiplier(name, t) for name, q in base.items())
    )


def _threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)
