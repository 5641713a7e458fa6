"""The pressure limits, and EPANET's verdict on them in each year of a plan."""

import copy
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pipeplan import Bools, Context, Floats, InputError, Register, SteadyState
from pipeplan._kit.simulation import shortest_step_s
from pipeplan.wording import count, some
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import PipeHydraulics
from pipeplan_renewal.pressure.day import HeadLimits, day_of
from pipeplan_renewal.pressure.epanet_pool import EpanetPool
from pipeplan_renewal.pressure.series import Series
from pipeplan_renewal.pressure.solved import Moment, Solved
from pipeplan_renewal.pressure.standards import Case, Checks, Standards, cases_of
from pipeplan_renewal.settings.limits import MOST_HOURS, Limits

UNSOLVED_M = 100.0  # the shortfall that stands for a junction cut off, or a year not converged
NEAR_M = 0.25  # a check with less margin than this is watched, and may get a row
_CACHE_BYTES = 200e6
_MANY_PIPES, _MANY_STEPS = 5000, 10_000  # with more of either, a day takes about a second
_DAYS_AT_ONCE = 8
_SAMPLE_EVERY = 10  # years


@dataclass(frozen=True)
class YearState:
    moment: Moment
    solved: list[Solved]  # by loading case
    margin_m: Floats  # by check


class Pressure:
    """A check is one limit at one junction or tank in one loading case."""

    def __init__(
        self,
        register: Register,
        hydraulics: PipeHydraulics,
        limits: Limits,
        calendar: range,
        growth: float,
        context: Context,
    ) -> None:
        assert register.network is not None
        # A pressure-driven model would keep its pressures up by not delivering.
        options = register.network.options.model_copy(update={"pressure_driven": False})
        self.network = network = register.network.model_copy(update={"options": options})
        self.shares, self.hydraulics, self.growth = register._shares, hydraulics, growth
        self._series = Series(register)
        self.cases, self.all_day = cases_of(limits, network), limits.hours is not None
        self._calendar, self._last_short_year = calendar, len(calendar) - 1
        self._leaky = np.array([bool(p.leak_area or p.leak_expansion) for p in network.pipes])
        self.epanet, self._progress = EpanetPool(network, context), context.progress
        self._solved: OrderedDict[bytes, list[Solved]] = OrderedDict()
        size = (len(self.cases) + 12 * self.all_day) * (20 * len(network.links) + 2000)
        # With no room for a whole plan, each look at it would simulate every year again.
        self._room = min(max(int(_CACHE_BYTES / size), 2 * len(calendar)), 50_000)
        steps = self.cases[0].duration_s / shortest_step_s(network.times)
        self.is_slow = self.all_day and (len(network.pipes) > _MANY_PIPES or steps > _MANY_STEPS)
        self._head_limits: HeadLimits | None = None
        self._watched: list[int] = []
        self.guide: Pressure | None = None  # only where the study names another solver
        try:
            untouched = Paths.repair_only(self.shares.assets, len(calendar))
            self._today = self._solve(self._moments(untouched, [0])[0])
            standards = [
                Standards(network, number, case, self._today[number], context)
                for number, case in enumerate(self.cases)
            ]
            checks = Checks.joined([part for each in standards for part in each.checks()])
        except InputError:
            self.close()
            raise
        self.case, self.node, self.sign, self._held_m, self._limit_m, self._comply_by = checks
        self.set_aside = standards[0].set_aside
        self.is_tank = self.node >= len(network.junctions)
        self._names = [node.id for node in network.nodes]
        self._head_limits = _head_limits(checks, len(self._names))
        self.today_m = np.maximum(self._margins(self._today, -1), 0)
        self.already_missed = len(set(self.node[self._held_m != self._limit_m]))
        self._say_what_is_left_out(register, context)

    def guide_by(self, solver: str, context: Context) -> None:
        """Make the `guide`: the same checks, as another solver sees them."""
        self.guide = guide = copy.copy(self)
        guide.epanet, guide._solved = EpanetPool(self.network, context, solver), OrderedDict()
        try:
            guide.years(Paths.repair_only(self.shares.assets, len(self._calendar)), [0])
        except InputError as error:
            self.close()
            raise InputError(*(replace(each, key="solver") for each in error.faults)) from None

    def close(self) -> None:
        self.epanet.close()
        if self.guide:
            self.guide.close()

    def guided(self, paths: Paths, years: list[int]) -> list[YearState]:
        """The guide's heads and flows with EPANET's margins, so that a bias cannot mislead."""
        own = self.years(paths, years)
        if self.guide is None:
            return own
        return [
            replace(ours, solved=its.solved) if (its.margin_m > -UNSOLVED_M).all() else ours
            for ours, its in zip(own, self.guide.years(paths, years), strict=True)
        ]

    def name(self, check: int | np.intp) -> str:
        """The ID of a check's node, and its case if that is not the main one."""
        case = self.cases[int(self.case[check])].name
        return self._names[int(self.node[check])] + (f" ({case})" if case else "")

    def time_s(self, check: int | np.intp, now: YearState) -> int:
        """When a check is at its worst."""
        solved = now.solved[int(self.case[check])]
        at_s = solved.lowest_at_s if self.sign[check] > 0 else solved.highest_at_s
        return int(at_s[self.node[check]])

    def worst_state(self, check: int | np.intp, now: YearState) -> SteadyState:
        solved = now.solved[int(self.case[check])]
        alone = np.array([check])
        time_s = int(solved.worst_states(self.node[alone], self.sign[alone])[0])
        return solved.states[time_s]

    def tightest(self, now: YearState) -> int:
        """The check on a junction that has the least margin."""
        return int(np.where(self.is_tank, np.inf, now.margin_m).argmin())

    def converges(self, case: int, solved: Solved) -> bool:
        """Where today's day has steps that do not, as much again of it may be set aside."""
        return solved.unsettled_s <= 2 * self._today[case].unsettled_s

    def years(self, paths: Paths, years: Iterable[int] | None = None) -> list[YearState]:
        """The network in these years of a plan: by default, in all."""
        wanted = list(range(paths.years) if years is None else years)
        moments = self._moments(paths, wanted)
        keys = [moment.fingerprint() for moment in moments]
        new = {key: m for key, m in zip(keys, moments, strict=True) if key not in self._solved}
        self._solved.update(zip(new, self._solve_each([*new.values()]), strict=True))
        found = []
        for year, key, moment in zip(wanted, keys, moments, strict=True):
            self._solved.move_to_end(key)
            solved = self._solved[key]
            found.append(YearState(moment, solved, self._margins(solved, year)))
        while len(self._solved) > self._room:
            self._solved.popitem(last=False)
        return found

    def margins_m(self, paths: Paths, years: Iterable[int] | None = None) -> Floats:
        """The least margin at a junction in each year."""
        return np.array([now.margin_m[self.tightest(now)] for now in self.years(paths, years)])

    def years_for_comparison(self) -> list[int]:
        """Those in which to check a plan that is only compared with: a few, if days are slow."""
        every = list(range(len(self._calendar)))
        return sorted({*every[::_SAMPLE_EVERY], every[-1]}) if self.is_slow else every

    def shortfalls_m(self, paths: Paths, years: Iterable[int] | None = None) -> Floats:
        """The greatest in each year, at a junction or a tank."""
        return np.array([max(-now.margin_m.min(), 0) for now in self.years(paths, years)])

    def violation_m(self, paths: Paths) -> float:
        """The sum of the years' shortfalls. It is 0 only once every year has passed.

        A day is slow to simulate, so the years that have been near a limit go first, and a plan
        that fails in those is judged by them alone.
        """
        if not self.all_day:
            return float(self.shortfalls_m(paths).sum())
        if short := float(self.shortfalls_m(paths, self._watched).sum()):
            return short
        near = (t for t, now in enumerate(self.years(paths)) if self.near_limits(now).any())
        self._watched = sorted({*self._watched, *near})
        return float(self.shortfalls_m(paths).sum())

    def years_at_risk(self) -> list[int]:
        """Those in which the plans judged so far have been near a limit."""
        return self._watched if self.all_day else list(range(len(self._calendar)))

    def near_limits(self, now: YearState) -> Bools:
        """By check. A pump's control may keep a tank low on purpose, so it counts once empty."""
        return now.margin_m < np.where(self.is_tank, 0, NEAR_M)

    def holds(self, paths: Paths) -> bool:
        """Whether every year keeps the limits. It stops at the first that does not."""
        for year in dict.fromkeys([self._last_short_year, *range(paths.years)]):
            if self.shortfalls_m(paths, [year])[0]:
                self._last_short_year = year  # similar plans tend to fail in the same year
                return False
        return True

    def moment(
        self, roughness: Floats, larger_mm: Floats | None, renewed: Bools, year: int
    ) -> Moment:
        """From values by pipe of the register."""
        roughness, sizes = self._series.by_link(roughness, larger_mm)
        leaking = self._leaky & ~self._series.renewed(renewed) if self._leaky.any() else None
        growth = (1 + self.growth) ** year
        return Moment(roughness, None if larger_mm is None else sizes, leaking, growth)

    def state(self, moment: Moment, year: int) -> YearState:
        solved = self._solve(moment)
        return YearState(moment, solved, self._margins(solved, year))

    def _moments(self, paths: Paths, years: list[int]) -> list[Moment]:
        if not years:
            return []
        roughness = self.hydraulics.roughness.under(paths)
        renewed_in = self.hydraulics.first_renewal(paths)
        sizes = self.hydraulics.larger_mm.under(paths) if self.hydraulics.larger_mm else None
        return [
            self.moment(roughness[:, t], None if sizes is None else sizes[:, t], renewed_in <= t, t)
            for t in years
        ]

    def _solve_each(self, moments: list[Moment]) -> Iterator[list[Solved]]:
        at_once = _DAYS_AT_ONCE if self.is_slow else max(len(moments), 1)
        for start in range(0, len(moments), at_once):
            if self.is_slow:
                self._progress("Simulating a day in each year", start / len(moments))
            these = moments[start : start + at_once]
            yield from self.epanet.each(self._solve, these, steps=25 if self.all_day else 1)

    def _solve(self, moment: Moment) -> list[Solved]:
        return [self._solve_case(case, moment) for case in self.cases]

    def _solve_case(self, case: Case, moment: Moment) -> Solved:
        if not case.duration_s:
            state = self.epanet.solve(
                case.time_s,
                roughness=moment.roughness,
                diameters_mm=moment.diameters_mm,
                demands_m3s=case.demands(moment.growth),
                leaking=moment.leaking,
            )
            return Solved.steady(state, case.time_s)
        with self.epanet.period(case.duration_s, case.limits.demand_factor) as model:
            steps = model.simulate(
                roughness=moment.roughness,
                diameters_mm=moment.diameters_mm,
                demand_factor=moment.growth,
                leaking=moment.leaking,
            )
            return day_of(steps, self.network, case.duration_s, self._head_limits)

    def _margins(self, solved: list[Solved], year: int) -> Floats:
        heads = np.array([(each.lowest_m, each.highest_m) for each in solved])
        heads[[not self.converges(*each) for each in enumerate(solved)]] = np.nan
        must_comply = self._calendar.start + year >= self._comply_by
        limit = np.where(must_comply, self._limit_m, self._held_m)
        head = heads[self.case, (self.sign < 0).astype(np.intp), self.node]
        # Rounding keeps the solver's last digits from failing a head that a valve holds still.
        margin = np.round(self.sign * (head - limit), 6) + 0.0
        if self.all_day:  # once a tank is empty, pumps alone can drag heads down without end
            margin = np.maximum(margin, 1 - UNSOLVED_M)
        return np.where(np.isnan(margin), -UNSOLVED_M, margin)

    def _say_what_is_left_out(self, register: Register, context: Context) -> None:
        assert register.network is not None
        if register.network.options.pressure_driven:
            context.warn(
                "The model is pressure-driven, but limits are judged with all demand delivered."
            )
        wells = [j.id for j in self.network.junctions if any(d.base_m3s < 0 for d in j.demands)]
        if wells and any(case.limits.demand_factor != 1 for case in self.cases):
            context.warn(
                f"Like EPANET's multiplier, demand_factor also scales the inflow at {some(wells)}. "
                "If that source cannot follow demand, scale the model's other demands instead."
            )
        if self.all_day:
            main = self.cases[0]
            with self.epanet.period(main.duration_s, main.limits.demand_factor) as model:
                for warning in model.warnings:
                    context.warn(warning)
        checked_h, own_h = self.cases[0].duration_s / 3600, self.network.times.duration_s / 3600
        # Of one moment in a single day, the summary's line on pressure says enough.
        if own_h > (checked_h or 24):
            span = f"over only the first {checked_h:g}" if self.all_day else "at only one moment"
            context.warn(
                f"Pressure is checked {span} of the model's {own_h:g} hours, and may be worse at "
                f"another time. Set limits.hours = {min(own_h, MOST_HOURS):g} to check more."
            )
        rules = sum(rule.enabled for rule in self.network.rules)
        if rules and not self.all_day:
            context.warn(
                f"The model's {count(rules, 'rule')} cannot act in a check of one moment. "
                "Set limits.hours to simulate the day, with them."
            )
        elif rules and len(self.cases) > 1:
            context.warn(
                f"The model's {count(rules, 'rule')} cannot act in limits.cases, since each case "
                "is one moment."
            )


def _head_limits(checks: Checks, nodes: int) -> HeadLimits:
    """Of the main case, as they are at first."""
    least, most = np.full((2, nodes), np.nan)
    for limits, sign in ((least, 1), (most, -1)):
        these = (checks.case == 0) & (checks.sign == sign)
        limits[checks.node[these]] = checks.held_m[these]
    return HeadLimits(least, most)
