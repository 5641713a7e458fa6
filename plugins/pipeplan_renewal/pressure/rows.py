"""Pressure limits as linear rows: exact at one plan, and approximate around it."""

from collections.abc import Container, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array

from pipeplan import Floats, Ints, SteadyState
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.pricing.path_graph import Entries
from pipeplan_renewal.pressure.checks import UNSOLVED_M, Pressure, YearState
from pipeplan_renewal.pressure.sensitivity import Layout, Sensitivity, margin_lost

_SAFETY_M, _SAFETY_ALL_DAY_M = 0.001, 0.01  # a day's heads also depend on when each pump switches
_DOUBT_STEP_M, _MOST_DOUBT_M = 0.02, 0.1
_TRUST = 0.3  # the share of that doubt which is kept after a plan passes
_NEW_ROWS = 6  # a year
_PIPES_PER_YEAR = 400
_NEGLIGIBLE_M = 1e-4
_PROBES = 6
_AT_ONCE = 8  # years whose factorised equations are held


class RowKey(NamedTuple):
    year: int
    check: int
    hour: int  # at which the check was at its worst


class _Wanted(NamedTuple):
    """The checks of one year that may get rows, and that are at their worst in one state."""

    year: int
    now: YearState
    state: SteadyState
    kept: list[int]
    near: Ints


@dataclass(frozen=True)
class _YearRows:
    """The rows of one year and state. An option costs a check `extra_loss * loses`."""

    year: int
    keys: list[RowKey]
    pipes: Ints  # those of the register that the checks feel, once for each of their links
    extra_loss_m: Floats  # these pipes × options, beyond that of repair only
    loses: Floats  # these pipes × checks: margin lost for each metre of extra loss
    upper_m: Floats  # by check: the most that may be lost

    def only(self, keys: Container[RowKey]) -> "_YearRows":
        these = [place for place, key in enumerate(self.keys) if key in keys]
        kept = [self.keys[place] for place in these]
        return replace(self, keys=kept, loses=self.loses[:, these], upper_m=self.upper_m[these])


@dataclass(frozen=True)
class LinearPressure:
    """An entry is one pipe's extra head loss in one year and case, by the work then in force."""

    keys: list[RowKey]
    upper: Floats
    entries: Entries
    loses: "csr_array[Any]"  # entries × rows: the margin lost for each metre of it

    def losses(self, paths: Paths, pipes: Ints) -> tuple[Ints, Ints, Floats]:
        """For each entry of each of these pipes' paths: the path, the entry, and its value."""
        start, counts = self.entries.start[pipes], np.diff(self.entries.start)[pipes]
        felt = np.flatnonzero(counts)
        in_force = Paths(paths.options[felt], paths.years).in_force()
        place = np.repeat(np.arange(len(felt)), counts[felt])
        entry = np.arange(len(place)) + (start - (np.cumsum(counts) - counts))[felt][place]
        loss = self.entries.by_option[entry, in_force[place, self.entries.year[entry]]]
        return felt[place[loss != 0]], entry[loss != 0], loss[loss != 0]


class PressureRows:
    def __init__(self, pressure: Pressure, shape: tuple[int, ...]) -> None:
        self._pressure, (self._pipes, self._options) = pressure, shape
        self._layout = Layout(pressure.network)
        self._shares = pressure.shares
        self._dependence = np.full(self._layout.pipes, np.nan)  # changes little, so found once
        self._signs = np.random.default_rng(0).choice([-1.0, 1.0], (self._layout.pipes, _PROBES))
        self._earlier: list[_YearRows] = []
        self._doubt_m = np.zeros(len(pressure.node))  # by check: a further safety margin

    def around(self, paths: Paths, keep: Sequence[Hashable], cautious: bool) -> LinearPressure:
        held = {key for key in keep if isinstance(key, RowKey)}
        parts = list(self._by_year(paths, held, cautious))
        if self._pressure.all_day:
            others = (self._put_right(each, paths) for each in self._at_other_hours(parts, held))
            parts = self._earlier = [*parts, *others]
        if not parts:
            return LinearPressure([], np.zeros(0), Entries.none(self._pipes), csr_array((0, 0)))
        pipe = np.concatenate([each.pipes for each in parts])
        order = np.argsort(pipe, kind="stable")
        year = np.concatenate([np.full(len(each.pipes), each.year) for each in parts])
        entries = Entries(
            start=np.searchsorted(pipe[order], np.arange(self._pipes + 1)),
            year=year[order],
            by_option=np.vstack([each.extra_loss_m for each in parts])[order],
        )
        loses = csr_array(block_diag([each.loses for each in parts], format="csr"))[order]
        loses.eliminate_zeros()
        keys = [key for each in parts for key in each.keys]
        upper = np.concatenate([each.upper_m for each in parts])
        return LinearPressure(keys, upper, entries, loses)

    def _at_other_hours(self, fresh: list[_YearRows], held: set[RowKey]) -> Iterator[_YearRows]:
        """Mending a junction's worst hour can spoil another, so the rows made for those stay."""
        renewed = {
            key._replace(hour=key.hour + shift)
            for each in fresh
            for key in each.keys
            for shift in (-1, 0, 1)
        }
        earlier = (each.only(held - renewed) for each in self._earlier)
        return (each for each in earlier if each.keys)

    def _put_right(self, rows: _YearRows, paths: Paths) -> _YearRows:
        """No hour is worse than the worst. A row made when a tank ran dry would say so for ever."""
        (now,) = self._pressure.years(paths, [rows.year])
        in_force = Paths(paths.options[rows.pipes], paths.years).in_force()[:, rows.year]
        lost_m = rows.extra_loss_m[np.arange(len(rows.pipes)), in_force] @ rows.loses
        least_m = lost_m + self._spare([key.check for key in rows.keys], now)
        return replace(rows, upper_m=np.maximum(rows.upper_m, least_m))

    def _learn_doubt(self, years: list[int], states: list[YearState]) -> None:
        """Rows do not see tanks fill or pumps switch. Where they promised too much, ask more."""
        promised = {(key.year, key.check) for each in self._earlier for key in each.keys}
        now, missed_m = dict(zip(years, states, strict=True)), np.zeros(len(self._doubt_m))
        for year, check in promised:
            if year in now and now[year].margin_m[check] < 0:
                missed_m[check] = max(missed_m[check], _SAFETY_M - now[year].margin_m[check])
        if not any(now.margin_m.min() < 0 for now in states):
            self._doubt_m *= _TRUST
        self._doubt_m += np.minimum(2 * missed_m, _DOUBT_STEP_M)
        np.minimum(self._doubt_m, _MOST_DOUBT_M, out=self._doubt_m)

    def _by_year(self, paths: Paths, held: set[RowKey], cautious: bool) -> Iterator[_YearRows]:
        pressure = self._pressure
        years = sorted({*pressure.years_at_risk(), *(key.year for key in held)})
        states, in_force = pressure.guided(paths, years), paths.in_force()
        self._learn_doubt(years, states)
        wanted = [
            each
            for year, now in zip(years, states, strict=True)
            for each in self._wanted(year, now, sorted({k.check for k in held if k.year == year}))
        ]
        for start in range(0, len(wanted), _AT_ONCE):
            these = wanted[start : start + _AT_ONCE]
            for each, (sensitivity, checks, pairs, loses) in zip(
                these, pressure.epanet.each(self._felt, these), strict=True
            ):
                pipes = self._shares.asset[pairs]
                extra = self._extra_loss(pairs, each.year, sensitivity, cautious)
                extra -= extra[:, [0]]
                lost_m = extra[np.arange(len(pipes)), in_force[pipes, each.year]] @ loses
                hours = (round(pressure.time_s(check, each.now) / 3600) for check in checks)
                keys = [RowKey(each.year, *pair) for pair in zip(checks, hours, strict=True)]
                upper_m = lost_m + self._spare(checks, each.now)
                yield _YearRows(each.year, keys, pipes, extra, loses, upper_m)

    def _wanted(self, year: int, now: YearState, held: list[int]) -> Iterator[_Wanted]:
        pressure, solved = self._pressure, now.margin_m > -UNSOLVED_M
        held, near = [c for c in held if solved[c]], solved & pressure.near_limits(now)
        for check in sorted({*held, *np.flatnonzero(near & pressure.is_tank).tolist()}):
            if pressure.is_tank[check]:
                state = pressure.worst_state(check, now)
                yield _Wanted(year, now, state, [check], np.zeros(0, np.intp))
        for case, each in enumerate(now.solved):
            at_junctions = (pressure.case == case) & ~pressure.is_tank
            kept = np.array([check for check in held if at_junctions[check]], np.intp)
            close = np.flatnonzero(near & at_junctions)
            kept_at, close_at = (
                each.worst_states(pressure.node[checks], pressure.sign[checks])
                for checks in (kept, close)
            )
            for time_s in np.union1d(kept_at, close_at).tolist():
                these = kept[kept_at == time_s].tolist(), close[close_at == time_s]
                yield _Wanted(year, now, each.states[time_s], *these)

    def _felt(self, wanted: _Wanted) -> tuple[Sensitivity, list[int], Ints, Floats]:
        year, now, state, checks, near = wanted
        pressure, moment = self._pressure, now.moment
        sensitivity = Sensitivity(self._layout, state, moment.roughness, moment.diameters_mm)
        swing = self._swing(year, sensitivity)
        if len(near):
            checks = self._distinct_checks(checks, near, now, sensitivity, swing)
        loses = margin_lost(pressure, checks, now, sensitivity)[self._shares.link]
        return sensitivity, checks, *self._felt_pairs(loses, swing)

    def _spare(self, checks: list[int], now: YearState) -> Floats:
        """Aim a little inside the limit, but never so as to reject a plan that keeps it."""
        margin = now.margin_m[checks]
        most_m = _SAFETY_ALL_DAY_M if self._pressure.all_day else _SAFETY_M
        safety_m = np.minimum(most_m, self._pressure.today_m[checks])
        spare = margin - safety_m - self._doubt_m[checks]
        return np.where(margin < 0, spare, np.maximum(spare, 1e-9))

    def _felt_pairs(self, loses: Floats, swing: Floats) -> tuple[Ints, Floats]:
        """The pairs of a pipe and a link that move some checks most, and their rows of `loses`."""
        effect_m = np.abs(loses) * swing[self._shares.link, None]
        strongest = np.argsort(-effect_m.max(axis=1), kind="stable")[:_PIPES_PER_YEAR]
        felt = np.sort(strongest[effect_m[strongest].max(axis=1) > _NEGLIGIBLE_M])
        return felt, np.where(effect_m > _NEGLIGIBLE_M, loses, 0)[felt]

    def _swing(self, year: int, sensitivity: Sensitivity) -> Floats:
        """By pipe of the network: how far its options can move its head loss."""

        def extremes(curve: Curve) -> Floats:
            just_done = (each.values[:, year * each.stride] for each in curve.after)
            return np.column_stack([curve.old[:, year], *just_done])[self._shares.asset]

        hydraulics = self._pressure.hydraulics
        size_mm = extremes(hydraulics.larger_mm) if hydraulics.larger_mm else None
        roughness = extremes(hydraulics.roughness)
        loss = self._layout.friction_m(self._shares.link, sensitivity.flows_m3s, roughness, size_mm)
        return self._shares.sum_by_link(self._shares.of_link * np.ptp(loss, axis=1))

    def _distinct_checks(
        self, kept: list[int], near: Ints, now: YearState, sensitivity: Sensitivity, swing: Floats
    ) -> list[int]:
        """The kept checks, and the worst of the near ones that those chosen do not speak for.

        Neighbouring junctions rise and fall together. A few random probes show which do.
        """
        heads = sensitivity.heads_after(self._signs * swing[:, None])
        moves = heads[np.where(self._pressure.is_tank, 0, self._pressure.node)]
        moves *= self._pressure.sign[:, None]  # checks × probes
        chosen, margin = list(kept), now.margin_m
        for turn in range(len(kept) + _NEW_ROWS):
            if turn == len(chosen):
                if not len(near):
                    break
                chosen.append(int(near[margin[near].argmin()]))
            apart_m = np.sqrt(np.mean((moves[near] - moves[chosen[turn]]) ** 2, axis=1))
            safer_by_m = margin[near] - margin[chosen[turn]]
            near = near[safer_by_m < apart_m - 1e-9]
        return chosen

    def _extra_loss(
        self, pairs: Ints, year: int, sensitivity: Sensitivity, cautious: bool
    ) -> Floats:
        """Pairs × options: the extra loss that would move heads as each option does."""
        shares, layout, hydraulics = self._shares, self._layout, self._pressure.hydraulics
        pipes, link = shares.asset[pairs], shares.link[pairs]
        years = (self._options - 1) // len(hydraulics.roughness.after)
        roughness = hydraulics.roughness.in_year(year, years, pipes)
        sizes = hydraulics.larger_mm.in_year(year, years, pipes) if hydraulics.larger_mm else None
        loss = sensitivity.friction_m[link, None]
        resistance = layout.friction_m(link, sensitivity.flows_m3s, roughness, sizes) / loss
        if not shares.is_one_to_one:  # a pipe changes only its share of the link
            resistance = 1 + shares.of_link[pairs, None] * (resistance - 1)
        if cautious:
            return loss * (resistance - 1)
        if len(unknown := link[np.isnan(self._dependence[link])]):
            self._dependence[unknown] = sensitivity.dependence(unknown)
        n = layout.exponent
        flow = _new_flow(resistance, self._dependence[link, None], n)
        extra: Floats = loss * (resistance * flow**n - 1 - n * (flow - 1))
        return extra


def _new_flow(resistance: Floats, dependence: Floats, n: float) -> Floats:
    """A pipe's flow at a new resistance, both as shares of today's.

    A smoother pipe draws flow from its neighbours. Newton's method solves the pipe's own law
    against the rest of the network, taken as linear.
    """
    bypassed = 1 - dependence
    flow: Floats = resistance ** (-bypassed / n)
    for _ in range(4):
        head = bypassed * resistance * flow**n
        mismatch = head - bypassed + n * dependence * (flow - 1)
        flow -= mismatch / (n * head / flow + n * dependence)
    return flow
