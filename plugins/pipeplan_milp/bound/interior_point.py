"""A primal-dual interior point method for blocks of columns whose shares each sum to 1.

Those sums are eliminated by hand, so the only system to solve has a line for each row, however many
pipes there are.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.sparse import csr_array

from pipeplan import Floats, Ints
from pipeplan_milp.bound import interior_point_kernel as kernel

_STEPS, _CORRECTORS = 60, 2
_DENSE_SHARE = 0.1  # a row that so many columns use is multiplied by BLAS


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


class InteriorPoint:
    def __init__(
        self, counts: Ints, cost: Floats, use: "csr_array[Any]", sizes: Floats, room: Floats
    ) -> None:
        self._counts, self._starts = counts, np.cumsum(counts) - counts
        self._cost, self._use, self._sizes, self._room = cost, use, sizes, room
        self._by_row, (columns, rows) = use.T, use.shape
        # The rows weigh a tenth of the columns, or else their prices would swing from side to side.
        self._row_weight = max(1, 0.1 * columns / rows)
        self._parts = slice(columns), slice(columns, columns + rows), slice(columns + rows, None)
        is_dense = np.bincount(use.indices, minlength=rows) > _DENSE_SHARE * columns
        self._dense_rows = np.flatnonzero(is_dense)
        self._dense = np.ascontiguousarray(use[:, self._dense_rows].toarray())
        self._centred = np.empty_like(self._dense)
        sparse = use.copy()
        sparse.data[is_dense[use.indices]] = 0
        sparse.eliminate_zeros()
        self._all, self._sparse = (kernel.Columns.of(counts, each) for each in (use, sparse))

    def _sums(self, by_column: Floats) -> Floats:
        """By column: the sum over its block."""
        return np.repeat(np.add.reduceat(by_column, self._starts), self._counts)

    def _start(self, prices: Floats) -> _Point:
        priced = self._cost + self._use @ prices
        regret = priced - np.repeat(np.minimum.reduceat(priced, self._starts), self._counts)
        regret += self._sizes * (regret.sum() / self._sizes.sum() or 1e-3)
        shares = 1 / regret / self._sums(1 / regret)
        spare, least = self._room - self._by_row @ shares, float(np.mean(shares * regret))
        both = np.abs(spare) / 10 + 2 * least * self._row_weight
        primal = np.concatenate([shares, np.maximum(spare, 0) + both, np.maximum(-spare, 0) + both])
        return _Point(primal, np.concatenate([regret, prices, 1 - prices]))

    def solve(self, prices: Floats, gap: float) -> tuple[Floats, Floats]:
        """The shares and the prices. Every point on the way keeps all the equations."""
        point = self._start(prices)
        # Large and small pipes are held equally far from their bounds, for their size.
        weights = np.append(
            self._sizes, np.full(2 * len(prices), self._sizes.mean() * self._row_weight)
        )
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
        kernel.add_covariances(self._sparse, mobility, matrix, sums, touched, seen_in)
        if len(dense):
            centred, across = self._centred, np.zeros((rows, len(dense)))
            kernel.centre(
                self._sparse, mobility, self._dense, centred, across, np.zeros(len(dense))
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
        push = (wanted[spare] / dual[spare] + primal[spare]) - self._room
        push -= wanted[excess] / dual[excess] + primal[excess]
        step = _Point(np.empty(len(primal)), np.empty(len(primal)))
        kernel.add_push(self._all, primal, dual, wanted, push, step.dual)
        prices = cho_solve(factors, push, check_finite=False)
        kernel.follow_prices(self._all, primal, dual, wanted, prices, step.primal, step.dual)
        step.dual[spare], step.dual[excess] = prices, -prices
        rows = slice(columns.stop, None)
        step.primal[rows] = (wanted[rows] - primal[rows] * step.dual[rows]) / dual[rows]
        return step
