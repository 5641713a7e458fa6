"""The best prices for a pool of columns, by a primal-dual interior point method (Mehrotra's).

Each block takes shares of its columns that sum to 1. Those sums are eliminated by hand, so the only
system to solve has a line for each row, however many pipes there are.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.sparse import csr_array

from pipeplan import Floats, Ints
from pipeplan_milp.candidates import least_of_each
from pipeplan_milp.compiled import compiled

_STEPS, _CORRECTORS = 60, 2
_DENSE_SHARE = 0.12  # a row that so many columns use is multiplied by BLAS


@dataclass(frozen=True)
class Master:
    prices: Floats
    shares: Floats  # by column
    spare: Floats  # by row; below zero where its price would go higher than it may
    cost: float  # of the shares
    value: float  # no prices in the range give these columns a higher bound


def solve_master(
    block: Ints,
    cost: Floats,
    use: "csr_array[Any]",
    sizes: Floats,
    upper: Floats,
    start: Floats,
    low: Floats,
    high: Floats,
    gap: float,
) -> Master:
    """Prices from `low` to `high`, to within `gap` of the best. `sizes` is by block's number."""
    cheapest = least_of_each(block, cost + use @ start)
    counts = np.diff(np.flatnonzero(np.diff(block, prepend=-1)), append=len(block))
    shares = np.zeros(len(block))
    shares[cheapest] = 1
    # Count from each block's cheapest column: the rest differ from it in few rows.
    free = np.flatnonzero(np.repeat(counts > 1, counts))
    base = np.repeat(cheapest[counts > 1], counts[counts > 1])
    change, extra = csr_array(use[free] - use[base]), cost[free] - cost[base]
    room, width = upper - shares @ use, high - low
    scaled = csr_array(
        (change.data * width[change.indices], change.indices, change.indptr), shape=change.shape
    )
    within = np.clip((start - low) / width, 0.05, 0.95)
    place = np.where(room < 0, 1.0, 0.0)
    if len(free):
        method = _InteriorPoint(
            counts[counts > 1], extra + change @ low, scaled, sizes[block[free]], room * width
        )
        shares[free], place = method.solve(within, gap)
    spare, spent = upper - shares @ use, float(shares @ cost)
    value = spent - float(np.where(spare < 0, high, low) @ spare)
    return Master(low + width * place, shares, spare, spent, value)


class _Point(NamedTuple):
    """Each of `primal` has its partner in `dual`; at the optimum one of the two is zero.

    They run through the columns (share; regret), then the rows (spare; price), then the rows
    again (excess; 1 - price). Prices are from 0 to 1 here.
    """

    primal: Floats
    dual: Floats

    def longest(self, step: "_Point") -> Floats:
        """The primal and the dual length of the step, up to 1, that keep all above zero."""
        shrinking = (step.primal / self.primal).min(), (step.dual / self.dual).min()
        return 1 / np.maximum(1.0, np.negative(shrinking))

    def moved(self, step: "_Point", lengths: Floats) -> "_Point":
        return _Point(self.primal + lengths[0] * step.primal, self.dual + lengths[1] * step.dual)


class _InteriorPoint:
    def __init__(
        self, counts: Ints, cost: Floats, use: "csr_array[Any]", sizes: Floats, room: Floats
    ) -> None:
        self._counts, self._starts = counts, np.cumsum(counts) - counts
        self._cost, self._use, self._sizes, self._room = cost, use, sizes, room
        self._by_row, (columns, rows) = use.T, use.shape
        self._parts = slice(columns), slice(columns, columns + rows), slice(columns + rows, None)
        is_dense = np.bincount(use.indices, minlength=rows) > _DENSE_SHARE * columns
        self._dense_rows = np.flatnonzero(is_dense)
        self._dense = np.ascontiguousarray(use[:, self._dense_rows].toarray())
        self._centred = np.empty_like(self._dense)
        self._sparse = use.copy()
        self._sparse.data[is_dense[use.indices]] = 0
        self._sparse.eliminate_zeros()
        self._layout = self._sparse.indptr.astype(np.intp), self._sparse.indices.astype(np.intp)

    def _sums(self, by_column: Floats) -> Floats:
        """By column: the sum over its block."""
        return np.repeat(np.add.reduceat(by_column, self._starts), self._counts, axis=0)

    def _start(self, prices: Floats) -> _Point:
        priced = self._cost + self._use @ prices
        regret = priced - np.repeat(np.minimum.reduceat(priced, self._starts), self._counts)
        regret += self._sizes * (2 * np.mean(regret / self._sizes) or 1e-3)
        shares = 1 / regret / self._sums(1 / regret)
        spare, least = self._room - self._by_row @ shares, float(np.mean(shares * regret))
        both = np.abs(spare) / 10 + 2 * least
        primal = np.concatenate([shares, np.maximum(spare, 0) + both, np.maximum(-spare, 0) + both])
        return _Point(primal, np.concatenate([regret, prices, 1 - prices]))

    def solve(self, prices: Floats, gap: float) -> tuple[Floats, Floats]:
        """The shares and the prices. Every point on the way keeps all the equations."""
        point = self._start(prices)
        # Large and small pipes are held equally far from their bounds, for their size.
        weights = np.append(self._sizes, np.full(2 * len(prices), self._sizes.mean()))
        weights /= weights.sum()
        for _ in range(_STEPS):
            if point.primal @ point.dual <= gap:
                break
            if (factors := self._factorised(point.primal / point.dual)) is None:
                break
            step = self._corrected_step(point, factors, weights)
            point = point.moved(step, 0.93 * point.longest(step))
        primal, dual = point
        columns, spare, _ = self._parts
        idle = primal[spare] > 1e4 * dual[spare] * self._sizes.mean()
        return primal[columns] / self._sums(primal[columns]), np.where(idle, 0, dual[spare])

    def _corrected_step(self, point: _Point, factors: Any, weights: Floats) -> _Point:
        """Mehrotra's predictor and corrector, then Gondzio's toward the central path."""
        products = point.primal * point.dual
        trial = self._direction(point, factors, -products)
        lengths, now = point.longest(trial), float(products.sum())
        reached = point.moved(trial, lengths)
        aim = max((float(reached.primal @ reached.dual) / now) ** 2, 0.01) * now * weights
        wanted = aim - products - lengths.prod() * trial.primal * trial.dual
        step = self._direction(point, factors, wanted)
        lengths = point.longest(step)
        for _ in range(_CORRECTORS):
            if lengths.min() > 0.7:
                break
            further = point.moved(step, np.minimum(1.5 * lengths + 0.2, 1))
            products = further.primal * further.dual
            wanted = wanted + np.maximum(
                np.clip(products, aim / 10, 10 * aim) - products, -10 * aim
            )
            better = self._direction(point, factors, wanted)
            if (longer := point.longest(better)).sum() < 1.03 * lengths.sum():
                break
            step, lengths = better, longer
        return step

    def _factorised(self, ratio: Floats) -> Any:
        """Of how the rows' use moves with their prices: the blocks' covariances, summed."""
        columns, spare, excess = self._parts
        mobility, rows, dense = ratio[columns], len(self._room), self._dense_rows
        matrix = np.zeros((rows, rows))
        sums, touched, seen_in = np.zeros(rows), np.zeros(rows, np.intp), np.full(rows, -1, np.intp)
        _add_covariances(
            self._starts,
            self._counts,
            *self._layout,
            self._sparse.data,
            mobility,
            matrix,
            sums,
            touched,
            seen_in,
        )
        if len(dense):
            centred, across = self._centred, np.zeros((rows, len(dense)))
            sparse = *self._layout, self._sparse.data
            _centre(
                self._starts,
                self._counts,
                *sparse,
                mobility,
                self._dense,
                centred,
                across,
                np.zeros(len(dense)),
            )
            matrix[:, dense] += across
            matrix[dense] += across.T
            matrix[np.ix_(dense, dense)] += centred.T @ centred
        diagonal = np.diag(matrix) + ratio[spare] + ratio[excess]
        for lift in (1e-13, 1e-10, 1e-7):
            np.fill_diagonal(matrix, diagonal * (1 + lift))
            try:
                return cho_factor(matrix, check_finite=False)
            except LinAlgError:
                continue
        return None

    def _direction(self, point: _Point, factors: Any, wanted: Floats) -> _Point:
        """Newton's step toward this change in each product of partners."""
        (primal, dual), (columns, spare, excess) = point, self._parts
        pull, mobility = wanted / dual, primal[columns] / dual[columns]
        total = self._sums(mobility)
        level = (self._sums(pull[columns] + primal[columns]) - 1) / total
        drift = self._room - self._by_row @ primal[columns] - primal[spare] + primal[excess]
        push = (
            self._by_row @ (pull[columns] - mobility * level) + pull[spare] - pull[excess] - drift
        )
        prices = cho_solve(factors, push, check_finite=False)
        priced = self._use @ prices
        regrets = priced - self._sums(mobility * priced) / total + level
        change = np.concatenate([regrets, prices, -prices])
        return _Point(pull - primal / dual * change, change)


@compiled
def _add_covariances(
    starts: Ints,
    counts: Ints,
    pointers: Ints,
    rows: Ints,
    values: Floats,
    weights: Floats,
    matrix: Floats,
    sums: Floats,
    touched: Ints,
    seen_in: Ints,
) -> None:
    for block in range(len(starts)):
        size, total = 0, 0.0
        for column in range(starts[block], starts[block] + counts[block]):
            total += weights[column]
            for one in range(pointers[column], pointers[column + 1]):
                row, weighted = rows[one], weights[column] * values[one]
                if seen_in[row] != block:
                    seen_in[row], sums[row], touched[size], size = block, 0.0, row, size + 1
                sums[row] += weighted
                for other in range(pointers[column], pointers[column + 1]):
                    matrix[row, rows[other]] += weighted * values[other]
        for one in range(size):
            mean = sums[touched[one]] / total
            for other in range(size):
                matrix[touched[one], touched[other]] -= mean * sums[touched[other]]


@compiled
def _centre(
    starts: Ints,
    counts: Ints,
    pointers: Ints,
    rows: Ints,
    values: Floats,
    weights: Floats,
    dense: Floats,
    centred: Floats,
    across: Floats,
    mean: Floats,
) -> None:
    """Take each block's mean off the dense rows, and sum their covariances with the sparse ones."""
    for block in range(len(starts)):
        columns, total = range(starts[block], starts[block] + counts[block]), 0.0
        for row in range(len(mean)):
            mean[row] = 0.0
        for column in columns:
            total += weights[column]
            for row in range(len(mean)):
                mean[row] += weights[column] * dense[column, row]
        for column in columns:
            root, share = np.sqrt(weights[column]), 1 / total
            for row in range(len(mean)):
                centred[column, row] = root * (dense[column, row] - share * mean[row])
            for entry in range(pointers[column], pointers[column + 1]):
                into, amount = across[rows[entry]], root * values[entry]
                for row in range(len(mean)):
                    into[row] += amount * centred[column, row]
