"""The single changes that gain most: one work out, and others in for that year's money."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.features.score.result import Swap, SwappedWork
from pipeplan_renewal.figures.money import NOTICEABLE
from pipeplan_renewal.model.paths import Paths, Works, option_of, split
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure

MOST_SWAPS = 10
_MOST_FILLED, _MOST_JUDGED = 5000, 60  # judging one takes the whole network


class _Lots(NamedTuple):
    """Works that go in or out together: one, or a whole dig where digs have a least length."""

    works: Works
    lot: Ints  # by work
    money: Floats  # by lot, as is the gain
    gain: Floats  # of having it

    def works_in(self, lots: list[int]) -> Works:
        these = np.isin(self.lot, lots)
        return Works(*(each[these] for each in self.works))


class Swaps:
    """What comes in is taken from the `rival`'s works. No pipe is in two swaps.

    `model` has the programme's own spend as its budget, and its own misses as its limits.
    """

    def __init__(
        self, model: RenewalModel, pressure: Pressure | None, programme: Paths, rival: Paths
    ) -> None:
        self._model, self._pressure, self._programme = model, pressure, programme
        self._own = model.path_costs(programme)
        self._cost, self._violation = model.cost(programme), model.violation(programme)
        self._spend = model.by_year("spend", model.outlook(programme))
        self._used = np.zeros(len(model.pipes), bool)
        # By project: the year in which it is dug as one, and how many works that has.
        (pipe, _, year), projects = programme.works, model.projects
        tied = year < projects.pays_from[pipe]
        self._dug = np.full(projects.count, -1)
        self._dug[projects.of[pipe[tied]]] = year[tied]
        self._mates = np.bincount(projects.of[pipe[tied]], minlength=projects.count)
        early = (rival.first > 0) & (split(rival.first, model.years)[1] <= year.max())
        alone = np.count_nonzero(programme.options, axis=1) < 2
        wanted = np.flatnonzero(early & alone & (rival.first != programme.first))
        kinds = split(rival.first[wanted], model.years)[0]
        self._offers = {t: self._offers_in(t, wanted, kinds) for t in np.unique(year).tolist()}

    def best(self) -> tuple[Swap, ...]:
        return tuple(sorted(self._found(), key=lambda swap: -swap.gain))

    def _found(self) -> Iterator[Swap]:
        """A swap can only get worse as others take its pipes, so each is filled when it leads."""
        outs = self._lots_out()
        year, hope = np.zeros(len(outs.gain), np.intp), np.zeros(len(outs.gain))
        year[outs.lot] = outs.works.year
        for t, offers in self._offers.items():
            order = _best_value_first(offers, offers.gain > 0)
            money, gain = (np.append(0, e[order].cumsum()) for e in (offers.money, offers.gain))
            hope[year == t] = np.interp(outs.money[year == t], money, gain)
        queue = [(each, lot) for lot, each in enumerate((outs.gain - hope).tolist())]
        heapq.heapify(queue)
        found = judged = 0
        for _ in range(_MOST_FILLED):
            if not queue or found == MOST_SWAPS or judged == _MOST_JUDGED:
                return
            lot = heapq.heappop(queue)[1]
            out, offers = outs.works_in([lot]), self._offers[int(year[lot])]
            taken = self._fill(offers, outs.money[lot])
            gain = offers.gain[taken].sum() - outs.gain[lot]
            if self._used[out.pipe].any() or gain < NOTICEABLE:
                continue
            if queue and -gain > queue[0][0]:
                heapq.heappush(queue, (-gain, lot))
                continue
            judged += 1
            if swap := self._judged(out, coming := offers.works_in(taken)):
                self._used[out.pipe] = self._used[coming.pipe] = True
                found += 1
                yield swap

    def _lots(self, works: Works, gain: Floats, digs: Bools) -> _Lots:
        """`digs` marks the works that decide whether their project is dug."""
        model, projects = self._model, self._model.projects
        digs = digs & (works.year < projects.pays_from[works.pipe])
        dig = projects.of[works.pipe] * model.years + works.year
        keys = np.where(digs & projects.has_quotas, dig, -1 - np.arange(len(dig)))
        lot = np.unique(keys, return_inverse=True)[1]
        fee = projects.fee * digs / np.bincount(lot)[lot]
        money = model.costs.price(*works) + projects.own_fees(works) + fee
        gain = gain - fee * model.costs.worth[works.year]
        return _Lots(works, lot, *(np.bincount(lot, e).astype(float) for e in (money, gain)))

    def _lots_out(self) -> _Lots:
        works, projects = self._programme.works, self._model.projects
        gain = self._model.path_costs(self._without(works), works.pipe) - self._own[works.pipe]
        last_there = self._mates[projects.of[works.pipe]] == 1
        return self._lots(works, gain, last_there | projects.has_quotas)

    def _without(self, works: Works) -> Paths:
        """For each of these works, its pipe's path with only the others."""
        options, years = self._programme.options[works.pipe], self._model.years
        options[options == option_of(works.intervention, works.year, years)[:, None]] = 0
        order = np.argsort(options == 0, axis=1, kind="stable")
        return Paths(np.take_along_axis(options, order, 1), years)

    def _offers_in(self, t: int, pipe: Ints, intervention: Ints) -> _Lots:
        model, option = self._model, option_of(intervention, t, self._model.years)
        dug, now = self._dug[model.projects.of[pipe]], self._programme.first[pipe]
        busy = (now > 0) & (split(now, model.years)[1] == t)
        in_step = (dug < 0) | (dug == t) | (t >= model.projects.pays_from[pipe])
        fit = model.choices.first[pipe, option] & in_step & ~busy
        works = Works(pipe[fit], intervention[fit], np.full(fit.sum(), t))
        cost = model.path_costs(Paths.single(option[fit], model.years), works.pipe)
        return self._lots(works, self._own[works.pipe] - cost, dug[fit] != t)

    def _fill(self, offers: _Lots, money: float) -> list[int]:
        """The best value first, while it fits; or the one lot that gains more than those."""
        free = np.bincount(offers.lot, self._used[offers.works.pipe]) == 0
        left = fit = _best_value_first(offers, free & (offers.gain > 0) & (offers.money <= money))
        taken = []
        while len(left):
            taken.append(int(left[0]))
            money -= offers.money[left[0]]
            left = left[1:][offers.money[left[1:]] <= money]
        if offers.gain[fit].max(initial=0) > offers.gain[taken].sum():
            return [int(fit[offers.gain[fit].argmax()])]
        return taken

    def _judged(self, out: Works, coming: Works) -> Swap | None:
        """Priced as a whole plan; None if it gains nothing, or is worse for any limit."""
        model, t, options = self._model, int(out.year[0]), self._programme.options.copy()
        options[out.pipe] = self._without(out).options
        without = Paths(options.copy(), model.years)
        options[coming.pipe, 0] = option_of(coming.intervention, t, model.years)
        plan = Paths(options, model.years)
        gain, outlook = self._cost - model.cost(plan), model.outlook(plan)
        if gain < NOTICEABLE or model.violation(plan) > self._violation:
            return None
        if any(target.excess(outlook).any() for target in model.limits):
            return None
        if self._pressure and not self._keeps_pressure(self._pressure, plan):
            return None
        spend_without = model.by_year("spend", model.outlook(without))[t]
        taken_out, put_in = (tuple(self._named(works)) for works in (out, coming))
        return Swap(
            year=model.calendar[t],
            take_out=taken_out,
            put_in=put_in,
            take_out_text=_in_words(taken_out),
            put_in_text=_in_words(put_in),
            money_freed=float(self._spend[t] - spend_without),
            money_used=float(model.by_year("spend", outlook)[t] - spend_without),
            gain=gain,
        )

    def _named(self, works: Works) -> Iterator[SwappedWork]:
        model = self._model
        for pipe, intervention, t in np.column_stack(works).tolist():
            kind, path = model.interventions[intervention], self._programme.options[pipe]
            years = split(path[path > 0], model.years)[1].tolist()
            moved = model.calendar[years[0]] if years and t not in years else None
            yield SwappedWork(
                str(model.pipes.ids[pipe]), kind.name, kind.new_diameter_mm(pipe), moved
            )

    def _keeps_pressure(self, pressure: Pressure, plan: Paths) -> bool:
        """In no year does it fail, or fail by more than the programme does."""
        before, after = (np.array(pressure.margins_m(each)) for each in (self._programme, plan))
        return bool((after >= np.minimum(before, 0)).all())


def _best_value_first(offers: _Lots, among: Bools) -> Ints:
    lots = np.flatnonzero(among)
    return lots[np.argsort(offers.money[lots] / offers.gain[lots], kind="stable")]


def _in_words(works: tuple[SwappedWork, ...]) -> str:
    by_action = defaultdict(list)
    for each in works:
        size = f" at {each.new_diameter_mm:g} mm" if each.new_diameter_mm else ""
        moved = f" (from {each.moved_from})" if each.moved_from else ""
        by_action[each.action].append(each.pipe + size + moved)
    said = "; ".join(f"{action} {', '.join(pipes)}" for action, pipes in by_action.items())
    return said or "nothing"
