"""Fits an ageing Poisson model in which each pipe has a gamma-distributed factor of its own.

    breaks a year = km × factor × exp(level[group] + growth[group] × bend(age) + terms · effects)

The factor is integrated out, which leaves a negative binomial likelihood. A pipe counts only for
the years in which it was both in the ground and on record.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import minimize
from scipy.special import digamma, gammaln

from pipeplan import Floats, Ints

USUAL_GROWTH = 0.025  # a year, at age 50: a doubling in 28 years
_PIVOT = 50.0


def bend(age: Floats, offset: float) -> Floats:
    """Age on the scale that the log of the rate is linear in. Its slope at 50 years is 1.

    An infinite offset is exponential ageing; a small one is a power of age.
    """
    if np.isinf(offset):
        return (age - _PIVOT) / _PIVOT
    scaled: Floats = (offset + _PIVOT) / _PIVOT * np.log((age + offset) / (_PIVOT + offset))
    return scaled


@dataclass(frozen=True)
class Records:
    group: Ints  # by pipe
    km: Floats
    terms: Floats
    first_age: Ints  # on record from this age,
    end_age: Ints  # to the one before this
    break_pipe: Ints
    break_age: Floats
    published: Floats  # by group: breaks per km a year today
    age_now: Floats  # by pipe


class Fit:
    """The most probable parameters, and their covariance by Laplace's approximation.

    They are: a level for each group; a growth for each; the terms' effects; and the log of the
    gamma shape, which is large where pipes are much alike.
    """

    def __init__(self, records: Records, offset: float, max_growth: float) -> None:
        self.records, self.offset = records, offset
        self.groups = groups = len(records.published)
        self.counts = np.bincount(records.break_pipe, minlength=len(records.km))
        self._bent = bend(np.arange(records.end_age.max() + 1.0), offset)
        growth, effects = min(USUAL_GROWTH, max_growth) * _PIVOT, records.terms.shape[1]
        # With no records, each group's mean rate today is the published one.
        aged = np.bincount(
            records.group, records.km * np.exp(growth * bend(records.age_now, offset))
        )
        level = np.log(records.published * np.bincount(records.group, records.km) / aged)
        self.prior = np.concatenate([level, np.full(groups, growth), np.zeros(effects + 1)])
        # A utility may differ from the survey as a whole, and each of its materials from that.
        alike, own = np.ones((groups, groups)), np.eye(groups)
        spread = block_diag(
            0.7**2 * (alike + own), 0.6**2 * (alike + own), 0.5**2 * np.eye(effects), np.eye(1)
        )
        self._precision = np.linalg.inv(spread)
        self.low = np.concatenate(
            [np.full(groups, -30), np.zeros(groups), np.full(effects + 1, -5)]
        )
        self.high = np.concatenate(
            [np.full(groups, 30), np.full(groups, max_growth * _PIVOT), np.full(effects + 1, 5)]
        )
        bounds = list(zip(self.low, self.high, strict=True))
        found = minimize(
            self._misfit,
            self.prior,
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"ftol": 1e-13, "maxiter": 1000},
        )
        self.best, self.misfit = found.x, float(found.fun)

    def split(self, parameters: Floats) -> tuple[Floats, Floats, Floats, float]:
        level, growth, effects = np.split(parameters[:-1], [self.groups, 2 * self.groups])
        return level, growth, effects, float(np.exp(parameters[-1]))

    def on_record(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Each pipe's expected breaks while on record, and their derivative by its growth."""
        records, (level, growth, effects, _) = self.records, self.split(parameters)
        scale = records.km * np.exp(level[records.group] + records.terms @ effects)
        by_age = np.exp(growth[:, None] * self._bent)

        def summed(values: Floats) -> Floats:
            below = np.cumsum(values, axis=1) - values
            return np.asarray(
                below[records.group, records.end_age] - below[records.group, records.first_age]
            )

        return scale * summed(by_age), scale * summed(by_age * self._bent)

    def _misfit(self, parameters: Floats) -> tuple[float, Floats]:
        """Minus the log of the posterior, and its gradient."""
        records, counts, groups = self.records, self.counts, self.groups
        level, growth, effects, shape = self.split(parameters)
        mean, by_growth = self.on_record(parameters)
        broke, bent = records.group[records.break_pipe], bend(records.break_age, self.offset)
        some = counts[counts > 0]
        logs = np.log1p(mean / shape)
        factor = (counts + shape) / (mean + shape)
        fit = (level[broke] + growth[broke] * bent).sum() + counts @ records.terms @ effects
        fit += (gammaln(some + shape) - gammaln(shape) - some * np.log(shape)).sum() - (
            counts + shape
        ) @ logs
        surplus = counts - factor * mean
        by_shape = (digamma(some + shape) - digamma(shape)).sum() + (1 - factor - logs).sum()
        slope = np.concatenate(
            [
                np.bincount(records.group, surplus, groups),
                np.bincount(broke, bent, groups)
                - np.bincount(records.group, factor * by_growth, groups),
                surplus @ records.terms,
                [by_shape * shape],
            ]
        )
        pull = self._precision @ (parameters - self.prior)
        return float((parameters - self.prior) @ pull / 2 - fit), pull - slope

    def spread(self) -> Floats:
        """A matrix that turns standard normal draws into the parameters' errors."""
        step, here = 1e-5, self._misfit(self.best)[1]
        curvature = np.array(
            [(self._misfit(self.best + step * way)[1] - here) / step for way in np.eye(len(here))]
        )
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        return np.asarray(
            vectors / np.sqrt(np.maximum(values, np.linalg.eigvalsh(self._precision)[0]))
        )
