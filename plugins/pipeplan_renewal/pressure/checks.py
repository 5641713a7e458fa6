"""The pressure limits, and EPANET's verdict on them in each year of a plan."""

import hashlib
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from pipeplan import Context, Fault, Floats, InputError, Register, SteadyState
from pipeplan.wording import count, some
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import Bore
from pipeplan_renewal.pressure.epanet_pool import EpanetPool
from pipeplan_renewal.pressure.loading_cases import cases_of
from pipeplan_renewal.settings.limits import Limits

UNSOLVED_M = 100.0  # the shortfall that stands for a junction cut off, or a year not converged
_CACHE_BYTES = 200e6


@dataclass(frozen=True)
class Moment:
    """The network in one year: all that its heads depend on."""

    roughness: Floats  # by pipe of the network
    diameters_mm: Floats | None  # None where no pipe can change size
    growth: float


@dataclass(frozen=True)
class YearState:
    moment: Moment
    states: list[SteadyState]  # by loading case
    margin_m: Floats  # by check


class Pressure:
    """A check is one limit at one junction in one loading case."""

    def __init__(
        self,
        register: Register,
        bore: Bore,
        limits: Limits,
        calendar: range,
        growth: float,
        context: Context,
    ) -> None:
        assert register.network is not None
        self.network = network = register.network
        self.link, self.bore, self.growth = register.link, bore, growth
        self.cases = cases_of(limits, network)
        self._calendar, self._last_short_year = calendar, len(calendar) - 1
        self.epanet = EpanetPool(network, context)
        self._solved: OrderedDict[bytes, list[SteadyState]] = OrderedDict()
        size = len(self.cases) * (20 * len(network.links) + 2000)
        self._room = min(int(_CACHE_BYTES / size), 50_000)
        try:
            today = self._solve(
                self._moments(Paths.repair_only(len(self.link), len(calendar)), [0])[0]
            )
            checks = [
                c for case, state in enumerate(today) for c in self._checks(case, state, context)
            ]
        except InputError:
            self.close()
            raise
        self.case, self.junction, self.sign, self._held_m, self._limit_m, self._comply_by = (
            np.concatenate(part) for part in zip(*checks, strict=True)
        )
        self.today_m = np.maximum(self._margins(today, -1), 0)
        self.already_missed = len(set(self.junction[self._held_m != self._limit_m]))

    def close(self) -> None:
        self.epanet.close()

    def name(self, check: int | np.intp) -> str:
        """The ID of a check's junction, and its case if that is not the main one."""
        case = self.cases[int(self.case[check])].name
        return self.network.junctions[int(self.junction[check])].id + f" ({case})" * bool(case)

    def years(self, paths: Paths, years: Iterable[int] | None = None) -> list[YearState]:
        """The network in these years of a plan: by default, in all."""
        wanted = list(range(paths.years) if years is None else years)
        moments = self._moments(paths, wanted)
        keys = [_fingerprint(moment) for moment in moments]
        new = {key: m for key, m in zip(keys, moments, strict=True) if key not in self._solved}
        self._solved.update(zip(new, self.epanet.each(self._solve, [*new.values()]), strict=True))
        found = []
        for year, key, moment in zip(wanted, keys, moments, strict=True):
            self._solved.move_to_end(key)
            found.append(
                YearState(moment, self._solved[key], self._margins(self._solved[key], year))
            )
        while len(self._solved) > self._room:
            self._solved.popitem(last=False)
        return found

    def margins_m(self, paths: Paths) -> Floats:
        """The least margin in each year."""
        return np.array([year.margin_m.min() for year in self.years(paths)])

    def holds(self, paths: Paths) -> bool:
        """Whether every year keeps the limits. It stops at the first that does not."""
        for year in dict.fromkeys([self._last_short_year, *range(paths.years)]):
            if self.years(paths, [year])[0].margin_m.min() < 0:
                self._last_short_year = year  # similar plans tend to fail in the same year
                return False
        return True

    def moment(self, roughness: Floats, larger_mm: Floats | None, year: int) -> Moment:
        """From values by pipe of the register."""
        own = self.epanet
        sizes = None if larger_mm is None else self._by_link(larger_mm, own.diameters_mm)
        return Moment(self._by_link(roughness, own.roughness), sizes, (1 + self.growth) ** year)

    def state(self, moment: Moment, year: int) -> YearState:
        states = self._solve(moment)
        return YearState(moment, states, self._margins(states, year))

    def _moments(self, paths: Paths, years: list[int]) -> list[Moment]:
        roughness = self.bore.roughness.under(paths)
        sizes = self.bore.larger_mm.under(paths) if self.bore.larger_mm else None
        return [
            self.moment(roughness[:, t], None if sizes is None else sizes[:, t], t) for t in years
        ]

    def _by_link(self, by_pipe: Floats, own: Floats) -> Floats:
        values, given = own.copy(), (self.link >= 0) & ~np.isnan(by_pipe)
        values[self.link[given]] = by_pipe[given]
        return values

    def _solve(self, moment: Moment) -> list[SteadyState]:
        pipes = {"roughness": moment.roughness, "diameters_mm": moment.diameters_mm}
        return [
            self.epanet.solve(case.time_s, demands_m3s=case.demands(moment.growth), **pipes)
            for case in self.cases
        ]

    def _margins(self, states: list[SteadyState], year: int) -> Floats:
        heads = np.array([state.heads_m + (0 if state.converged else np.nan) for state in states])
        limit = np.where(
            self._calendar.start + year >= self._comply_by, self._limit_m, self._held_m
        )
        # Rounding keeps the solver's last digits from failing a head that a valve holds still.
        margin = np.round(self.sign * (heads[self.case, self.junction] - limit), 6) + 0.0
        return np.where(np.isnan(margin), -UNSOLVED_M, margin)

    def _checks(
        self, number: int, today: SteadyState, context: Context
    ) -> Iterator[list[np.ndarray]]:
        junctions, case = self.network.junctions, self.cases[number]
        limits, under = case.limits, f" in the case '{case.name}'" * bool(case.name)
        if not today.converged:
            remedy = "Mend the model until `pipeplan solve` converges, or lower the demand."
            cause = f"EPANET does not converge on today's network{under}"
            raise InputError(Fault(cause, remedy, key=case.key))
        ground = np.array([junction.elevation_m for junction in junctions])
        names = np.array([junction.id for junction in junctions])
        pressure = today.heads_m[: len(junctions)] - ground
        draws = np.array([any(demand.base_m3s > 0 for demand in j.demands) for j in junctions])
        draws |= np.arange(len(draws)) == case.hydrant
        if (dry := draws & np.isnan(pressure)).any():
            context.warn(
                f"Pressure is not checked at {count(int(dry.sum()), 'junction')} that no open "
                f"path reaches today: {some(names[dry])}."
            )
        served = np.flatnonzero(draws & ~dry)
        if not len(served):
            cause = "no junction draws water, so there is no pressure to check"
            raise InputError(Fault(cause, "Give the model its demands.", key=case.key))
        for sign, limit in ((1, limits.min_pressure_m), (-1, limits.max_pressure_m)):
            if limit is None:
                continue
            now, level = pressure[served], ground[served]
            misses = np.round(sign * (now - limit), 6) < 0
            held = level + np.where(misses, now - sign * limits.allowance_m, limit)
            yield list(
                np.broadcast_arrays(
                    number, served, sign, held, level + limit, limits.comply_by or 9999
                )
            )
            if misses.any():
                order = np.argsort(sign * now, kind="stable")[: misses.sum()]
                listed = some((f"{names[served[i]]} at {now[i]:.1f} m" for i in order), 3)
                until = f", until {limits.comply_by}" if limits.comply_by else ""
                context.warn(
                    f"Pressure{under} is already {'below' if sign > 0 else 'above'} {limit:g} m at "
                    f"{count(len(order), 'junction')} ({listed}). "
                    f"It may get up to {limits.allowance_m:g} m worse there{until}."
                )


def _fingerprint(moment: Moment) -> bytes:
    sizes = np.zeros(0) if moment.diameters_mm is None else moment.diameters_mm
    values = np.concatenate([moment.roughness, sizes, [moment.growth]])
    return hashlib.sha1(values.data, usedforsecurity=False).digest()
