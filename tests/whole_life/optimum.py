"""The least cost within the limits, in two ways that each weigh every path of every pipe."""

import math
from collections import Counter

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array


def plan_count(reference):
    return math.prod(len(reference.paths(n)) for n in reference.everywhere)


def all_digs(reference):
    return [(group, t) for group in reference.groups for t in range(reference.project_years)]


def by_brute_force(reference):
    """The cheapest of all plans; None if none keeps the limits."""
    paths = [reference.paths(n) for n in reference.everywhere]
    plans = np.indices([len(each) for each in paths]).reshape(len(paths), -1)  # pipes × plans

    def summed(of_path, pipes=reference.everywhere):
        return sum(np.array([of_path(n, path) for path in paths[n]])[plans[n]] for n in pipes)

    def dug(dig):
        return summed(lambda n, path: dig in reference.early_digs(n, path)) > 0

    def value(indicator, t, zone):
        total = summed(lambda n, path: reference.part(indicator, n, path, t), zone)
        for dig in all_digs(reference):
            if fee := reference.dig_part(indicator, dig, t, zone):
                total = total + fee * dug(dig)
        return total / reference.divisor(indicator, zone)

    for group in reference.groups:
        plans = plans[:, sum(dug((group, t)) for t in range(reference.project_years)) <= 1]
    for limit in reference.limits():
        plans = plans[:, limit.kept_by(value(limit.indicator, limit.t, limit.zone))]
    for weights, least, most in reference.spending_rules():
        total = sum(w * value("spend", t, reference.everywhere) for t, w in weights.items())
        plans = plans[:, (least - 1e-6 <= total) & (total <= most + 1e-6)]
    costs = summed(reference.cost)
    for group, t in all_digs(reference):
        costs = costs + reference.fee * reference.worth(t) * dug((group, t))
    for choice in plans.T[np.argsort(costs)]:
        plan = [paths[n][index] for n, index in enumerate(choice)]
        if reference.keeps_pressure(plan):
            return plan
    return None


def by_milp(reference, gap=0):
    """A plan within a gap of the cheapest, and a bound; None if there is no plan. No pressure."""
    paths = [(n, path) for n in reference.everywhere for path in reference.paths(n)]
    digs = {dig: len(paths) + index for index, dig in enumerate(all_digs(reference))}
    of_pipe = {n: [] for n in reference.everywhere}
    for column, (n, path) in enumerate(paths):
        of_pipe[n].append((column, path))

    rows = [({column: 1 for column, _ in own}, 1, 1) for own in of_pipe.values()]
    for group in reference.groups:
        rows.append(({column: 1 for dig, column in digs.items() if dig[0] == group}, 0, 1))
    for dig, dig_column in digs.items():
        in_dig = [
            {column: 1 for column, path in of_pipe[n] if dig in reference.early_digs(n, path)}
            for n in reference.groups[dig[0]]
        ]
        rows += [(own | {dig_column: -1}, -1, 0) for own in in_dig]
        # An empty dig must not help to reach a least spend.
        rows.append(({c: 1 for own in in_dig for c in own} | {dig_column: -1}, 0, math.inf))

    def row_of(indicator, t, zone):
        row = {c: reference.part(indicator, n, path, t) for n in zone for c, path in of_pipe[n]}
        return row | {c: reference.dig_part(indicator, dig, t, zone) for dig, c in digs.items()}

    for indicator, t, zone, least, most in reference.limits():
        divisor = reference.divisor(indicator, zone)
        rows.append((row_of(indicator, t, zone), least * divisor, most * divisor))
    for weights, least, most in reference.spending_rules():
        row = Counter()
        for t, weight in weights.items():
            row.update({c: weight * v for c, v in row_of("spend", t, reference.everywhere).items()})
        rows.append((row, least, most))

    costs = [reference.cost(n, path) for n, path in paths]
    costs += [reference.fee * reference.worth(t) for _, t in digs]
    matrix = lil_array((len(rows), len(costs)))
    for index, (row, _, _) in enumerate(rows):
        matrix[index, list(row)] = list(row.values())
    _, least, most = zip(*rows, strict=True)
    answer = milp(
        costs,
        integrality=np.ones(len(costs)),
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(matrix.tocsr(), least, most),
        options={"mip_rel_gap": gap},
    )
    if answer.status == 2:
        return None
    assert answer.success, answer.message
    plan = [path for (_, path), taken in zip(paths, answer.x, strict=False) if taken > 0.5]
    return plan, answer.mip_dual_bound
