"""What utilities do without an optimizer, as yardsticks."""

from bisect import bisect_left

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.model.paths import Paths, option_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure


class _Digs:
    """What digging each project in each year would do: replace those of its pipes that pay."""

    def __init__(self, model: RenewalModel) -> None:
        self._model, projects, years = model, model.projects, model.years
        allowed, cost = model.choices.first, model.costs.by_option
        forced = ~allowed[:, :1]
        # A pipe that may be left alone is relined only in a study that replaces nothing.
        intervention = allowed[:, 1:].argmax(axis=1)[:, None] // years * forced
        # From here on, pipes × years or projects × years.
        self._options = options = option_of(intervention, np.arange(years), years)
        self._can = np.take_along_axis(allowed, options, axis=1)
        extra = np.take_along_axis(cost, options, axis=1) - cost[:, :1]
        self._pays = self._can & ((extra < 0) | forced)
        fees = projects.fee * model.costs.worth[:years]

        def extra_cost(taken: Bools) -> Floats:
            possible = projects.open & (projects.sum(taken) > 0)
            return np.where(possible, projects.sum(extra * taken) + fees, np.inf)

        self.extra, self.extra_for_all = extra_cost(self._pays), extra_cost(self._can)
        capital = np.take_along_axis(model.costs.capital, intervention, axis=1)
        self.price = projects.sum(capital * self._pays) + projects.fee
        self.worthwhile = self.extra < np.where(projects.forced, np.inf, 0)[:, None]

    def paths(self, year: Ints, whole: Bools | None = None) -> Paths:
        """From each project's year, or -1. Those marked `whole` replace every pipe that can be."""
        project = self._model.projects.of
        when = np.arange(len(project)), year[project]
        taken = self._pays[when]
        if whole is not None:
            taken = np.where(whole[project], self._can[when], taken)
        first = np.where(taken & (year[project] >= 0), self._options[when], 0)
        return self._model.starting_with(first)


def worst_first(model: RenewalModel) -> Paths:
    digs, projects = _Digs(model), model.projects
    breaks, length = projects.sum(np.column_stack([model.breaks.old[:, 0], model.pipes.length_m])).T
    order = np.lexsort((-breaks / length, ~projects.forced))
    year, left = np.full(projects.count, -1), model.budget.most.copy()
    for project in order[digs.worthwhile[order].any(axis=1)]:
        pays, price = digs.worthwhile[project], digs.price[project]
        fits = pays & (price <= left)
        if fits.any() or projects.forced[project]:
            t = fits.argmax() if fits.any() else np.where(pays, left, -np.inf).argmax()
            year[project] = t
            left[t] -= price[t]
    return digs.paths(year)


def economic_life(model: RenewalModel, pressure: Pressure | None) -> Paths:
    digs = _Digs(model)
    year = np.where(digs.worthwhile.any(axis=1), digs.extra.argmin(axis=1), -1)
    whole = np.zeros(len(year), bool)

    def brought_forward(projects: Ints, to: int) -> tuple[Ints, Bools]:
        moved = np.isin(np.arange(len(year)), projects)
        return np.where(moved, to, year), whole | moved

    def holds(projects: Ints, t: int) -> bool:
        if pressure is None:
            return True
        paths = digs.paths(*brought_forward(projects, t))
        return bool(pressure.years(paths, [t])[0].margin_m.min() >= 0)

    def fewest(later: Ints, t: int) -> int:
        return bisect_left(range(len(later)), True, key=lambda number: holds(later[:number], t))

    for t in range(model.years):
        due = np.where(year >= 0, year, model.years)
        later = np.flatnonzero((due > t) & np.isfinite(digs.extra_for_all[:, t]))
        # Those that were never due come last, the cheapest to add first.
        later = later[np.lexsort((digs.extra_for_all[later, t], due[later]))]
        if not holds(later[:0], t) and holds(later, t):
            year, whole = brought_forward(later[: fewest(later, t)], t)
    return digs.paths(year, whole)
