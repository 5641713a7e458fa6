"""For a small study: judge the plans that could beat the best, cheapest first.

This needs nothing to be linear, so it can prove a plan optimal under pressure limits too.
"""

import time
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from pipeplan import Floats, Ints, PathSpace, Search
from pipeplan_milp.candidates import Candidates, heads_of, needs_of

_MOST_PLANS, _FEW_PLANS = 20_000, 1000
_MOST_PATHS = 500  # an item
_MOST_SECONDS = 60  # where a plan takes a long simulation to judge, the proof could take hours


def try_cheaper_plans(
    space: PathSpace,
    prices: Floats,
    is_feasible: Callable[[Ints], bool],
    offer: Callable[[Ints], object],
    search: Search,
) -> float:
    """Gives a bound, which is infinite if no plan at all keeps the limits."""
    best = search.best.cost if search.best and search.best.feasible else np.inf
    least = space.shortlist(prices, within=1e-9).bound
    listed = space.shortlist(prices, most=_MOST_PATHS, within=max(best - least, 1e-9))
    paths = Candidates.of(space, listed.item, listed.path)
    ceiling = min(best, least + listed.least_left_out)
    plans, reached = _of_least_regret(space, paths, prices, ceiling)
    starts = np.arange(len(plans) + 1) * plans.shape[1]
    chosen = csr_array(
        (np.ones(plans.size), plans.ravel(), starts), shape=(len(plans), len(paths.key))
    )
    costs, use = chosen @ paths.cost, (chosen @ paths.use).toarray()
    may_keep_rows = (use <= space.upper + 4 * space.tolerance + 1e-9 * np.abs(space.upper)).all(
        axis=1
    )
    bound = min(reached, best)  # every plan that is not listed costs at least this
    # With no feasible plan yet, and not all of them listed, the cheapest are a poor place to look.
    most = _FEW_PLANS if np.isinf(best) and np.isfinite(reached) else _MOST_PLANS
    order = np.argsort(costs, kind="stable")
    give_up = time.monotonic() + _MOST_SECONDS
    for tried, place in enumerate(order[may_keep_rows[order]]):
        if costs[place] >= best:
            break
        if search.should_stop or tried == most or time.monotonic() > give_up:
            return float(min(bound, costs[place]))
        if is_feasible(plan := paths.path[plans[place]]):
            offer(plan)
            return float(min(bound, costs[place]))
    return float(bound)


def _of_least_regret(
    space: PathSpace, paths: Candidates, prices: Floats, ceiling: float
) -> tuple[Ints, float]:
    """Plans × items: all whose priced totals are under `ceiling`, which is lowered if many are."""
    items = len(space.sizes)
    head, need = heads_of(space.ties, items), needs_of(space.ties, paths.item, paths.path)
    own = [np.flatnonzero(paths.item == item) for item in range(items)]
    value = paths.cost + paths.use @ prices

    def open_to(follower: int, dug: Ints) -> Floats:
        """These paths of its leader × its own: its value, or infinite where they do not go
        together."""
        its = own[follower]
        return np.where((need[its] == 0) | (need[its] == need[dug, None]), value[its], np.inf)

    followers = np.flatnonzero(head != np.arange(items)).tolist()
    for follower in followers:  # a leader's value comes to hold its followers' best
        value[own[head[follower]]] += open_to(follower, own[head[follower]]).min(axis=1)
    least = sum(value[own[item]].min() for item in np.unique(head)) - prices @ space.upper
    reach = ceiling - least
    plans, sums = np.zeros((1, items), np.intp), np.zeros(1)
    for item in [*np.unique(head).tolist(), *followers]:
        values = (
            open_to(item, plans[:, head[item]]) if head[item] != item else value[None, own[item]]
        )
        totals = sums[:, None] + values - values.min(axis=1, keepdims=True)
        if totals.size > _MOST_PLANS:
            reach = min(reach, np.partition(totals, _MOST_PLANS, axis=None)[_MOST_PLANS])
        plan, path = np.nonzero(totals < reach)
        plans, sums = plans[plan], totals[plan, path]
        plans[:, item] = own[item][path]
    return plans, float(least + reach)
