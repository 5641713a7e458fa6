"""The default optimizer: ever longer rounds of annealing, until they stop gaining."""

import numpy as np

from pipeplan import Ints, Search
from pipeplan_design.annealing.chains import ChainPopulation
from pipeplan_design.annealing.schedule import POPULATIONS, Schedule
from pipeplan_design.annealing.settings import AnnealingSettings
from pipeplan_design.model.branched import why_not_linear
from pipeplan_design.optimizers.branched_programme import size_branched
from pipeplan_design.optimizers.lower_bound import prove_bound
from pipeplan_design.problem import DesignProblem


def find_cheapest(problem: DesignProblem, search: Search, settings: AnnealingSettings) -> None:
    if why_not_linear(problem.brief) is None:
        size_branched(problem, search, split=False)
    if search.status == "infeasible":
        anneal(problem, search, settings)
        prove_bound(problem, search)


def anneal(
    problem: DesignProblem, search: Search, settings: AnnealingSettings, share: float = 1
) -> Ints:
    search.context.progress("Sizing by hydraulic gradient")
    genes = problem.evaluator.sized_by_gradient()
    schedule = Schedule(problem.evaluator, search, settings, share)
    idle, offered = 0, set()

    def offer(genes: Ints) -> Ints:
        cost, violation = problem.evaluate(genes)
        search.evaluations += len(genes)
        best: Ints = genes[np.lexsort((cost, violation))[0]]
        if best.tobytes() not in offered:
            offered.add(best.tobytes())
            search.offer(problem.plan_of(best))
        return best

    best = offer(genes)
    start = np.tile(best, (schedule.chains, 1))
    populations = [
        ChainPopulation(problem.evaluator, start, settings.seed * POPULATIONS + number)
        for number in range(POPULATIONS)
    ]
    while not schedule.last and idle < 2:
        before, twentieth = search.best, 0
        for done in schedule.round(populations, "Annealing"):
            if int(done * 20 + 1e-6) > twentieth:
                twentieth = int(done * 20 + 1e-6)
                for population in populations if done > 0.3 else ():
                    population.replace_worst()
                if twentieth % (1 if schedule.last else 10) == 0:
                    best = offer(np.array([best, *(each.leader() for each in populations)]))
        best = offer(np.array([best, *(each.leader() for each in populations)]))
        after = search.best
        assert before and after
        gained = after.violation < 0.99 * before.violation or after.cost < before.cost * (1 - 1e-6)
        idle = 0 if gained else idle + schedule.conclusive
    return best
