"""The years after the horizon, in which no limit holds and each pipe takes its cheapest path."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Floats
from pipeplan_renewal.model.choices import Choices
from pipeplan_renewal.model.costs import Costs
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.pricing.path_graph import CurvePart, Tariff, WorkPart, graph_of
from pipeplan_renewal.model.projects import Projects


@dataclass(frozen=True)
class AfterHorizon:
    cost: Floats  # pipes × options: all that `Costs.spent` leaves, by the last work in the horizon
    following: np.ndarray  # pipes × options of the costed years: the next work after the horizon
    costed_years: int

    def extended(self, paths: Paths) -> Paths:
        """Over all the costed years."""
        return paths.renumbered(self.costed_years).continued(self.following)


def cost_parts(
    costs: Costs, projects: Projects, years: int
) -> tuple[list[WorkPart], list[CurvePart], Floats]:
    """The cost as parts of a graph, and their rows of prices."""
    works = [WorkPart(costs.capital, 0), *fee_parts(projects, costs.capital.shape[1], 0)]
    if costs.roads:
        works.append(WorkPart(-costs.capital, 0, roads=costs.roads))
    curves = [CurvePart(each.curve, row) for row, each in enumerate(costs.running)]
    return works, curves, np.array([each.worth[:years] for each in costs.running])


def fee_parts(
    projects: Projects, interventions: int, price_row: np.ndarray | int
) -> list[WorkPart]:
    if not projects.fee:
        return []
    fees = np.repeat(projects.fee * projects.share[:, None], interventions, axis=1)
    return [WorkPart(fees, price_row, projects.pays_from)]


def after_horizon(
    costs: Costs,
    interventions: list[Intervention],
    choices: Choices,
    projects: Projects,
    years: int,
) -> AfterHorizon:
    from pipeplan_renewal.model.pricing.path_pricing import cheapest_ways_on  # it brings in numba

    costed, rules, pipes = costs.years, choices.succession, len(costs.capital)
    ours = ~choices.excluded[:, None]
    ages = rules.age[:, None] + np.arange(costed)
    first = [ours & each.suits[:, None] & (ages <= each.oldest) for each in interventions]
    can_follow = rules.follows.any(axis=1)
    later = np.repeat(ours & can_follow, costed, axis=1)
    credit = (costs.prices(costed) * costs.residual).reshape(pipes, -1)
    works, curves, worth = cost_parts(costs, projects, costed)
    graph = graph_of(
        costed,
        np.hstack([np.ones((pipes, 1), bool), *first]),
        np.hstack([np.zeros((pipes, 1), bool), later]),
        rules,
        np.hstack([np.zeros((pipes, 1)), -credit]),
        works,
        curves,
    )
    totals, following = cheapest_ways_on(graph, Tariff.of(worth), years)
    within = Paths.single(np.arange(1 + len(interventions) * years), years).renumbered(costed).first
    cost = totals[:, within] - costs.before_benefits[:, None]
    if costed > years:  # the graph counts this year's breaks with the year before
        cost += costs.risk.in_year(years, years, np.arange(pipes)) * costs.worth[years]
    return AfterHorizon(np.where(np.isfinite(cost), cost, 0), following, costed)
