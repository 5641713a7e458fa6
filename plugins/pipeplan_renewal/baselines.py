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
        search.offer(worst_first(problem))


class EconomicLife(Optimizer):
    """Replace each pipe in its own cheapest year, or sooner for pressure. Ignores the budget."""

    name = "economic-life"
    suits = RenewalProblem

    def optimize(self, problem: RenewalProblem, search: Search) -> None:
        search.offer(economic_life(problem))


def _usual_action(problem: RenewalProblem) -> tuple[Ints, Floats]:
    """Each pipe's options, and their costs, by year: to replace it, or else to reline it."""
    years = problem.economics.years
    first = np.where(
        np.isfinite(problem.cost[:, 1:]).any(axis=1),
        np.isfinite(problem.cost[:, 1:]).argmax(axis=1),
        0,
    )
    # A pipe that may be left alone is relined only in a study that replaces nothing.
    action = np.where(np.isinf(problem.cost[:, 0]), first // years, 0)
    options = 1 + action[:, None] * years + np.arange(years)
    return options, np.take_along_axis(problem.cost, options, axis=1)


def worst_first(problem: RenewalProblem) -> Ints:
    options, cost = _usual_action(problem)
    pays = cost < problem.cost[:, :1]
    rate = problem.economics.breaks.old[:, 0] / problem.pipes.length_m
    plan, left = np.zeros(len(rate), np.intp), problem.budget.copy()
    order = np.argsort(-rate, kind="stable")
    for pipe in order[pays[order].any(axis=1)]:
        price = problem.economics.spend[pipe, options[pipe]]
        fits = pays[pipe] & (price <= left)
        if fits.any() or np.isinf(problem.cost[pipe, 0]):
            year = fits.argmax() if fits.any() else np.where(pays[pipe], left, -np.inf).argmax()
            plan[pipe] = options[pipe, year]
            left[year] -= price[year]
    return plan


def economic_life(problem: RenewalProblem) -> Ints:
    options, cost = _usual_action(problem)
    best, every = cost.argmin(axis=1), problem.every
    plan = np.where(cost[every, best] < problem.cost[:, 0], options[every, best], 0)
    if problem.pressure is None:
        return plan
    pressure, years = problem.pressure, problem.economics.years
    for year in range(years):
        due = np.where(plan > 0, problem.economics.split(plan)[1], years)
        later = np.flatnonzero((due > year) & np.isfinite(cost[:, year]))
        # Pipes that were never due come last, the cheapest to add first.
        later = later[
            np.lexsort((cost[later, year] - problem.cost[later, plan[later]], due[later]))
        ]

        def forward(number: int, year: int = year, later: Ints = later, plan: Ints = plan) -> Ints:
            moved = plan.copy()
            moved[later[:number]] = options[later[:number], year]
            return moved

        def holds(number: int, year: int = year) -> bool:
            return bool(pressure.years(forward(number), [year])[0].margin_m.min() >= 0)

        if not holds(0) and holds(len(later)):
            plan = forward(bisect_left(range(len(later)), True, key=holds))
    return plan
