"""The cost-resilience front: each chain is paid its own price for resilience."""

from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import Floats, Ints, Search, Solver
from pipeplan_design.island import Island
from pipeplan_design.problem import DesignProblem
from pipeplan_design.result import FrontPoint
from pipeplan_design.rounds import ISLANDS, Schedule, anneal
from pipeplan_design.trials import Trials

if TYPE_CHECKING:
    from pipeplan_design import Front

_BANDS = 4000


def trace(problem: DesignProblem, search: Search, settings: "Front") -> None:
    trials, space = problem.trials, problem.space
    wanted, trials.min_resilience = (
        trials.min_resilience,
        0,
    )  # it picks; it does not bound the front
    cheapest = anneal(problem, search, settings, 0.3)
    schedule = Schedule(problem, search, settings, 0.7 if search.seconds_left == np.inf else 1)
    random = np.random.default_rng(settings.seed)
    start = np.tile(cheapest, (schedule.chains, 1))
    islands = [
        Island(problem, start, int(seed), _BANDS) for seed in random.integers(2**31, size=ISLANDS)
    ]
    # The prices run from a small part of what can be spent, to many times it.
    spendable = float(np.ptp(space.cost, axis=1).sum())
    low = np.log(
        0.05 * (space.cost[space.every, cheapest].sum() - space.cost.min(axis=1).sum())
        + 1e-4 * spendable
        + 1e-9
    )
    step = (np.log(200 * spendable + 1e-6) - low) / (ISLANDS * schedule.chains)
    area, idle = 0.0, 0
    while not schedule.last and idle < 2:
        for done in schedule.round(islands, "Tracing the front"):
            for number, island in enumerate(islands):
                # Each price swings across its neighbours', so that no part of the front is missed.
                place = ISLANDS * np.arange(schedule.chains) + number + np.sin(16 * done)
                island.reward(np.exp(low + step * place))
        least = np.minimum.accumulate(np.min([island.least for island in islands], axis=0)[::-1])
        new = float(np.maximum(space.cost.max(axis=1).sum() - least, 0).sum())
        idle, area = 0 if new > area * 1.0002 else idle + schedule.telling, new
    genes = np.vstack([cheapest, *(island.best[np.isfinite(island.least)] for island in islands)])
    genes = genes[_undominated(*trials.evaluate(genes, resilient=True), settings.points, wanted)]
    search.context.progress("Checking the front with EPANET")
    epanet = problem.context.registry.find(Solver, "epanet")()
    with closing(Trials(problem, partial(epanet.open_batch, context=problem.context))) as judge:
        judge.min_resilience, judge.bounds = 0, [np.array([c.low_m, c.high_m]) for c in judge.cases]
        cost, violation, resilience = judge.evaluate(genes, resilient=True)
    kept = _undominated(cost, violation, resilience, settings.points, wanted)
    problem.front = tuple(
        FrontPoint(
            cost=cost[row],
            resilience=resilience[row],
            sizes=tuple(space.values[space.every, genes[row]]),
        )
        for row in kept
    )
    for row in [*kept[resilience[kept] >= wanted], *kept[-1:]][:1]:
        search.offer(problem.plan_of(genes[row]))


def _undominated(
    cost: Floats, violation: Floats, resilience: Floats, most: int, wanted: float
) -> Ints:
    """In order of cost. If they are too many, those that add least area go first."""
    order = np.lexsort((-resilience, cost))
    order = order[violation[order] == 0]
    reached = np.maximum.accumulate(np.append(-np.inf, resilience[order]))
    kept: Ints = order[resilience[order] > reached[:-1]]
    while len(kept) > most:
        added = np.diff(np.log1p(cost[kept]))[1:] * np.diff(resilience[kept])[:-1]
        added[(resilience[kept][1:-1] >= wanted) & (resilience[kept][:-2] < wanted)] = np.inf
        kept = np.delete(kept, 1 + added.argmin())
    return kept
