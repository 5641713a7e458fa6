"""The optimizers by name, with their keys. Each loads its method, and so numba, only when run."""

from typing import Annotated

from pydantic import Field

from pipeplan import Optimizer, Search
from pipeplan_design.annealing.settings import AnnealingSettings
from pipeplan_design.model.branched import why_not_linear
from pipeplan_design.problem import DesignProblem


class Annealing(AnnealingSettings):
    """Population annealing in ever longer rounds; an exact MILP where the network is branched."""

    name = "annealing"
    suits = DesignProblem

    def optimize(self, problem: DesignProblem, search: Search) -> None:
        from pipeplan_design.optimizers.least_cost import find_cheapest

        find_cheapest(problem, search, self)


class Front(Annealing):
    """The front of cost against resilience. `limits.min_resilience` picks one design from it."""

    name = "front"

    points: Annotated[int, Field(ge=2, le=2000)] = 200
    """The most designs to list."""

    def optimize(self, problem: DesignProblem, search: Search) -> None:
        from pipeplan_design.optimizers.resilience_front import trace_front

        trace_front(problem, search, self, self.points)


class SplitPipe(Optimizer):
    """Kim's linear programme for a branched network, in which a pipe may have two sizes."""

    name = "split-pipe"
    suits = DesignProblem

    def objection(self, problem: DesignProblem) -> str | None:
        return why_not_linear(problem.brief)

    def optimize(self, problem: DesignProblem, search: Search) -> None:
        from pipeplan_design.optimizers.branched_programme import size_branched

        size_branched(problem, search, split=True)


class Nlp(Optimizer):
    """Kim's nonlinear programme in continuous sizes and heads, rounded to the catalogue."""

    name = "nlp"
    suits = DesignProblem

    def optimize(self, problem: DesignProblem, search: Search) -> None:
        from pipeplan_design.optimizers.continuous_sizing import size_continuously

        size_continuously(problem, search)
