"""What utilities do without an optimizer, as yardsticks."""

from bisect import bisect_left

import numpy as np

from pipeplan import Floats, Ints, Optimizer, Search
from pipeplan_renewal.problem import RenewalProblem


class WorstFirst(Optimizer):
    """Replace the pipes that break most per km first, as money allows."""

    name = "worst-first"
    suits = RenewalProblem

    def optimize(self, problem: RenewalProblem, search: Search) -> None:
        search.offer(problem.with_projects(problem.worst_first))


class EconomicLife(Optimizer):
    """Replace each pipe in its own cheapest year, or sooner for pressure. Ignores the budget."""

    name = "economic-life"
    suits = RenewalProblem

    def optimize(self, problem: RenewalProblem, search: Search) -> None:
        search.offer(problem.with_projects(economic_life(problem)))


class _Digs:
    """What digging each project in each year would do: replace those of its pipes that pay."""

    def __init__(self, problem: RenewalProblem) -> None:
        economics, self._projects = problem.economics, problem.projects
        years, self._every = economics.years, problem.every
        forced = ~economics.allowed[:, :1]
        # A pipe that may be left alone is relined only in a study that replaces nothing.
        measure = economics.allowed[:, 1:].argmax(axis=1)[:, None] // years * forced
        self._options = options = 1 + measure * years + np.arange(years)
        self._can = np.take_along_axis(economics.allowed, options, axis=1)
        extra = np.take_along_axis(economics.cost, options, axis=1) - economics.cost[:, :1]
        self._pays = self._can & ((extra < 0) | forced)
        total, fees = self._projects.sum, problem.fee * economics.worth[:-1]

        def cost(taken: np.ndarray) -> Floats:
            possible = self._projects.open & (total(taken * 1.0) > 0)
            return np.where(possible, total(extra * taken) + fees, np.inf)

        self.extra, self.extra_for_all = cost(self._pays), cost(self._can)
        capital = np.take_along_axis(economics.capital, options, axis=1)
        self.price = total(capital * self._pays) + problem.fee
        self.worthwhile = self.extra < np.where(self._projects.forced, np.inf, 0)[:, None]

    def works(self, year: Ints, whole: np.ndarray | None = None) -> Ints:
        """From each project's year, or -1. Those marked `whole` replace every pipe that can be."""
        of = self._projects.of
        when = self._every, year[of]
        taken = (
            self._pays[when]
            if whole is None
            else np.where(whole[of], self._can[when], self._pays[when])
        )
        return np.where(taken & (year[of] >= 0), self._options[when], 0)


def worst_first(problem: RenewalProblem) -> Ints:
    digs, projects = _Digs(problem), problem.projects
    sums = projects.sum(
        np.column_stack([problem.economics.breaks.old[:, 0], problem.pipes.length_m])
    )
    order = np.lexsort((-sums[:, 0] / sums[:, 1], ~projects.forced))
    year, left = np.full(projects.count, -1), problem.budget.copy()
    for project in order[digs.worthwhile[order].any(axis=1)]:
        pays, price = digs.worthwhile[project], digs.price[project]
        fits = pays & (price <= left)
        if fits.any() or projects.forced[project]:
            year[project] = t = (
                fits.argmax() if fits.any() else np.where(pays, left, -np.inf).argmax()
            )
            left[t] -= price[t]
    return digs.works(year)


def economic_life(problem: RenewalProblem) -> Ints:
    digs, pressure = _Digs(problem), problem.pressure
    year = np.where(digs.worthwhile.any(axis=1), digs.extra.argmin(axis=1), -1)
    whole = np.zeros(len(year), bool)

    def brought_forward(projects: Ints, to: int) -> tuple[Ints, np.ndarray]:
        moved = np.isin(np.arange(len(year)), projects)
        return np.where(moved, to, year), whole | moved

    def holds(projects: Ints, t: int) -> bool:
        works = digs.works(*brought_forward(projects, t))
        return pressure is None or bool(pressure.years(works, [t])[0].margin_m.min() >= 0)

    def fewest(later: Ints, t: int) -> int:
        return bisect_left(range(len(later)), True, key=lambda number: holds(later[:number], t))

    for t in range(problem.economics.years):
        due = np.where(year >= 0, year, problem.economics.years)
        later = np.flatnonzero((due > t) & np.isfinite(digs.extra_for_all[:, t]))
        # Those that were never due come last, the cheapest to add first.
        later = later[np.lexsort((digs.extra_for_all[later, t], due[later]))]
        if not holds(later[:0], t) and holds(later, t):
            year, whole = brought_forward(later[: fewest(later, t)], t)
    return digs.works(year, whole)
