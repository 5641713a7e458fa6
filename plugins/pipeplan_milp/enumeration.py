"""For a small study: judge the plans that could beat the best, cheapest first.

This needs nothing to be linear, so it can prove a plan optimal under pressure limits too.
"""

import numpy as np

from pipeplan import Floats, Ints, OptionProblem, Search
from pipeplan_milp.programme import Programme
from pipeplan_milp.relaxation import Relaxation
from pipeplan_milp.teams import Teams

_MOST_PLANS = 20_000


def try_cheaper_plans(
    problem: OptionProblem, programme: Programme, relaxation: Relaxation, search: Search
) -> None:
    best = search.best.cost if search.best and search.best.feasible else np.inf
    plans, reach = _of_least_regret(relaxation.regret, programme.teams, best - relaxation.bound)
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


def _of_least_regret(regret: Floats, teams: Teams, reach: float) -> tuple[Ints, float]:
    """All plans whose regrets sum to less than `reach`, lowering it if they are too many."""
    plans, sums = np.zeros((1, len(regret)), np.intp), np.zeros(1)
    for item in np.argsort(teams.head != np.arange(len(regret)), kind="stable"):  # leaders first
        extra = regret[None, item]
        if (leader := teams.head[item]) != item:
            led = plans[:, leader, None]  # whose regret is in the sum already
            extra = np.where(teams.needs == led, extra - regret[leader, led], np.inf)
            extra[:, 0] = 0 if np.isfinite(regret[item, 0]) else np.inf
        totals = sums[:, None] + extra
        if totals.size > _MOST_PLANS:
            reach = min(reach, np.partition(totals, _MOST_PLANS, axis=None)[_MOST_PLANS])
        plan, option = np.nonzero(totals < reach)
        plans, sums = plans[plan], totals[plan, option]
        plans[:, item] = option
    return plans, reach
