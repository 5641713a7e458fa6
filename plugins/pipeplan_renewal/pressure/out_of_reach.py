"""Finds a pressure limit that no works can hold, whatever the money, and says why.

For a junction that fails, each pipe is put at whichever of its extremes helps it: as smooth and as
large as its works could make it, or as it is with none. That is strong evidence, but not a proof.
"""

from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeplan import Bools, Floats
from pipeplan.wording import clock
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.pressure.checks import UNSOLVED_M, Pressure, YearState
from pipeplan_renewal.pressure.sensitivity import Layout, Sensitivity, margin_lost
from pipeplan_renewal.pressure.solved import Moment

_TURNS = 3  # of choosing each pipe's extreme; a change in one can turn another's flow
_CHECKS = 3  # the worst, in each year that is tried
_CLEARLY_M = 0.002


class _Shortfall(NamedTuple):
    check: int
    state: YearState
    gain_m: Floats  # by pipe of the network: the margin that it would add if it lost no head


class OutOfReach:
    def __init__(self, pressure: Pressure, may_have: Bools, calendar: range) -> None:
        """`may_have` is pipes × interventions × years: the works that are open, first or later."""
        self._pressure, self._may_have, self._calendar = pressure, may_have, calendar
        self._layout = Layout(pressure.network)

    def reason(self, paths: Paths) -> str | None:
        """It looks only where this plan fails."""
        margins = -self._pressure.shortfalls_m(paths)
        failed = np.flatnonzero(margins < 0).tolist()
        for year in dict.fromkeys(
            [*failed[:1], int(margins.argmin()), *failed[-1:]] if failed else []
        ):
            if self._shortfall(year):
                earlier = failed[: failed.index(year)]
                first = failed[bisect_left(earlier, True, key=lambda t: bool(self._shortfall(t)))]
                return self._said(first)
        return None

    def _extremes(self, year: int) -> tuple[Moment, Moment]:
        """The network with no works, and with the best that each pipe could have by then."""
        pressure, hydraulics = self._pressure, self._pressure.hydraulics
        smoother = np.fmax if pressure.network.options.head_loss == "H-W" else np.fmin
        roughness = hydraulics.roughness.old[:, year]
        larger = np.full(len(roughness), np.nan) if hydraulics.larger_mm else None
        renewed = np.asarray(self._may_have[:, hydraulics.renews, : year + 1].any(axis=(1, 2)))
        worst = pressure.moment(roughness, larger, np.zeros_like(renewed), year)
        for number, effect in enumerate(hydraulics.roughness.after):
            for done in range(year + 1):
                after = effect.values[:, done * effect.stride + year - done]
                can = self._may_have[:, number, done] & (year - done <= effect.lasts)
                roughness = np.where(can, smoother(roughness, after), roughness)
            if hydraulics.larger_mm and larger is not None:
                can = np.asarray(self._may_have[:, number, : year + 1].any(axis=1))
                size = hydraulics.larger_mm.after[number].values[:, 0]
                larger = np.where(can & (size > hydraulics.today_mm), np.fmax(larger, size), larger)
        return worst, pressure.moment(roughness, larger, renewed, year)

    def _shortfall(self, year: int) -> _Shortfall | None:
        pressure, (worst, best) = self._pressure, self._extremes(year)
        renewed = pressure.state(best, year)
        for check in np.argsort(renewed.margin_m, kind="stable")[:_CHECKS].tolist():
            now = renewed
            for _ in range(_TURNS):
                if not -UNSOLVED_M < now.margin_m[check] < -_CLEARLY_M:
                    break
                helps = self._gain_m(check, now) >= 0
                sizes = best.diameters_mm
                if sizes is not None and worst.diameters_mm is not None:
                    sizes = np.where(helps, sizes, worst.diameters_mm)
                roughness = np.where(helps, best.roughness, worst.roughness)
                leaking = best.leaking if pressure.sign[check] > 0 else worst.leaking
                mixed = Moment(roughness, sizes, leaking, best.growth)
                now = max(now, pressure.state(mixed, year), key=lambda each: each.margin_m[check])
            if -UNSOLVED_M < now.margin_m[check] < -_CLEARLY_M:
                return _Shortfall(check, now, self._gain_m(check, now))
        return None

    def _gain_m(self, check: int, now: YearState) -> Floats:
        pressure, moment = self._pressure, now.moment
        linear = Sensitivity(
            self._layout, pressure.worst_state(check, now), moment.roughness, moment.diameters_mm
        )
        return np.asarray(margin_lost(pressure, [check], now, linear)[:, 0] * linear.friction_m)

    def _said(self, year: int) -> str | None:
        if (found := self._shortfall(year)) is None:
            return None
        pressure, (check, now, gain_m) = self._pressure, found
        case, too_low = pressure.cases[pressure.case[check]], pressure.sign[check] > 0

        def holds_at(growth: float) -> bool:
            return bool(
                pressure.state(replace(now.moment, growth=growth), year).margin_m[check] >= 0
            )

        pipe = int(gain_m.argmax())
        mains = pressure.shares.asset[pressure.shares.link == pipe]
        name, grown = pressure.network.pipes[pipe].id, (now.moment.growth - 1) * 100
        if too_low and now.moment.growth > 1 and holds_at(1):
            cause = f"Demand has grown by {grown:.0f} % by then: allow larger_sizes_mm"
        elif not too_low:
            cause = "Its supply's head is too high for its ground: it needs a pressure valve"
        elif not (case.fire_m3s or pressure.is_tank[check]) and not holds_at(0.01):
            cause = "Its ground is too high for its supply, even with no demand: it needs a booster"
        elif not self._may_have[mains, :, : year + 1].any():
            cause = f"Pipe {name} costs it most, and no works are open to that pipe: allow some"
        else:
            cause = f"Its pipes are too small, {name} most of all: allow larger_sizes_mm"
        at = f" at {clock(pressure.time_s(check, now))}" if case.duration_s else ""
        if pressure.is_tank[check]:
            return (
                f"No works can keep tank {pressure.name(check)} from running empty: with every "
                f"pipe at its best, it still does{at} in {self._calendar[year]}. "
                f"{cause}, or pump more."
            )
        return (
            f"No works can hold {case.key}.{'min' if too_low else 'max'}_pressure_m: with every "
            f"pipe at its best, junction {pressure.name(check)} is still "
            f"{-now.margin_m[check]:.2f} m too "
            f"{'low' if too_low else 'high'}{at} in {self._calendar[year]}. "
            f"{cause}, or ease the limit."
        )
