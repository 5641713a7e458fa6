"""Spends given money year by year down a ranking, as a utility's spreadsheet does.

It keeps the study's rules for projects, its bars and its committed works. It never looks ahead.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.model.paths import Paths, Works, option_of, split
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.spending import NO_LIMIT
from pipeplan_renewal.planning.baselines import afforded

_USUAL_LIFE = 100  # years, where the study gives none
_SOON = 2  # a pipe joins its street's dig if this many years' money would reach it anyway
_ROUNDING = 1e-13  # so that money which is exactly a price buys it

# Which intervention a pipe gets: that of least whole cost, a renewal, or the most for the money.
Method = Literal["cheapest", "renewal", "yield"]


@dataclass(frozen=True)
class _Offers:
    """The work that each of some pipes could have in one year."""

    pipe: Ints
    intervention: Ints
    price: Floats
    saving: Floats  # in next year's running costs, chiefly breaks × the cost of a break
    years_left: Floats
    length_m: Floats

    def only(self, rows: Bools | Ints) -> "_Offers":
        return _Offers(*(values[rows] for values in vars(self).values()))


@dataclass(frozen=True)
class Ranking:
    # By pipe, an amount and what it is per. A street ranks by the ratio of their sums.
    measure: Callable[[_Offers], tuple[Floats, Floats]]
    method: Method = "cheapest"
    overdue_km: Floats | None = None  # by year: overdue mains come first, until so few are left


def risk_ranked(model: RenewalModel, money: Floats) -> Paths:
    """The best of the few ways in which such a list is commonly drawn up."""
    plans = (spent_down(model, money, ranking) for ranking in _by_risk(model))
    return min(plans, key=lambda paths: (_missed(model, paths), model.cost(paths)))


def oldest_ranked(model: RenewalModel, money: Floats) -> Paths:
    ranking = Ranking(lambda each: (-each.years_left * each.length_m, each.length_m))
    return spent_down(model, money, ranking)


def age_ranked(model: RenewalModel, money: Floats) -> Paths:
    """By the year of laying alone, whatever the service lives."""
    age = model.pipes.age
    return spent_down(model, money, Ranking(lambda o: (age[o.pipe] * o.length_m, o.length_m)))


def past_breaks_ranked(model: RenewalModel, money: Floats, breaks: Floats) -> Paths:
    """`breaks` are by pipe. Among equals, the oldest comes first."""

    def measure(each: _Offers) -> tuple[Floats, Floats]:
        return breaks[each.pipe] - 1e-9 * each.years_left * each.length_m, each.length_m

    return spent_down(model, money, Ranking(measure))


def _by_risk(model: RenewalModel) -> Iterator[Ranking]:
    renews = model.choices.succession.renews
    methods: list[Method] = ["cheapest"] if renews.all() else ["cheapest", "renewal", "yield"]
    allowed: list[Floats | None] = [None]
    if model.lifetimes.service_life is not None:
        allowed = [np.zeros(model.years), _backlog_allowed_km(model)]
    for method in methods:
        for km in allowed:
            yield Ranking(lambda each: (each.saving, each.price), method, km)


def _backlog_allowed_km(model: RenewalModel) -> Floats:
    km = np.full(model.years, np.inf)
    for target in model.targets:
        if target.indicator == "backlog_km" and target.sign > 0:
            km = np.fmin(km, target.limit.sum(axis=0))
    return km


def _missed(model: RenewalModel, paths: Paths) -> float:
    """Of the targets on the network. The money is given, so those on spend say nothing."""
    outlook = model.outlook(paths)
    targets = (each for each in model.targets if each.indicator != "spend")
    return float(sum((each.excess(outlook) * each.weight).sum() for each in targets))


def spent_down(model: RenewalModel, money: Floats, ranking: Ranking) -> Paths:
    """What a year cannot use goes on to the next, as far as the budget lets it.

    With no limit on money, a pipe has works once it is overdue, or in its own cheapest year.
    """
    ledger, carried = _Ledger(model, ranking), 0.0
    for t, (given, most) in enumerate(zip(money, model.spending.most_in_a_year, strict=True)):
        given = given if given < NO_LIMIT else np.inf
        spent = ledger.spend(t, min(given + carried, max(given, most)))
        carried = max(carried + given - spent, 0.0) if np.isfinite(given) else 0.0
    return ledger.paths()


class _Ledger:
    """The works so far, and how they have left each pipe."""

    def __init__(self, model: RenewalModel, ranking: Ranking) -> None:
        self._model, self._ranking, self._projects = model, ranking, model.projects
        pipes, life = len(model.pipes), model.lifetimes.service_life
        self._works = [Works(*np.zeros((3, 0), np.intp))]
        self._was, self._done = np.full(pipes, -1), np.zeros(pipes, np.intp)  # its latest work
        self._due = (_USUAL_LIFE if life is None else life) - model.pipes.age  # its last good year
        self._dug = np.zeros(model.projects.count, bool)
        # Projects × methods × binding years
        methods = model.projects.method.max() + 1
        self._open: Bools = model.projects.open.reshape(
            len(self._dug), methods, model.projects.binding_years
        )
        self._required = ~model.choices.first[:, 0]
        open_in = model.choices.first[self._required, 1:].reshape(
            -1, len(model.interventions), model.years
        )
        self._last_chance = np.full(pipes, model.years)
        self._last_chance[self._required] = (open_in * np.arange(model.years)).max(axis=(1, 2))

    def paths(self) -> Paths:
        works = Works(*map(np.concatenate, zip(*self._works, strict=True)))
        return Paths.of(works, len(self._was), self._model.years)

    def spend(self, t: int, money: float) -> float:
        if money <= 0 and not self._required.any():
            return 0.0
        offers = self._offers(t)
        if not len(offers.pipe):
            return 0.0
        amount, per = self._ranking.measure(offers)
        rank = amount / np.maximum(per, 1e-9)
        urgent = self._required[offers.pipe] | self._overdue(offers, rank, t)
        order = np.lexsort((-rank, ~urgent))
        offers, urgent = offers.only(order), urgent[order]
        wanted = self._wanted(offers, urgent, t, money)
        if t < self._projects.binding_years and self._projects.shared.any():
            joins = self._in_digs(offers, wanted, urgent, t, money)
        else:
            joins = wanted
        return self._buy(offers.only(joins), urgent[joins], t, money)

    def _offers(self, t: int) -> _Offers:
        model, kinds = self._model, np.arange(len(self._model.interventions))
        can = self._allowed(t)
        pipe = np.flatnonzero(can.any(axis=1))
        can, ahead = can[pipe], min(t + 1, model.costs.years - 1)
        price = model.costs.price(pipe[:, None], kinds, t)
        now = self._running_cost(pipe, self._was[pipe], self._done[pipe], ahead)
        today = np.full(len(pipe), t)
        after = [self._running_cost(pipe, np.full(len(pipe), k), today, ahead) for k in kinds]
        saving = now[:, None] - np.column_stack(after)
        merit = self._merit(pipe, can, price, saving, t)
        if self._projects.one_method and t < self._projects.binding_years:
            can = can & self._one_method(pipe, can, merit, saving / np.maximum(price, 1e-9), t)
        best = np.arange(len(pipe)), np.where(can, merit, -np.inf).argmax(axis=1)
        left, length_m = self._due[pipe] - t, model.pipes.length_m[pipe]
        return _Offers(pipe, best[1], price[best], saving[best], left, length_m).only(can[best])

    def _allowed(self, t: int) -> Bools:
        """Pipes × interventions."""
        model, projects, rules = self._model, self._projects, self._model.choices.succession
        can = model.choices.first[:, 1 + t :: model.years].copy()
        had = np.flatnonzero(self._was >= 0)
        was, since = self._was[had], t - self._done[had]
        age = np.where(rules.renews[was], since, rules.age[had] + t)
        life = np.nan_to_num(model.lifetimes.work_lives[had, was], nan=_USUAL_LIFE)
        can[had] = (
            model.choices.later[had, 1 + t :: model.years]
            & rules.follows[had, was]
            & (age[:, None] <= rules.oldest)
            & (2 * since >= life)[:, None]  # nobody digs up a work that is nearly new
        )
        if t < projects.binding_years:
            is_shut = self._dug | ~self._open[:, :, t].any(axis=1)
            can[(is_shut & projects.shared)[projects.of]] = False
        return can

    def _running_cost(self, pipe: Ints, was: Ints, done: Ints, year: int) -> Floats:
        total = np.zeros(len(pipe))
        for each in self._model.costs.running:
            cost = each.curve.old[pipe, year]
            for number, effect in enumerate(each.curve.after):
                acts = np.flatnonzero((was == number) & (year - done <= effect.lasts))
                place = done[acts] * (effect.stride - 1) + year
                cost[acts] = effect.values[effect.rows(pipe[acts]), place]
            total += cost
        return total

    def _merit(self, pipe: Ints, can: Bools, price: Floats, saving: Floats, t: int) -> Floats:
        """Pipes × interventions: each one's place in that pipe's liking, the best at 0."""
        model, method = self._model, self._ranking.method
        if can.shape[1] == 1:
            return np.zeros(can.shape)
        whole_cost = model.cost_by_first_work()[pipe, 1 + t :: model.years]
        cost = np.where(self._was[pipe, None] < 0, whole_cost, price)
        if method == "yield":
            cost = -saving / np.maximum(price, 1e-9)
        renews = model.choices.succession.renews
        # A treatment of no stated life leaves an overdue main overdue.
        helps = renews | ~np.isnan(model.lifetimes.work_lives[pipe]) | (self._due[pipe, None] >= t)
        if model.lifetimes.service_life is None:
            helps = np.ones(can.shape, bool)
        unwanted = ~helps | (~renews & (method == "renewal")) | (~renews & (saving <= 0))
        return -np.lexsort((cost, unwanted, ~can)).argsort(axis=1).astype(float)

    def _one_method(self, pipe: Ints, can: Bools, merit: Floats, returns: Floats, t: int) -> Bools:
        """Each street takes what its worst pipes like, of the methods that are open to it."""
        projects, street = self._projects, self._projects.of[pipe]
        say = np.where(can, returns, 0).max(axis=1).clip(1e-12) * self._model.pipes.length_m[pipe]
        liked = projects.method[np.where(can, merit, -np.inf).argmax(axis=1)]
        votes = np.zeros(self._open.shape[:2])
        np.add.at(votes, (street, liked), say)
        method = np.where(self._open[:, :, t], votes, -1).argmax(axis=1)
        return np.asarray(projects.method == method[street, None])

    def _overdue(self, offers: _Offers, rank: Floats, t: int) -> Bools:
        """The worst of the overdue pipes: as many as must go."""
        first = np.zeros(len(rank), bool)
        if (allowed_km := self._ranking.overdue_km) is None:
            return first
        model = self._model
        backlog_m = model.pipes.length_m[(self._due < t) & ~model.choices.excluded].sum()
        late = np.flatnonzero(offers.years_left < 0)
        late = late[np.argsort(-rank[late], kind="stable")]
        before_m = np.cumsum(offers.length_m[late]) - offers.length_m[late]
        first[late[before_m < backlog_m - 1000 * allowed_km[t]]] = True
        return first

    def _wanted(self, offers: _Offers, urgent: Bools, t: int, money: float) -> Bools:
        model = self._model
        if np.isfinite(money):
            return urgent | (offers.saving > 0) | (offers.years_left <= 0)
        cost = np.where(model.choices.first, model.cost_by_first_work(), np.inf)[offers.pipe]
        best = cost.argmin(axis=1)
        is_time = (best > 0) & (split(best, model.years)[1] <= t) & (self._was[offers.pipe] < 0)
        is_overdue = urgent & ~self._required[offers.pipe]
        return np.asarray(is_time | is_overdue | self._cannot_wait(offers.pipe, t))

    def _cannot_wait(self, pipe: Ints, t: int) -> Bools:
        projects = self._projects
        is_open_later = self._open[:, :, t + 1 :].any(axis=(1, 2))
        is_last_dig = (projects.forced & ~is_open_later)[projects.of[pipe]]
        is_last = (self._last_chance[pipe] <= t) | (is_last_dig & (t < projects.pays_from[pipe]))
        return np.asarray(self._required[pipe] & is_last)

    def _in_digs(
        self, offers: _Offers, wanted: Bools, urgent: Bools, t: int, money: float
    ) -> Bools:
        """Of offers in order: each street's best pipe, those soon due, and its least length."""
        projects, street = self._projects, self._projects.of[offers.pipe]
        reach = np.cumsum(offers.price * (wanted & (offers.price <= money)))
        is_soon = wanted & (urgent | (reach <= _SOON * money))
        order = np.lexsort((~wanted, street))
        start = np.searchsorted(street[order], street[order])
        mm = np.maximum(np.round(1000 * offers.length_m[order]), 1)
        before_mm = np.cumsum(mm) - mm
        is_needed = np.empty(len(order), bool)
        is_needed[order] = before_mm - before_mm[start] < max(np.round(1000 * projects.least_m), 1)
        joins = (is_soon | is_needed) & np.isin(street, street[wanted])
        options = np.zeros(len(self._was), np.intp)
        options[offers.pipe[joins]] = option_of(offers.intervention[joins], t, self._model.years)
        short = [each[0] for each in projects.too_short(Paths.single(options, self._model.years))]
        is_required = np.isin(street, street[self._required[offers.pipe]])
        return np.asarray(joins & (is_required | ~np.isin(street, short)))

    def _buy(self, offers: _Offers, urgent: Bools, t: int, money: float) -> float:
        projects, pipe = self._projects, offers.pipe
        is_tied = t < projects.pays_from[pipe]
        key = np.where(is_tied, projects.of[pipe], projects.count + pipe)
        _, first, dig = np.unique(key, return_index=True, return_inverse=True)

        def by_dig(values: Floats | Bools) -> Floats:
            return np.bincount(dig, values, len(first)).astype(float)

        fee = projects.fee * np.where(is_tied, 1, projects.share[pipe])[first]
        price = by_dig(offers.price) + fee
        with_fee = offers.price + fee[dig] * offers.length_m / by_dig(offers.length_m)[dig]
        amount, per = map(by_dig, self._ranking.measure(replace(offers, price=with_fee)))
        is_required, must = by_dig(self._required[pipe]) > 0, by_dig(self._cannot_wait(pipe, t)) > 0
        order = np.lexsort((-amount / np.maximum(per, 1e-9), by_dig(urgent) == 0, ~is_required))
        order, bought = order[~must[order]], must.copy()
        left = money * (1 + _ROUNDING) - price[must].sum()
        bought[order[afforded(price[order], left)]] = True
        self._record(pipe[bought[dig]], offers.intervention[bought[dig]], t)
        return float(price[bought].sum())

    def _record(self, pipe: Ints, intervention: Ints, t: int) -> None:
        model = self._model
        self._works.append(Works(pipe, intervention, np.full(len(pipe), t)))
        self._was[pipe], self._done[pipe], self._required[pipe] = intervention, t, False
        self._dug[self._projects.of[pipe]] = True
        until = t + model.lifetimes.work_lives[pipe, intervention]
        self._due[pipe] = np.where(
            model.choices.succession.renews[intervention],
            np.nan_to_num(until, nan=t + _USUAL_LIFE),
            np.fmax(self._due[pipe], until),
        )
