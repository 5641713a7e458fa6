"""Least-cost sizing of pipes, pumps and boosters, and the optimizers that need the network."""

from typing import Annotated

from pydantic import Field, PositiveFloat

from pipeplan import Optimizer, Search, StudyKind, hookimpl
from pipeplan_design.problem import DesignProblem
from pipeplan_design.study import DesignStudy


class Annealing(Optimizer):
    """Population annealing in ever longer rounds; an exact MILP where the network is branched."""

    name = "annealing"
    suits = DesignProblem

    effort_s: PositiveFloat = 60
    """With no time limit, the most work to do, in seconds on a quick computer."""

    def optimize(self, problem: DesignProblem, search: Search) -> None:
        from pipeplan_design.rounds import cheapest

        cheapest(problem, search, self)


class Front(Annealing):
    """The front of cost against resilience. `limits.min_resilience` picks one design from it."""

    name = "front"

    points: Annotated[int, Field(ge=2, le=2000)] = 200
    """The most designs to list."""

    def optimize(self, problem: DesignProblem, search: Search) -> None:
        from pipeplan_design.front import trace

        trace(problem, search, self)


class SplitPipe(Optimizer):
    """Kim's linear programme for a branched network, in which a pipe may have two sizes."""

    name = "split-pipe"
    suits = DesignProblem

    def objection(self, problem: DesignProblem) -> str | None:
        return problem.why_not_linear()

    def optimize(self, problem: DesignProblem, search: Search) -> None:
        from pipeplan_design.branched import solve

        solve(problem, search, split=True)


class Nlp(Optimizer):
    """Kim's nonlinear programme in continuous sizes and heads, rounded to the catalogue."""

    name = "nlp"
    suits = DesignProblem

    def optimize(self, problem: DesignProblem, search: Search) -> None:
        from pipeplan_design.nlp import optimize

        optimize(problem, search)


@hookimpl
def register_study_kinds() -> list[type[StudyKind]]:
    return [DesignStudy]


@hookimpl
def register_optimizers() -> list[type[Optimizer]]:
    return [Annealing, Front, SplitPipe, Nlp]
