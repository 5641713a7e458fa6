"""The default optimizer for renewal: column generation and MILP, on HiGHS.

Read `plan_search` first. An item is a pipe or a project, and an option is one choice of works for
it. An option's regret is the least that taking it adds to the bound on the cost.
"""

from pydantic import PositiveInt

from pipeplan import Optimizer, OptionProblem, Search, hookimpl


class Milp(Optimizer):
    """Mixed-integer programming, with a proven bound on how far the plan is from the best."""

    name = "milp"
    suits = OptionProblem

    rounds: PositiveInt = 10
    """Rounds of improvement. More take longer, and may find a slightly cheaper plan."""

    def optimize(self, problem: OptionProblem, search: Search) -> None:
        from pipeplan_milp.plan_search import optimize

        optimize(problem, search, self, self.rounds)


@hookimpl
def register_optimizers() -> list[type[Optimizer]]:
    return [Milp]
