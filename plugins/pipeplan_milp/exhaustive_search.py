"""For a small study: judge the plans that could beat the best, cheapest first.

This needs nothing to be linear, so it can prove a plan optimal under pressure limits too.
"""

import numpy as np
from scipy.sparse import csc_array

from pipeplan import Bools, Floats, Ints, OptionProblem, Search
from pipeplan_milp.integer_programme import IntegerProgramme
from pipeplan_milp.lp_relaxation import Relaxation
from pipeplan_milp.project_ties import ProjectTies

_MOST_PLANS, _FEW_PLANS = 20_000, 1000


def try_cheaper_plans(
    problem: OptionProblem, programme: IntegerProgramme, relaxation: Relaxation, search: Search
) -> None:
    best = search.best.cost if search.best and search.best.feasible else np.inf
    # `plans` and `columns` are plans × items.
    plans, reach = _plans_of_least_regret(
        relaxation.regret, programme.ties, best - relaxation.bound
    )
    columns = plans + np.arange(plans.shape[1]) * programme.cost.shape[1]
    costs = programme.cost.flat[columns].sum(axis=1)
    # Every plan that is not listed costs at least this.
    bound = min(relaxation.bound + reach, best)
    order = np.argsort(costs, kind="stable")
    # With no feasible plan yet, and not all of them listed, the cheapest are a poor place to look.
    most = _FEW_PLANS if np.isinf(best) and np.isfinite(reach) else _MOST_PLANS
    candidates = order[_within_rows(programme, columns)[order]]
    for tried, place in enumerate(candidates):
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


def _within_rows(programme: IntegerProgramme, columns: Ints) -> Bools:
    """False for the plans that clearly break a linear limit."""
    starts = np.arange(len(columns) + 1) * columns.shape[1]
    shape = programme.cost.size, len(columns)
    chosen = csc_array((np.ones(columns.size), columns.ravel(), starts), shape=shape)
    use = (programme.matrix @ chosen).toarray().T  # plans × rows
    tolerance = 1e-6 * (1 + np.abs(programme.upper))
    return np.asarray((use <= programme.upper + tolerance).all(axis=1))


def _plans_of_least_regret(regret: Floats, ties: ProjectTies, reach: float) -> tuple[Ints, float]:
    """All plans whose regrets sum to less than `reach`, lowering it if they are too many."""
    plans = np.zeros((1, len(regret)), np.intp)  # plans × items, filled in one item at a time
    sums = np.zeros(1)
    is_follower = ties.leader != np.arange(len(regret))
    for item in np.argsort(is_follower, kind="stable"):  # leaders first
        extra = regret[None, item]  # plans × options, as is `totals`
        if is_follower[item]:
            leader = ties.leader[item]
            leader_option = plans[:, leader, None]
            already_counted = regret[leader, leader_option]
            extra = np.where(ties.needs == leader_option, extra - already_counted, np.inf)
            extra[:, 0] = 0 if np.isfinite(regret[item, 0]) else np.inf
        totals = sums[:, None] + extra
        if totals.size > _MOST_PLANS:
            reach = min(reach, np.partition(totals, _MOST_PLANS, axis=None)[_MOST_PLANS])
        plan, option = np.nonzero(totals < reach)
        plans, sums = plans[plan], totals[plan, option]
        plans[:, item] = option
    return plans, reach
