"""The integer programme: one option an item, under linear rows that may be broken at a price."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csc_array, vstack

from pipeplan import Assessment, Floats, Ints, Rows


@dataclass(frozen=True)
class Programme:
    cost: Floats  # items × options
    matrix: "csc_array[Any]"
    upper: Floats
    weight: Floats  # violation per unit of excess
    limit: Ints  # rows that share their excess, numbered from 0
    penalty: float  # cost per unit of violation

    @classmethod
    def of(cls, cost: Floats, parts: list[Rows], penalty: float) -> "Programme":
        """Each row is scaled to a greatest coefficient of 1, as solvers' tolerances expect."""
        matrix = vstack([rows.matrix for rows in parts], format="csr")
        upper = np.concatenate([rows.upper for rows in parts])
        weight = np.concatenate([rows.weight for rows in parts])
        named = np.concatenate([rows.limit * len(parts) + i for i, rows in enumerate(parts)])
        size = np.ones(len(upper))
        filled = np.diff(matrix.indptr) > 0
        size[filled] = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1][filled])
        size[size == 0] = 1
        matrix.data = matrix.data / np.repeat(size, np.diff(matrix.indptr))
        limit = np.unique(named, return_inverse=True)[1]
        return cls(cost, csc_array(matrix), upper / size, weight * size, limit, penalty)

    @cached_property
    def unit(self) -> float:
        """What a typical choice is worth. Solvers get costs in this unit."""
        finite = np.where(np.isfinite(self.cost), self.cost, np.nan)
        spread = np.nanmax(finite, axis=1) - np.nanmin(finite, axis=1)
        return float(spread.mean()) / 100 or 1.0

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

    def price(self, duals: Floats) -> tuple[Floats, float]:
        """Each option's regret against its item's best at these prices, and the bound they prove.

        No plan that keeps the rows costs less than the bound plus the regrets of its options.
        """
        reduced = self.cost + (self.matrix.T @ duals).reshape(self.cost.shape)
        least = reduced.min(axis=1)
        reduced -= least[:, None]
        return reduced, float(least.sum() - duals @ self.upper)


def without_misfits(cost: Floats, rows: Rows) -> Floats:
    """Bar the options that break a row all by themselves, which tightens the bound.

    An item with no other option keeps them all.
    """
    entries = rows.matrix.tocoo()
    one_way = np.ones(len(rows.upper), bool)
    one_way[entries.row[entries.data < 0]] = False
    too_big = one_way[entries.row] & (entries.data > rows.upper[entries.row] * (1 + 1e-12))
    fitting = cost.copy()
    fitting.flat[entries.col[too_big]] = np.inf
    return np.where(np.isinf(fitting).all(axis=1, keepdims=True), cost, fitting)
