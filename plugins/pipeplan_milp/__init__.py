"""The default optimizer for renewal: column generation, annealing and MILP, with a proven bound.

Read `plan_search` first. An item is a pipe or a project, and a path is one choice of works for it.
A path's regret is the least that taking it adds to the bound on the cost.
"""

from typing import Annotated

from pydantic import Field, PositiveInt

from pipeplan import Optimizer, OptionProblem, Search, hookimpl


class Milp(Optimizer):
    """Mixed-integer programming, with a proven bound on how far the plan is from the best."""

    name = "milp"
    suits = OptionProblem

    rounds: PositiveInt = 10
    """Rounds of improvement. More take longer, and may find a slightly cheaper plan."""
    gap: Annotated[float, Field(ge=0, le=0.5)] = 0.0005
    """Stop once the plan is proven to be within this share of the best: 0.0005 is 0.05 %."""

    def optimize(self, problem: OptionProblem, search: Search) -> None:
        from pipeplan_milp.plan_search import Effort, PlanSearch  # it brings in numba and HiGHS

        effort = Effort(self.seed, self.rounds, self.gap, self.first_feasible)
        with search.context.compiling("the optimizer"):
            PlanSearch(problem, search, effort).run()


@hookimpl
def register_optimizers() -> list[type[Optimizer]]:
    return [Milp]
