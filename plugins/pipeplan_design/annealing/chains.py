"""A population of annealing chains, which the batch solver steps together."""

import numpy as np

from pipeplan import Floats, Ints
from pipeplan_design.annealing.moves import (
    CAPITAL,
    HEAT,
    LONGEST_MOVE,
    PENALTY,
    RESILIENCE,
    REWARD,
    RUNNING,
    VIOLATION,
    Chains,
    Options,
    propose,
    settle,
)
from pipeplan_design.hydraulics.batch_evaluator import BatchEvaluator

_FEASIBLE_SHARE = 0.2  # of the time; the best designs lie on the edge of the limits
_ADJUST_EVERY = 25


class ChainPopulation:
    def __init__(self, evaluator: BatchEvaluator, genes: Ints, seed: int, bands: int = 1) -> None:
        self._evaluator = evaluator
        self._variables = variables = evaluator.variables
        rows = len(genes)
        rough = np.pad(variables.roughness, ((0, len(variables.rates)), (0, 0)))
        self._options = Options(
            variables.choices,
            variables.cost,
            evaluator.setting,
            rough,
            evaluator.link,
            *_neighbours(evaluator.energy_balance.ends[evaluator.link]),
        )
        arrays = evaluator.arrays(genes)
        random = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        moves, self.state = np.full((rows, LONGEST_MOVE, 2), -1, np.intp), np.zeros((rows, 9))
        self._chains = Chains(genes.copy(), *arrays, self.state, moves, random)
        self.genes, self._resilient, states = self._chains.genes, bands > 1, evaluator.solve(arrays)
        self._flows = [np.nan_to_num(state.flows_m3s) for state in states]
        judged = evaluator.judge(arrays[0], states, self._resilient)
        self.state[:, VIOLATION : RESILIENCE + 1] = judged.T
        self.state[:, CAPITAL] = variables.capital_of(genes)
        dearest = variables.cost.max(axis=1).sum() + self.state[:, RUNNING].max()
        self._dearest = float(dearest) or 1.0
        self.state[:, PENALTY] = 10 * self._step_cost()
        # The cheapest design within the limits, in each band of resilience.
        self.least, self.best = np.full(bands, np.inf), np.zeros((bands, genes.shape[1]), np.intp)

    def _step_cost(self) -> Floats:
        """What one size more or less typically costs in each chain: the unit of its heat."""
        variables = self._variables
        lower = np.maximum(np.minimum(self.genes, variables.choices - 2), 0)
        upper = np.minimum(lower + 1, variables.choices - 1)
        cost, every = variables.cost, variables.every
        steps = np.abs(cost[every, upper] - cost[every, lower]).mean(axis=1)
        return np.asarray(steps + 1e-9 * self._dearest)

    def advance(self, steps: int, heat: float) -> None:
        chains, options, evaluator, state = self._chains, self._options, self._evaluator, self.state
        arrays, taken = (chains.sizes, chains.roughness, chains.scales), np.zeros(len(state), bool)
        unit = self._step_cost()
        state[:, HEAT] = heat * (unit if self._resilient else np.median(unit))
        for step in range(steps):
            propose(chains, options)
            states = evaluator.solve(arrays, self._flows)
            judged = evaluator.judge(chains.sizes, states, self._resilient)
            settle(chains, options, judged, self.least, self.best, taken)
            for flows, new in zip(self._flows, states, strict=True):
                np.copyto(flows, new.flows_m3s, where=(taken & new.converged)[:, None])
            if step % _ADJUST_EVERY == 0:
                within = state[:, VIOLATION] == 0
                share = within if self._resilient else within.mean()
                state[:, PENALTY] *= 1.05 ** (_FEASIBLE_SHARE - share)
                np.clip(state[:, PENALTY], 1e-3 * unit, 1e3 * self._dearest, out=state[:, PENALTY])

    def replace_worst(self) -> None:
        """The worst eighth of the chains become copies of the best."""
        state = self.state
        penalised = state[:, CAPITAL] + state[:, RUNNING] + state[:, PENALTY] * state[:, VIOLATION]
        order = np.argsort(penalised, kind="stable")
        some = max(len(order) // 8, 1)
        for array in (*self._chains[:5], *self._flows):
            if len(array) == len(order):
                array[order[-some:]] = array[order[:some]]

    def reward(self, per_resilience: Floats) -> None:
        self.state[:, REWARD] = per_resilience

    def leader(self) -> Ints:
        """The cheapest design within the limits; failing that, the nearest to them."""
        if np.isfinite(self.least).any():
            return np.array(self.best[self.least.argmin()])
        nearest = np.lexsort((self.state[:, CAPITAL], self.state[:, VIOLATION]))[0]
        return np.array(self.genes[nearest])


def _neighbours(ends: Ints) -> tuple[Ints, Ints]:
    """For each variable, those whose links meet its own, or else the next."""
    at: dict[int, list[int]] = {}
    for variable, pair in enumerate(ends.tolist()):
        for node in pair:
            at.setdefault(node, []).append(variable)
    lists = [
        [other for node in pair for other in at[node] if other != variable]
        or [(variable + 1) % len(ends)]
        for variable, pair in enumerate(ends.tolist())
    ]
    return np.cumsum([0, *map(len, lists)], dtype=np.intp), np.concatenate(lists).astype(np.intp)
