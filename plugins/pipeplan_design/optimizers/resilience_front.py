"""The cost-resilience front: each chain is paid its own price for resilience."""

from contextlib import closing
from functools import partial

import numpy as np

from pipeplan import Floats, Ints, Search
from pipeplan_design.annealing.chains import ChainPopulation
from pipeplan_design.annealing.schedule import POPULATIONS, Schedule
from pipeplan_design.annealing.settings import AnnealingSettings
from pipeplan_design.answers.result import FrontPoint
from pipeplan_design.hydraulics.batch_evaluator import BatchEvaluator
from pipeplan_design.optimizers.least_cost import anneal
from pipeplan_design.problem import DesignProblem

_BANDS = 4000


def trace_front(
    problem: DesignProblem, search: Search, settings: AnnealingSettings, points: int
) -> None:
    evaluator, variables = problem.evaluator, problem.variables
    wanted = evaluator.min_resilience
    evaluator.min_resilience = 0  # the limit picks a design; it does not bound the front
    cheapest = anneal(problem, search, settings, 0.3)
    schedule = Schedule(evaluator, search, settings, 0.7 if search.seconds_left == np.inf else 1)
    random = np.random.default_rng(settings.seed)
    start = np.tile(cheapest, (schedule.chains, 1))
    populations = [
        ChainPopulation(evaluator, start, int(seed), _BANDS)
        for seed in random.integers(2**31, size=POPULATIONS)
    ]
    # The prices run from a small part of what can be spent, to many times it.
    spendable = float(np.ptp(variables.cost, axis=1).sum())
    spent = variables.cost[variables.every, cheapest].sum() - variables.cost.min(axis=1).sum()
    low = np.log(0.05 * spent + 1e-4 * spendable + 1e-9)
    step = (np.log(200 * spendable + 1e-6) - low) / (POPULATIONS * schedule.chains)
    area, idle = 0.0, 0
    while not schedule.last and idle < 2:
        for done in schedule.round(populations, "Tracing the front"):
            for number, population in enumerate(populations):
                # Each price swings across its neighbours', so that no part of the front is missed.
                place = POPULATIONS * np.arange(schedule.chains) + number + np.sin(16 * done)
                population.reward(np.exp(low + step * place))
        least = np.minimum.accumulate(np.min([each.least for each in populations], axis=0)[::-1])
        new = float(np.maximum(variables.cost.max(axis=1).sum() - least, 0).sum())
        idle, area = 0 if new > area * 1.0002 else idle + schedule.conclusive, new
    genes = np.vstack([cheapest, *(each.best[np.isfinite(each.least)] for each in populations)])
    genes = genes[_undominated(*evaluator.evaluate(genes, resilient=True), points, wanted)]
    search.context.progress("Checking the front with EPANET")
    context = problem.brief.context
    by_epanet = partial(context.solver("epanet").open_batch, context=context)
    with closing(BatchEvaluator(problem.brief, by_epanet)) as judge:
        judge.min_resilience, judge.bounds = 0, [np.array([c.low_m, c.high_m]) for c in judge.cases]
        cost, violation, resilience = judge.evaluate(genes, resilient=True)
    kept = _undominated(cost, violation, resilience, points, wanted)
    problem.front = tuple(
        FrontPoint(
            cost=cost[row],
            resilience=resilience[row],
            sizes=tuple(variables.values[variables.every, genes[row]]),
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
