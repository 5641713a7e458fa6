"""The default optimizer for renewal: column generation and MILP, on HiGHS."""

from pydantic import PositiveInt

from pipeplan import Optimizer, OptionProblem, Search, hookimpl


class Milp(Optimizer):
    """Mixed-integer programming, with a proven bound on how far the plan is from the best."""

    name = "milp"
    suits = OptionProblem

    rounds: PositiveInt = 10
    """Rounds of improvement. More take longer, and may find a slightly cheaper plan."""

    def optimize(self, problem: OptionProblem, search: Search) -> None:
        from pipeplan_milp.method import optimize

        optimize(problem, search, self)


@hookimpl
def register_optimizers() -> list[type[Optimizer]]:
    return [Milp]
