"""For a small study: judge the plans that could beat the best, cheapest first.

This needs nothing to be linear, so it can prove a plan optimal under pressure limits too.
"""

import numpy as np
from scipy.sparse import csc_array

from pipeplan import Bools, Floats, Ints, OptionProblem, Search
from pipeplan_milp.programme import Programme
from pipeplan_milp.relaxation import Relaxation
from pipeplan_milp.teams import Teams

_MOST_PLANS, _FEW_PLANS = 20_000, 1000


def try_cheaper_plans(
    problem: OptionProblem, programme: Programme, relaxation: Relaxation, search: Search
) -> None:
    best = search.best.cost if search.best and search.best.feasible else np.inf
    plans, reach = _of_least_regret(relaxation.regret, programme.teams, best - relaxation.bound)
    columns = plans + np.arange(plans.shape[1]) * programme.cost.shape[1]
    costs = programme.cost.flat[columns].sum(axis=1)
    # Every plan that is not listed costs at least this.
    bound = min(relaxation.bound + reach, best)
    order = np.argsort(costs, kind="stable")
    # With no feasible plan yet, and not all of them listed, the cheapest are a poor place to look.
    most = _FEW_PLANS if np.isinf(best) and np.isfinite(reach) else _MOST_PLANS
    for tried, place in enumerate(order[_within_rows(programme, columns)[order]]):
        if costs[place] >= best:
            break
        if search.should_stop or tried == most:
            bound = min(bound, costs[place])
            break
        if problem.is_feasible(plans[place]):
            bound = min(bound, search.offer(plans[place]).cost)
            break
    if np.isfinite(bound):
        search.prove(float(bound))


def _within_rows(programme: Programme, columns: Ints) -> Bools:
    """False for the plans that clearly break a linear limit."""
    starts = np.arange(len(columns) + 1) * columns.shape[1]
    shape = programme.cost.size, len(columns)
    chosen = csc_array((np.ones(columns.size), columns.ravel(), starts), shape=shape)
    use = (programme.matrix @ chosen).toarray().T
    return np.asarray((use <= programme.upper + 1e-6 * (1 + np.abs(programme.upper))).all(axis=1))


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
