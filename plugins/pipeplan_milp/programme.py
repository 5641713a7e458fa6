"""The integer programme: one option an item, under linear rows that may be broken at a price."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, vstack

from pipeplan import Assessment, Floats, Ints, Rows
from pipeplan_milp.teams import Teams


class Priced(NamedTuple):
    """No plan that keeps the rows costs less than `bound` plus the regret of any of its options."""

    regret: Floats  # items × options
    bound: float
    plan: Ints  # the one with no regret


@dataclass(frozen=True)
class Programme:
    cost: Floats  # items × options
    matrix: "csc_array[Any]"
    upper: Floats
    size: Floats  # what each row was divided by
    weight: Floats  # violation per unit of excess
    limit: Ints  # rows that share their excess, numbered from 0
    penalty: float  # cost per unit of violation
    teams: Teams

    @classmethod
    def of(cls, cost: Floats, parts: list[Rows], penalty: float, teams: Teams) -> "Programme":
        """Each row is scaled to a greatest coefficient of 1, as solvers' tolerances expect."""
        matrix = (
            vstack([rows.matrix for rows in parts], format="csr") if parts[1:] else parts[0].matrix
        )
        upper = np.concatenate([rows.upper for rows in parts])
        weight = np.concatenate([rows.weight for rows in parts])
        named = np.concatenate([rows.limit * len(parts) + i for i, rows in enumerate(parts)])
        size = np.ones(len(upper))
        filled = np.diff(matrix.indptr) > 0
        size[filled] = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1][filled])
        size[size == 0] = 1
        scaled = csc_array(matrix)
        scaled.data /= size[scaled.indices]
        limit = np.unique(named, return_inverse=True)[1]
        return cls(cost, scaled, upper / size, size, weight * size, limit, penalty, teams)

    @cached_property
    def unit(self) -> float:
        """What a typical choice is worth. Solvers get costs in this unit."""
        finite = np.where(np.isfinite(self.cost), self.cost, np.nan)
        spread = np.nanmax(finite, axis=1) - np.nanmin(finite, axis=1)
        # One prohibitive price must not shrink the rest below the solvers' tolerances.
        ceiling = 1000 * np.median(spread[spread > 0]) if spread.any() else 0
        return float(np.minimum(spread, ceiling).mean()) / 100 or 1.0

    def columns(self, plan: Ints) -> Ints:
        return np.ravel_multi_index((np.arange(len(plan)), plan), self.cost.shape)

    def use(self, plan: Ints) -> Floats:
        """Each row's left-hand side."""
        return np.asarray(self.matrix[:, self.columns(plan)].sum(axis=1), float)

    def violation(self, plan: Ints) -> float:
        excess = self.use(plan) - self.upper
        worst = np.zeros(self.limit.max(initial=-1) + 1)
        np.maximum.at(worst, self.limit, np.where(excess > 1e-11, excess, 0) * self.weight)
        return float(worst.sum())

    def total(self, plan: Ints) -> float:
        return float(self.cost.flat[self.columns(plan)].sum())

    def rank(self, plan: Ints) -> Assessment:
        return Assessment(self.violation(plan), self.total(plan))

    def price(self, duals: Floats) -> Priced:
        reduced = self.cost + (self.matrix.T @ duals).reshape(self.cost.shape)
        regret, plan = self.teams.regrets(reduced)
        return Priced(
            regret, float(reduced.flat[self.columns(plan)].sum() - duals @ self.upper), plan
        )


def without_misfits(cost: Floats, rows: Rows, teams: Teams) -> Floats:
    """Bar the options that break a row all by themselves, which tightens the bound.

    An item, or a team, with no other option keeps them all.
    """
    fitting, matrix = cost.copy(), rows.matrix
    for row, upper in enumerate(rows.upper):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        if (matrix.data[span] >= 0).all():
            fitting.flat[matrix.indices[span][matrix.data[span] > upper * (1 + 1e-12)]] = np.inf
    stuck = np.isinf(teams.totals(fitting).min(axis=1))
    return np.where(stuck[teams.head, None], cost, fitting)
