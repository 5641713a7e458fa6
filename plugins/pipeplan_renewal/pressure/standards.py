"""The loadings that pressure is checked under, and what each junction and tank is held to."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from pipeplan import Bools, Context, Fault, Floats, InputError, Ints, Network
from pipeplan._kit.inflows import inflows_m3s
from pipeplan.wording import clock, count, some
from pipeplan_renewal.pressure.day import EMPTY_M
from pipeplan_renewal.pressure.solved import Solved
from pipeplan_renewal.settings.limits import Limits, Standard

NEVER = 9999


@dataclass(frozen=True)
class Case:
    name: str  # empty for the main case
    key: str
    limits: Standard
    time_s: int
    drawn_m3s: Floats  # today, and growing
    inflows_m3s: Floats  # below zero, and not growing
    hydrant: int | None = None
    fire_m3s: float = 0
    duration_s: int = 0  # of its simulation; 0 for one moment

    def demands(self, growth: float) -> Floats:
        demands = self.drawn_m3s * growth + self.inflows_m3s
        if self.hydrant is not None:
            demands[self.hydrant] += self.fire_m3s
        return demands


def cases_of(limits: Limits, network: Network) -> list[Case]:
    """The main case, then the further ones: one for each hydrant, as fires come one at a time."""
    cases = []

    def under(each: Standard) -> tuple[Standard, int, Floats, Floats]:
        loading = each.loading(network)
        inflows = loading.demand_factor * np.array(inflows_m3s(network, loading.time_s))
        return each, loading.time_s or 0, loading.demands_m3s(network) - inflows, inflows

    if limits.min_pressure_m is not None or limits.max_pressure_m is not None:
        cases.append(
            Case("", "limits", *under(limits), duration_s=round((limits.hours or 0) * 3600))
        )
    for name, each in limits.cases.items():
        for title, hydrant in each.fires(name, network):
            cases.append(
                Case(title, f"limits.cases.{name}", *under(each), hydrant, each.fire_flow_m3s)
            )
    return cases


class Checks(NamedTuple):
    """A check is one limit on the head of one node in one loading case."""

    case: Ints
    node: Ints
    sign: Ints  # 1 for a least head, −1 for a greatest
    held_m: Floats  # until `comply_by`
    limit_m: Floats
    comply_by: Ints

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        spread = (np.broadcast_arrays(*part) for part in parts)
        return cls(*(np.concatenate(column) for column in zip(*spread, strict=True)))


class Standards:
    """Of one loading case. It tells the user of every place that it sets aside."""

    def __init__(
        self, network: Network, number: int, case: Case, today: Solved, context: Context
    ) -> None:
        self._network, self._number, self._case = network, np.array(number), case
        self._today, self._context = today, context
        self._under = f" in the case '{case.name}'" if case.name else ""
        self._names = np.array([node.id for node in network.nodes])
        self._ground = np.array([junction.elevation_m for junction in network.junctions])
        self.set_aside: list[str] = []  # each a phrase
        if today.unsettled_s >= (case.duration_s or 1):
            remedy = "Mend the model until `pipeplan solve` converges, or lower the demand."
            cause = f"EPANET does not converge on today's network{self._under}"
            raise InputError(Fault(cause, remedy, key=case.key))
        draws = np.array([any(d.base_m3s > 0 for d in j.demands) for j in network.junctions])
        draws |= np.arange(len(draws)) == case.hydrant
        self._sound_tanks = np.zeros(0, np.intp)
        sound = self._sound_all_day(draws) if case.duration_s else self._supplied(draws)
        self._served = np.flatnonzero(sound)
        if not draws.any() or not (len(self._served) or case.duration_s):
            cause = "no junction draws water, so there is no pressure to check"
            raise InputError(Fault(cause, "Give the model its demands.", key=case.key))
        if not len(self._served):
            cause = "today's simulation fails at every junction that draws water: " + "; ".join(
                self.set_aside
            )
            remedy = "Mend the model, or remove `hours` to check one moment only."
            raise InputError(Fault(cause, remedy, key="limits.hours"))

    def checks(self) -> Iterator[Checks]:
        limits, served = self._case.limits, self._served
        ground, comply_by = self._ground[served], np.array(limits.comply_by or NEVER)
        for sign, limit in ((1, limits.min_pressure_m), (-1, limits.max_pressure_m)):
            if limit is None:
                continue
            now = (self._today.lowest_m if sign > 0 else self._today.highest_m)[served] - ground
            misses = np.round(sign * (now - limit), 6) < 0
            held = ground + np.where(misses, now - sign * limits.allowance_m, limit)
            yield Checks(self._number, served, np.array(sign), held, ground + limit, comply_by)
            if misses.any():
                order = np.argsort(sign * now, kind="stable")[: misses.sum()]
                listed = some((f"{self._names[served[i]]} at {now[i]:.1f} m" for i in order), 3)
                until = f", until {limits.comply_by}" if limits.comply_by else ""
                self._context.warn(
                    f"Pressure{self._under} is already {'below' if sign > 0 else 'above'} "
                    f"{limit:g} m at {count(len(order), 'junction')} ({listed}). "
                    f"It may get up to {limits.allowance_m:g} m worse there{until}."
                )
        if len(tanks := self._sound_tanks):
            least = self._empty_at_m()[tanks - self._first_tank]
            yield Checks(self._number, tanks, np.array(1), least, least, np.array(NEVER))

    @property
    def _first_tank(self) -> int:
        return len(self._names) - len(self._network.tanks)

    def _empty_at_m(self) -> Floats:
        return np.array([t.elevation_m + t.min_level_m + EMPTY_M for t in self._network.tanks])

    def _supplied(self, draws: Bools) -> Bools:
        if (dry := draws & np.isnan(self._today.lowest_m[: len(draws)])).any():
            self._context.warn(
                f"Pressure is not checked at {count(int(dry.sum()), 'junction')} that no open "
                f"path reaches today: {some(self._names[: len(draws)][dry])}."
            )
        return np.asarray(draws & ~dry)

    def _sound_all_day(self, draws: Bools) -> Bools:
        """Heads mean nothing where a model has already broken down, so no limit rests on them."""
        today, tanks = self._today, np.arange(self._first_tank, len(self._names))
        pressure = today.lowest_m[: len(draws)] - self._ground
        dry, negative = draws & np.isnan(pressure), draws & (pressure < 0)
        empty = today.lowest_m[tanks] <= self._empty_at_m()
        self._sound_tanks = tanks[~empty]
        for nodes, noun, fate in (
            (tanks[empty], "tank", "running empty"),
            (np.flatnonzero(dry), "junction", "cut off"),
            (np.flatnonzero(negative), "junction", "below zero pressure"),
        ):
            if len(nodes):
                nodes = nodes[np.argsort(today.lowest_at_s[nodes], kind="stable")]
                named = (
                    f"{self._names[n]} at {clock(today.lowest_at_s[n])}"
                    + (f" with {pressure[n]:.2f} m" if n < len(draws) and negative[n] else "")
                    for n in nodes
                )
                self.set_aside.append(f"{count(len(nodes), noun)} {fate} ({some(named, 3)})")
        if steps := today.unsettled_at_s:
            times = some(map(clock, steps), 3)
            self.set_aside.append(f"{count(len(steps), 'step')} with no convergence ({times})")
        if self.set_aside:
            self._context.warn(
                f"The model already fails today, before any ageing. It has "
                f"{'; '.join(self.set_aside)}. These are set aside in every year, and all the rest "
                "is checked. Mend the model before you rely on pressures near them."
            )
        return np.asarray(draws & ~dry & ~negative)
