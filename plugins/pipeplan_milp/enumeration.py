"""For a small study: judge the plans that could beat the best, cheapest first.

This needs nothing to be linear, so it can prove a plan optimal under pressure limits too.
"""

import numpy as np

from pipeplan import Floats, Ints, OptionProblem, Search
from pipeplan_milp.programme import Programme
from pipeplan_milp.relaxation import Relaxation

_MOST_PLANS = 20_000


def try_cheaper_plans(
    problem: OptionProblem, programme: Programme, relaxation: Relaxation, search: Search
) -> None:
    best = search.best.cost if search.best and search.best.feasible else np.inf
    plans, reach = _of_least_regret(relaxation.regret, best - relaxation.bound)
    columns = plans + np.arange(plans.shape[1]) * programme.cost.shape[1]
    costs = programme.cost.flat[columns].sum(axis=1)
    # Every plan that is not listed costs at least this.
    bound = min(relaxation.bound + reach, best)
    for place in np.argsort(costs, kind="stable"):
        if costs[place] >= best:
            break
        if search.should_stop:
            bound = min(bound, costs[place])
            break
        if problem.is_feasible(plans[place]):
            bound = min(bound, search.offer(plans[place]).cost)
            break
    if np.isfinite(bound):
        search.prove(float(bound))


def _of_least_regret(regret: Floats, reach: float) -> tuple[Ints, float]:
    """All plans whose regrets sum to less than `reach`, lowering it if they are too many."""
    plans, sums = np.zeros((1, 0), np.intp), np.zeros(1)
    for row in regret:
        totals = sums[:, None] + row
        if totals.size > _MOST_PLANS:
            reach = min(reach, np.partition(totals, _MOST_PLANS, axis=None)[_MOST_PLANS])
        plan, option = np.nonzero(totals < reach)
        plans, sums = np.column_stack([plans[plan], option]), totals[plan, option]
    return plans, reach
