"""The baselines as optimizers, so that a study can ask for one as its plan."""

from pipeplan import Optimizer, Search
from pipeplan_renewal.planning.baselines import economic_life
from pipeplan_renewal.planning.problem import PlanningProblem
from pipeplan_renewal.planning.ranked import risk_ranked


class WorstFirst(Optimizer):
    """Replace the pipes that break most per km first, as money allows."""

    name = "worst-first"
    suits = PlanningProblem

    def optimize(self, problem: PlanningProblem, search: Search) -> None:
        search.offer(problem.with_projects(problem.worst_first))


class OldestFirst(Optimizer):
    """Spend each year's budget on the pipes with the fewest years left, or else the oldest."""

    name = "oldest-first"
    suits = PlanningProblem

    def optimize(self, problem: PlanningProblem, search: Search) -> None:
        search.offer(problem.with_projects(problem.oldest_first))


class RiskRanked(Optimizer):
    """Spend each year's budget on the streets whose breaks cost most for the price of the works,
    overdue ones first."""

    name = "risk-ranked"
    suits = PlanningProblem

    def optimize(self, problem: PlanningProblem, search: Search) -> None:
        search.offer(problem.with_projects(risk_ranked(problem.model, problem.model.budget)))


class EconomicLife(Optimizer):
    """Replace each pipe in its own cheapest year, or sooner for pressure. Ignores the budget."""

    name = "economic-life"
    suits = PlanningProblem

    def optimize(self, problem: PlanningProblem, search: Search) -> None:
        search.offer(problem.with_projects(economic_life(problem.model, problem.pressure)))
