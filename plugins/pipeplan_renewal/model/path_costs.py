"""A path's whole cost, in the parts that both the search and the verdict add up.

After the horizon no limit holds, and each pipe takes its cheapest path. So those years are worked
out once, for each work that could be the last within the horizon.
"""

from dataclasses import dataclass

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.model.choices import Choices
from pipeplan_renewal.model.costs import Costs
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.lifetimes import Lifetimes
from pipeplan_renewal.model.path_rules import PathRules
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.pricing.path_graph import CurvePart, Graph, Tariff, WorkPart, graph_of
from pipeplan_renewal.model.projects import Projects


@dataclass(frozen=True)
class PathCosts:
    """At present value. Set-up costs are not in these."""

    works: list[WorkPart]
    curves: list[CurvePart]
    worth: Floats  # the parts' price rows × years of the horizon; row 0 is for works
    end: Floats  # pipes × options: all the rest, by the last work within the horizon
    after_horizon: np.ndarray  # pipes × options of the costed years: the next work then, or 0
    keeping_lives: tuple[Bools, np.ndarray] | None = None  # the last works that do, and likewise

    def extended(self, paths: Paths, costed_years: int) -> Paths:
        """With the works after the horizon."""
        following = self.after_horizon
        if self.keeping_lives:
            keeps, in_time = self.keeping_lives
            pipes = np.arange(len(keeps))
            following = np.where(keeps[pipes, paths.last][:, None], in_time, following)
        return paths.renumbered(costed_years).continued(following)

    def of(self, paths: Paths, pipes: Ints) -> Floats:
        """By path."""
        path, intervention, year = paths.works
        total = np.zeros(len(pipes))
        for part in self.works:
            amounts = part.of(pipes[path], intervention, year) * self.worth[0, year]
            total += np.bincount(path, amounts, len(pipes))
        for curve, row in self.curves:
            total += curve.under(paths, pipes) @ self.worth[row]
        return np.asarray(total + self.end[pipes, paths.last])


def fee_parts(projects: Projects, interventions: int, price_row: Ints | int) -> list[WorkPart]:
    """The set-up costs that works bear by themselves."""
    if not projects.fee:
        return []
    fees = np.repeat(projects.fee * projects.share[:, None], interventions, axis=1)
    return [WorkPart(fees, price_row, projects.pays_from)]


def yearly_parts(costs: Costs, years: int) -> tuple[list[WorkPart], list[CurvePart], Floats]:
    """What is paid year by year, and its rows of prices."""
    works = [WorkPart(costs.capital, 0)]
    if costs.roads:
        works.append(WorkPart(-costs.capital, 0, roads=costs.roads))
    curves = [CurvePart(each.curve, row) for row, each in enumerate(costs.running)]
    return works, curves, np.array([each.worth[:years] for each in costs.running])


def path_costs_of(
    costs: Costs,
    rules: PathRules,
    lifetimes: Lifetimes,
    choices: Choices,
    projects: Projects,
) -> PathCosts:
    years = choices.years
    if rules == PathRules.of_the_paper(years):
        # One work that lasts settles the whole cost. A table of it prices a million pipes quickly.
        table = costs.by_option
        return PathCosts([], [], costs.worth[None, :-1], table, np.broadcast_to(0, table.shape))
    graph, tariff = _after_horizon(costs, lifetimes.interventions, choices, projects)
    end, following = _ways_on(graph, tariff, costs, years)
    if not rules.keeps_lives:
        return PathCosts(*yearly_parts(costs, years), _finite(end), following)
    kept, in_time = _ways_on(graph._replace(spans=lifetimes.spans()), tariff, costs, years)
    # A pipe that ends the horizon in backlog is free, and so is one that no work could keep.
    due = lifetimes.falls_due(np.arange(end.shape[1])[None], years)
    keeps = (due >= years) & np.isfinite(kept)
    end = _finite(np.where(keeps, kept, end))
    return PathCosts(*yearly_parts(costs, years), end, following, (keeps, in_time))


def _finite(cost: Floats) -> Floats:
    """An option that is not open has no cost of its own."""
    return np.where(np.isfinite(cost), cost, 0)


def _after_horizon(
    costs: Costs, interventions: list[Intervention], choices: Choices, projects: Projects
) -> tuple[Graph, Tariff]:
    costed, rules = costs.years, choices.succession
    ours, pipes = ~choices.excluded[:, None], len(costs.capital)
    ages = rules.age[:, None] + np.arange(costed)
    first = [ours & each.suits[:, None] & (ages <= each.oldest) for each in interventions]
    later = np.repeat(ours & rules.follows.any(axis=1), costed, axis=1)
    credit = (costs.prices(costed) * costs.residual).reshape(pipes, -1)
    works, curves, worth = yearly_parts(costs, costed)
    graph = graph_of(
        costed,
        np.hstack([np.ones((pipes, 1), bool), *first]),
        np.hstack([np.zeros((pipes, 1), bool), later]),
        rules,
        np.hstack([np.zeros((pipes, 1)), -credit]),
        works + fee_parts(projects, len(interventions), 0),
        curves,
    )
    return graph, Tariff.of(worth)


def _ways_on(graph: Graph, tariff: Tariff, costs: Costs, years: int) -> tuple[Floats, np.ndarray]:
    """The cost after the horizon, by the last option within it; and the works then."""
    from pipeplan_renewal.model.pricing.path_pricing import cheapest_ways_on  # it brings in numba

    totals, following = cheapest_ways_on(graph, tariff, years)
    within = Paths.single(np.arange(1 + len(graph.renews) * years), years).renumbered(costs.years)
    cost = totals[:, within.first] - costs.before_benefits[:, None]
    if costs.years > years:  # the graph counts this year's breaks with the year before
        cost += costs.risk.in_year(years, years, np.arange(len(cost))) * costs.worth[years]
    return cost, following


def cheapest_paths(
    costs: PathCosts, choices: Choices, projects: Projects
) -> tuple[Floats, np.ndarray]:
    """Pipes × options: the least cost with that first work, and the work that follows each."""
    years, interventions = choices.years, len(choices.succession.renews)
    fees = fee_parts(projects, interventions, 0)
    if not (costs.works or choices.later.any()):  # the table is the answer
        total = costs.end
        for part in fees:
            worth = np.append(0, np.tile(costs.worth[0], interventions))
            total = total + np.outer(part.amount[:, 0] * (part.from_year == 0), worth)
        return total, np.broadcast_to(0, total.shape)
    from pipeplan_renewal.model.pricing.path_pricing import cheapest_ways_on  # it brings in numba

    first = choices.first.copy()
    first[:, 0] = True  # to price it, though it may not be allowed
    works, rules = costs.works + fees, choices.succession
    graph = graph_of(years, first, choices.later, rules, costs.end, works, costs.curves)
    return cheapest_ways_on(graph, Tariff.of(costs.worth))
