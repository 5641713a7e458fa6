"""The integer programme: one option an item, under linear rows that may be broken at a price."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from pipeplan import Assessment, Floats, Ints, Rows
from pipeplan_milp.project_ties import ProjectTies


class Pricing(NamedTuple):
    """No plan that keeps the rows costs less than `bound` plus the regret of any of its options."""

    regret: Floats  # items × options
    bound: float
    plan: Ints  # the one with no regret


@dataclass(frozen=True)
class IntegerProgramme:
    """The matrix has a column for each item and option, in the order of `cost.flat`."""

    cost: Floats  # items × options
    matrix: "csc_array[Any]"
    upper: Floats  # by row, as are the next three
    row_scale: Floats  # what each row was divided by
    weight: Floats  # violation per unit of excess
    limit: Ints  # rows that share their excess, numbered from 0
    penalty: float  # cost per unit of violation
    ties: ProjectTies

    @classmethod
    def of(cls, cost: Floats, parts: list[Rows], penalty: float, ties: ProjectTies) -> Self:
        """Each row is scaled to a greatest coefficient of 1, as solvers' tolerances expect."""
        matrices = [rows.matrix for rows in parts]
        matrix = vstack(matrices, format="csr") if len(parts) > 1 else matrices[0]
        upper = np.concatenate([rows.upper for rows in parts])
        weight = np.concatenate([rows.weight for rows in parts])
        # Each part numbers its own limits, so keep them apart.
        distinct = np.concatenate([rows.limit * len(parts) + i for i, rows in enumerate(parts)])
        limit = np.unique(distinct, return_inverse=True)[1]
        scale = _greatest_coefficients(matrix)
        scaled = csc_array(matrix)
        scaled.data /= scale[scaled.indices]
        return cls(cost, scaled, upper / scale, scale, weight * scale, limit, penalty, ties)

    @cached_property
    def cost_unit(self) -> float:
        """What a typical choice is worth. Solvers get costs in this unit."""
        finite = np.where(np.isfinite(self.cost), self.cost, np.nan)
        spread = np.nanmax(finite, axis=1) - np.nanmin(finite, axis=1)
        # One prohibitive price must not shrink the rest below the solvers' tolerances.
        ceiling = 1000 * np.median(spread[spread > 0]) if spread.any() else 0
        return float(np.minimum(spread, ceiling).mean()) / 100 or 1.0

    def columns(self, plan: Ints) -> Ints:
        return np.ravel_multi_index((np.arange(len(plan)), plan), self.cost.shape)

    def row_use(self, plan: Ints) -> Floats:
        """Each row's left-hand side."""
        return np.asarray(self.matrix[:, self.columns(plan)].sum(axis=1), float)

    def greatest_by_limit(self, by_row: Floats) -> Floats:
        greatest = np.zeros(self.limit.max(initial=-1) + 1)
        np.maximum.at(greatest, self.limit, by_row)
        return greatest

    def violation(self, plan: Ints) -> float:
        excess = self.row_use(plan) - self.upper
        weighted = np.where(excess > 1e-11, excess, 0) * self.weight
        return float(self.greatest_by_limit(weighted).sum())

    def cost_of(self, plan: Ints) -> float:
        return float(self.cost.flat[self.columns(plan)].sum())

    def assess(self, plan: Ints) -> Assessment:
        return Assessment(self.violation(plan), self.cost_of(plan))

    def row_charges(self, duals: Floats) -> Floats:
        """Items × options: what each option's use of the rows costs at these prices."""
        return np.asarray(self.matrix.T @ duals).reshape(self.cost.shape)

    def price(self, duals: Floats) -> Pricing:
        charged_cost = self.cost + self.row_charges(duals)
        regret, plan = self.ties.regrets(charged_cost)
        bound = charged_cost.flat[self.columns(plan)].sum() - duals @ self.upper
        return Pricing(regret, float(bound), plan)


def _greatest_coefficients(matrix: "csr_array[Any]") -> Floats:
    """By row; 1 for a row of zeros."""
    greatest = np.ones(matrix.shape[0])
    filled = np.diff(matrix.indptr) > 0
    greatest[filled] = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1][filled])
    greatest[greatest == 0] = 1
    return greatest


def bar_oversized_options(cost: Floats, rows: Rows, ties: ProjectTies) -> Floats:
    """Bar the options that break a row all by themselves, which tightens the bound.

    An item, or a project, with no other option keeps them all.
    """
    fitting, matrix = cost.copy(), rows.matrix
    for row, upper in enumerate(rows.upper):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        columns, use = matrix.indices[span], matrix.data[span]
        if (use >= 0).all():  # no other choice can make room
            fitting.flat[columns[use > upper * (1 + 1e-12)]] = np.inf
    stuck = np.isinf(ties.project_totals(fitting).min(axis=1))
    return np.where(stuck[ties.leader, None], cost, fitting)
