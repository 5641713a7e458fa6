"""A bound on the cost of a looped design: try the designs in order of cost, if they are few."""

import numpy as np

from pipeplan import Search
from pipeplan_design.problem import DesignProblem

_MOST_WORK = 2e7  # designs × links
_NEAR = 0.01  # so near the limits, EPANET decides


def prove_bound(problem: DesignProblem, search: Search) -> None:
    variables, evaluator, best = problem.variables, problem.evaluator, search.best
    if best is None or not best.feasible:
        return
    least = variables.cost.min(axis=1)
    search.prove(float(least.sum()))
    if len(variables.boosted):  # a head between two steps may be cheaper
        return
    slowness = 1 if evaluator.models[0].compiled else 100
    most = _MOST_WORK / len(evaluator.energy_balance.ends) / len(evaluator.cases) / slowness
    genes, extra = np.zeros((1, 0), np.int16), np.zeros(1)
    for variable in variables.every:
        above_least = variables.cost[variable, : variables.choices[variable]] - least[variable]
        totals = extra[:, None] + above_least
        row, option = np.nonzero(totals < best.cost * (1 - 1e-9) - least.sum())
        if len(row) > most or search.should_stop:
            return
        genes, extra = np.column_stack([genes[row], option.astype(np.int16)]), totals[row, option]
    search.context.progress("Trying every cheaper design")
    batches = np.array_split(genes.astype(np.intp), len(genes) // 20_000 + 1) if len(genes) else []
    for part in batches:
        states = evaluator.solve(evaluator.arrays(part))
        (cost, violation), doubtful = problem.evaluate(part), np.zeros(len(part), bool)
        for case, state in zip(evaluator.cases, states, strict=True):
            # A design that is not solved is ruled out only if it cuts off someone who draws water.
            drawing_heads = state.heads_m[:, : len(case.low_m)][:, case.demands_m3s != 0]
            doubtful |= ~state.converged & ~np.isnan(drawing_heads).any(axis=1)
        search.evaluations += len(part)
        rivals = np.flatnonzero(((violation < _NEAR) | doubtful) & (cost < best.cost))
        if len(rivals) > 200 or search.should_stop:
            return
        for rival in part[rivals]:
            search.offer(problem.plan_of(rival))
    search.prove(search.best.cost if search.best else -np.inf)
