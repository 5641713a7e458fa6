"""What utilities do without an optimizer, as yardsticks."""

from bisect import bisect_left

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.model.paths import Paths, Works, option_of, split
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure

_USUAL_LIFE = 100  # years, where the study gives none


class _Digs:
    """What digging each project in each year would do: replace those of its pipes that are
    wanted."""

    def __init__(self, model: RenewalModel, wanted: Bools | None = None) -> None:
        """`wanted` is pipes × years. By default, it is where replacing beats repair only."""
        self._model, projects, years = model, model.projects, model.years
        allowed, cost = model.choices.first, model.cost_by_first_work()
        forced = ~allowed[:, :1]
        # A pipe that may be left alone is treated only in a study that renews nothing.
        usual = int(model.choices.succession.renews.argmax())
        by_work = allowed[:, 1:].reshape(len(allowed), -1, years)
        takes_usual = ~forced[:, 0] | by_work[:, usual].any(axis=1)
        self.intervention = np.where(takes_usual, usual, by_work.any(axis=2).argmax(axis=1))
        self._method = np.zeros(projects.count, np.intp)
        if projects.one_method:
            self._keep_to_one_method(np.asarray(by_work.any(axis=2)), forced, usual)
        # From here on, pipes × years or projects × years.
        taken = np.arange(len(allowed)), self.intervention
        self._can = by_work[taken]
        binding = projects.binding_years
        self._digs = self._method[:, None] * binding + np.arange(binding)
        if projects.one_method:
            is_open = np.take_along_axis(projects.open, self._digs, 1)[projects.of]
            is_open &= (projects.method[self.intervention] == self._method[projects.of])[:, None]
            self._can[:, :binding] &= is_open | ~projects.shared[projects.of, None]
        self._extra = cost[:, 1:].reshape(by_work.shape)[taken] - cost[:, :1]
        if projects.fee:  # here the set-up is the project's, in any year
            own = projects.share[:, None] * (np.arange(years) >= projects.pays_from[:, None])
            self._extra -= own * projects.fee * model.costs.worth[:years]
        self._wanted = self._can & (forced | (self._extra < 0 if wanted is None else wanted))
        self.forced = projects.any(forced)[:, 0]
        if projects.has_quotas:
            self._lengthen()
        self.extra = self._extra_cost(self._wanted)
        self.price = projects.sum(model.costs.prices(years)[taken] * self._wanted) + projects.fee
        enough = np.where(self.forced | (wanted is not None), np.inf, 0)
        self.worthwhile = self.extra < enough[:, None]

    def _keep_to_one_method(self, may_have: Bools, forced: Bools, usual: int) -> None:
        """A project has the usual one, unless the works that it must have need another."""
        projects = self._model.projects
        is_of = projects.method[:, None] == np.arange(projects.method.max() + 1)
        serves = ~projects.any(forced & ~(may_have @ is_of))  # projects × methods
        is_open = projects.open.reshape(*serves.shape, projects.binding_years).any(axis=2)
        serves &= is_open | ~projects.forced[:, None]
        usual = projects.method[usual]
        self._method = np.where(serves[:, usual], usual, serves.argmax(axis=1))
        method = self._method[projects.of]
        its_own = may_have & is_of.T[method]
        changes = projects.shared[projects.of] & its_own.any(axis=1)
        changes &= projects.method[self.intervention] != method
        self.intervention = np.where(changes, its_own.argmax(axis=1), self.intervention)

    def _lengthen(self) -> None:
        """Add the pipes that cost least to bring each dig up to its least length."""
        projects = self._model.projects
        binding = slice(projects.binding_years)
        wanted, can, extra = (
            self._wanted[:, binding],
            self._can[:, binding],
            self._extra[:, binding],
        )
        cost = np.where(wanted, 0, np.where(can, np.maximum(extra, 1e-9), np.inf))
        taken, unproven = projects.cheapest_digs(cost[:, projects.dig_year])
        taken = np.take_along_axis(taken, self._digs[projects.of], 1)
        unproven = np.take_along_axis(unproven, self._digs, 1)
        dug = projects.any(wanted) & ((unproven < np.inf) | self.forced[:, None])
        wanted[:] = (wanted | taken) & dug[projects.of]

    def _extra_cost(self, taken: Bools) -> Floats:
        model, projects = self._model, self._model.projects
        # All its pipes that must have works get them now.
        possible = projects.any(taken) & ~projects.any(~model.choices.first[:, :1] & ~self._can)
        fees = projects.fee * model.costs.worth[: model.years]
        return np.where(possible, projects.sum(np.where(taken, self._extra, 0)) + fees, np.inf)

    def extra_for_all(self) -> Floats:
        return self._extra_cost(self._can)

    def first_works(self, year: Ints, whole: Bools | None = None) -> Ints:
        """From each project's year, or -1. Those marked `whole` replace every pipe that can be."""
        model, project = self._model, self._model.projects.of
        when = np.arange(len(project)), year[project]
        taken = self._wanted[when]
        if whole is not None:
            taken = np.where(whole[project], self._can[when], taken)
        first = option_of(self.intervention, year[project], model.years)
        return np.where(taken & (year[project] >= 0), first, 0)


def afforded(prices: Floats, money: float) -> Ints:
    """The places of those bought in order, passing over each that the money left cannot buy."""
    bought, waiting = [np.zeros(0, np.intp)], np.flatnonzero(prices <= money)
    while len(waiting):
        spent = np.cumsum(prices[waiting])
        number = int(np.searchsorted(spent, money, side="right"))
        bought.append(waiting[:number])
        money -= spent[number - 1]
        waiting = waiting[number:][prices[waiting[number:]] <= money]
    return np.concatenate(bought)


def _in_order(model: RenewalModel, digs: _Digs, urgency: Floats) -> tuple[Ints, Floats]:
    """Give each project the first year that has the money. Also gives the money left."""
    order = np.lexsort((-urgency, ~digs.forced))
    order = order[digs.worthwhile[order].any(axis=1)]
    year, left = np.full(model.projects.count, -1), model.budget.copy()
    for project in order[digs.forced[order]]:
        pays, price = digs.worthwhile[project], digs.price[project]
        fits = pays & (price <= left)
        year[project] = t = fits.argmax() if fits.any() else np.where(pays, left, -np.inf).argmax()
        left[t] -= price[t]
    for t in range(model.years):
        order = order[year[order] < 0]
        waiting = order[digs.worthwhile[order, t]]
        done = waiting[afforded(digs.price[waiting, t], left[t])]
        year[done] = t
        left[t] -= digs.price[done, t].sum()
    return digs.first_works(year), left


def _renewed_again(model: RenewalModel, first: Ints, left: Floats, by_life: bool) -> Paths:
    """With later replacements, as money allows: when a life ends, or else when that is cheapest."""
    paths, later, rules = (
        Paths.single(first, model.years),
        model.choices.later,
        model.choices.succession,
    )
    if not later.any():
        return paths
    pipes, work = np.flatnonzero(first), int(rules.renews.argmax())
    was, done = split(first[pipes], model.years)
    fees = model.projects.fee * model.projects.share[pipes]

    def due_after(these: Ints) -> Floats:
        if by_life:
            life = model.lifetimes.work_lives[pipes[these], was[these]]
            return np.asarray(done[these] + np.nan_to_num(life, nan=_USUAL_LIFE))
        following = model.following[pipes[these], option_of(was[these], done[these], model.years)]
        return np.where(following > 0, split(following, model.years)[1], np.inf)

    due, works = due_after(np.arange(len(pipes))), [paths.works]
    for t in range(model.years):
        age = np.where(rules.renews[was], t - done, rules.age[pipes] + t)
        can = later[pipes, option_of(work, t, model.years)] & rules.follows[pipes, was, work]
        waiting = np.flatnonzero((due <= t) & (done < t) & can & (age <= rules.oldest[work]))
        waiting = waiting[np.argsort(due[waiting], kind="stable")]
        price = model.costs.price(pipes[waiting], work, t) + fees[waiting]
        these = waiting[afforded(price, left[t])]
        was[these], done[these] = work, t
        due[these] = due_after(these)
        works.append(Works(pipes[these], was[these], done[these]))
    return Paths.of(Works(*map(np.concatenate, zip(*works, strict=True))), len(first), model.years)


def worst_first(model: RenewalModel) -> Paths:
    sums = model.projects.sum(np.column_stack([model.breaks.old[:, 0], model.pipes.length_m]))
    first, left = _in_order(model, _Digs(model), sums[:, 0] / sums[:, 1])
    return _renewed_again(model, first, left, by_life=False)


def oldest_first(model: RenewalModel) -> Paths:
    """With no budget to spend, it replaces each pipe as its life ends."""
    life, length = model.lifetimes.service_life, model.pipes.length_m
    overdue = model.pipes.age - (_USUAL_LIFE if life is None else life)
    wanted = np.isfinite(model.budget) | (overdue[:, None] + np.arange(model.years) >= 0)
    sums = model.projects.sum(np.column_stack([overdue * length, length]))
    first, left = _in_order(model, _Digs(model, wanted), np.round(sums[:, 0] / sums[:, 1], 6))
    return _renewed_again(model, first, left, by_life=True)


def economic_life(model: RenewalModel, pressure: Pressure | None) -> Paths:
    digs = _Digs(model)
    year = np.where(digs.worthwhile.any(axis=1), digs.extra.argmin(axis=1), -1)
    whole, extra_for_all = np.zeros(len(year), bool), digs.extra_for_all()

    def brought_forward(projects: Ints, to: int) -> tuple[Ints, Bools]:
        moved = np.isin(np.arange(len(year)), projects)
        return np.where(moved, to, year), whole | moved

    def holds(projects: Ints, t: int) -> bool:
        if pressure is None:
            return True
        paths = model.starting_with(digs.first_works(*brought_forward(projects, t)))
        return not pressure.shortfalls_m(paths, [t])[0]

    def fewest(later: Ints, t: int) -> int:
        return bisect_left(range(len(later)), True, key=lambda number: holds(later[:number], t))

    for t in range(model.years):
        due = np.where(year >= 0, year, model.years)
        later = np.flatnonzero((due > t) & np.isfinite(extra_for_all[:, t]))
        # Those that were never due come last, the cheapest to add first.
        later = later[np.lexsort((extra_for_all[later, t], due[later]))]
        if not holds(later[:0], t) and holds(later, t):
            year, whole = brought_forward(later[: fewest(later, t)], t)
    return model.starting_with(digs.first_works(year, whole))
