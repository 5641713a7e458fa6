"""Continuous sizes and heads by an augmented Lagrangian, then the catalogue by greedy steps."""

from typing import Any

import numpy as np
from scipy.optimize import minimize

from pipeplan import Floats, Ints, Search, SteadyStates
from pipeplan_design.model.loading_cases import RESILIENCE_WEIGHT, VELOCITY_WEIGHT
from pipeplan_design.problem import DesignProblem

_STEP = 1e-3  # of a variable's range, for the slopes
_OUTER, _INNER = 12, 60


def fit_prices(sizes_mm: Floats, cost_per_m: Floats) -> tuple[float, float, float]:
    """The a, b and c of a + b D^c, D in metres, with the least relative error."""
    fits = []
    for power in np.arange(0.5, 4, 0.01).tolist():
        terms = np.column_stack([np.ones(len(sizes_mm)), (sizes_mm / 1000) ** power])
        terms /= np.maximum(cost_per_m, 1e-9)[:, None]
        a, b = factors = np.linalg.lstsq(terms, np.ones(len(terms)))[0]
        fits.append((np.linalg.norm(terms @ factors - 1), a, b, power))
    return min(fits)[1:]


class _ContinuousProblem:
    """Each variable runs from 0 to 1: a size on a log scale, a power or head on a plain one."""

    def __init__(self, problem: DesignProblem) -> None:
        self.variables = problem.variables
        self.evaluator = problem.evaluator
        self.pipes = len(problem.variables.sized)
        real = self.variables.sizes_mm > 0
        self._prices = fit_prices(self.variables.sizes_mm[real], self.variables.cost_per_m[real])
        self._thinnest = self.variables.sizes_mm[real][0] / (1 if real.all() else 5)
        self._low, self._high = self._scaled(self.variables.values[:, [0, -1]].T)

    def _scaled(self, values: Floats) -> Floats:
        sizes = np.log(np.maximum(values[:, : self.pipes], self._thinnest))
        return np.hstack([sizes, values[:, self.pipes :]])

    def point(self, genes: Ints) -> Floats:
        scaled = self._scaled(self.variables.values[self.variables.every, genes][None])[0]
        return np.asarray((scaled - self._low) / np.maximum(self._high - self._low, 1e-12))

    def nearest(self, point: Floats) -> Ints:
        wanted = self._low + point * (self._high - self._low)
        return np.asarray(np.abs(self._scaled(self.variables.values.T) - wanted).argmin(axis=0))

    def measure(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's cost, and how far it is past each limit. They lie close to the first."""
        values = self._low + points * (self._high - self._low)
        evaluator = self.evaluator
        (a, b, c) = self._prices
        sizes = values[:, : self.pipes] = np.exp(values[:, : self.pipes])
        of_pipes = (a + b * (sizes / 1000) ** c) @ self.variables.length_m
        cost = of_pipes + values[:, self.pipes :] @ self.variables.rates
        genes = np.tile(self.nearest(points[0]), (len(points), 1))
        settings = evaluator.settings(values)
        near = evaluator.solve(evaluator.arrays(genes[:1], settings[:1]))
        arrays = evaluator.arrays(genes, settings)
        states = evaluator.solve(arrays, [np.nan_to_num(state.flows_m3s) for state in near])
        _, running, resilience = evaluator.judge(arrays[0], states)
        past = [
            part for case, state in enumerate(states) for part in self._past(case, state, sizes)
        ]
        past.append(RESILIENCE_WEIGHT * (evaluator.min_resilience - resilience[:, None]))
        return cost + running, np.clip(np.nan_to_num(np.hstack(past)), -1e3, 1e6)

    def _past(self, case: int, state: SteadyStates, sizes_mm: Floats) -> list[Floats]:
        (low, high) = self.evaluator.bounds[case]
        (least, most) = self.evaluator.cases[case].velocity_m_s
        heads = state.heads_m[:, : len(low)]
        speed = np.abs(state.flows_m3s[:, self.variables.sized]) / (np.pi / 4e6 * sizes_mm**2)
        return [
            (low - heads)[:, np.isfinite(low)],
            (heads - high)[:, np.isfinite(high)],
            VELOCITY_WEIGHT * (least - speed)[:, : None if least else 0],
            VELOCITY_WEIGHT * (speed - most)[:, : None if most < np.inf else 0],
        ]


def size_continuously(problem: DesignProblem, search: Search) -> None:
    starts, relaxed = problem.evaluator.sized_by_gradient(), _ContinuousProblem(problem)
    cost, violation = problem.evaluate(starts)
    start = starts[np.lexsort((cost, violation))[0]]
    unit = abs(search.offer(problem.plan_of(start)).cost) / len(start) or 1.0
    point, stiffness = relaxed.point(start), 0.003
    prices = np.zeros(relaxed.measure(point[None])[1].shape[1])

    def merit(point: Floats, /) -> tuple[float, Floats]:
        cost, past = relaxed.measure(point + np.vstack([0 * point, _STEP * np.eye(len(point))]))
        search.evaluations += len(cost)
        pull = np.maximum(prices + stiffness * past[0], 0)
        slope = ((cost[1:] - cost[0]) / unit + (past[1:] - past[0]) @ pull) / _STEP
        return float(cost[0] / unit + pull @ pull / (2 * stiffness)), slope

    def watch(_: Floats, /) -> None:
        if search.should_stop:
            raise StopIteration

    for turn in range(_OUTER):
        if search.should_stop:
            break
        search.context.progress("Sizing continuously", turn / _OUTER)
        how: Any = {"jac": True, "method": "L-BFGS-B", "callback": watch}
        limits: Any = how | {"bounds": [(0, 1)] * len(point), "options": {"maxiter": _INNER}}
        point = minimize(merit, point, **limits).x
        prices = np.maximum(prices + stiffness * relaxed.measure(point[None])[1][0], 0)
        stiffness *= 2
    search.context.progress("Rounding to the catalogue")
    search.offer(problem.plan_of(_rounded(problem, relaxed.nearest(point), search)))


def _rounded(problem: DesignProblem, genes: Ints, search: Search) -> Ints:
    """Take the step that mends most for its cost, until the limits hold; then the best savings."""
    one_up = np.eye(len(genes), dtype=np.intp)
    steps = np.vstack([0 * genes, one_up, -one_up])
    while True:
        near = genes + steps
        near = near[((near >= 0) & (near < problem.choices)).all(axis=1)]
        cost, violation = problem.evaluate(near)
        search.evaluations += len(near)
        gain = (cost[0] - cost) * (violation == 0)
        if violation[0] > 0:
            extra_cost = np.maximum(cost - cost[0], 1e-9 * abs(cost[0]) + 1e-12)
            gain = (violation[0] - violation) / extra_cost
        if gain.max() <= 0 or (search.should_stop and violation[0] == 0):
            return genes
        genes = near[gain.argmax()]
