"""Fits an ageing Poisson model in which each pipe has a gamma-distributed factor of its own.

    breaks a year = km × factor × exp(level[group] + growth[group] × scaled age + terms · effects)

The factor is integrated out, which leaves a negative binomial likelihood. A pipe counts only for
the years in which it was both in the ground and on record.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import minimize
from scipy.special import digamma, gammaln

from pipeplan import Floats, Ints

USUAL_GROWTH = 0.025  # a year, at age 50: a doubling in 28 years
_PIVOT_AGE = 50.0


def scaled_age(age: Floats, offset: float) -> Floats:
    """Age on the scale that the log of the rate is linear in. Its slope at 50 years is 1.

    An infinite offset is exponential ageing; a small one is a power of age.
    """
    if np.isinf(offset):
        return (age - _PIVOT_AGE) / _PIVOT_AGE
    scaled: Floats = (
        (offset + _PIVOT_AGE) / _PIVOT_AGE * np.log((age + offset) / (_PIVOT_AGE + offset))
    )
    return scaled


@dataclass(frozen=True)
class BreakRecords:
    """What the model is fitted to."""

    # By pipe
    group: Ints
    km: Floats
    terms: Floats  # pipes × terms
    first_age: Ints  # on record from this age,
    end_age: Ints  # to the one before this
    age_now: Floats
    # By break
    break_pipe: Ints
    break_age: Floats
    # By group
    published_per_km: Floats  # breaks a year, today


class Parameters(NamedTuple):
    """The parts of a vector of parameters, in its order. The vector holds the shape's log."""

    level: Floats  # by group
    growth: Floats  # by group
    effects: Floats  # by term
    shape: float  # of the pipes' own factors; large where pipes are much alike


class BreakFit:
    """The most probable parameters, and their covariance by Laplace's approximation."""

    def __init__(self, records: BreakRecords, offset: float, max_growth: float) -> None:
        self.records, self.offset = records, offset
        self.breaks_by_pipe = np.bincount(records.break_pipe, minlength=len(records.km))
        self.prior_growth = min(USUAL_GROWTH, max_growth) * _PIVOT_AGE
        self._groups, self._terms = len(records.published_per_km), records.terms.shape[1]
        self._scaled_ages = scaled_age(np.arange(records.end_age.max() + 1.0), offset)
        self._prior_mean = self._vector(self._published_level(), self.prior_growth, 0)
        self._prior_precision = np.linalg.inv(self._prior_covariance())
        self.low = self._vector(-30, 0, -5)
        self.high = self._vector(30, max_growth * _PIVOT_AGE, 5)
        found = minimize(
            self._misfit,
            self._prior_mean,
            jac=True,
            method="L-BFGS-B",
            bounds=list(zip(self.low, self.high, strict=True)),
            options={"ftol": 1e-13, "maxiter": 1000},
        )
        self.best, self.misfit = found.x, float(found.fun)

    def _vector(self, level: Floats | float, growth: float, others: float) -> Floats:
        """A vector of parameters. `others` stands for each effect and for the shape's log."""
        levels, growths = np.full(self._groups, level), np.full(self._groups, growth)
        return np.concatenate([levels, growths, np.full(self._terms + 1, others)], dtype=float)

    def split(self, vector: Floats) -> Parameters:
        level, growth, effects = np.split(vector[:-1], [self._groups, 2 * self._groups])
        return Parameters(level, growth, effects, float(np.exp(vector[-1])))

    def _published_level(self) -> Floats:
        """By group: the level at which its mean rate today is the published one."""
        records = self.records
        ageing = np.exp(self.prior_growth * scaled_age(records.age_now, self.offset))
        km = np.bincount(records.group, records.km)
        aged_km = np.bincount(records.group, records.km * ageing)
        return np.asarray(np.log(records.published_per_km * km / aged_km))

    def _prior_covariance(self) -> Floats:
        # A utility may differ from the survey as a whole, and each of its materials from that.
        shared_and_own = np.ones((self._groups, self._groups)) + np.eye(self._groups)
        levels, growths = 0.7**2 * shared_and_own, 0.6**2 * shared_and_own
        effects, log_shape = 0.5**2 * np.eye(self._terms), np.eye(1)
        return np.asarray(block_diag(levels, growths, effects, log_shape))

    def expected_on_record(self, vector: Floats) -> tuple[Floats, Floats]:
        """By pipe: its expected breaks while on record, and their derivative by its growth."""
        records = self.records
        level, growth, effects, _ = self.split(vector)
        at_pivot_age = records.km * np.exp(level[records.group] + records.terms @ effects)
        ageing = np.exp(growth[:, None] * self._scaled_ages)  # groups × ages
        expected = at_pivot_age * self._sum_on_record(ageing)
        by_growth = at_pivot_age * self._sum_on_record(ageing * self._scaled_ages)
        return expected, by_growth

    def _sum_on_record(self, values: Floats) -> Floats:
        """From groups × ages, each pipe's sum over the ages at which it was on record."""
        records = self.records
        below_age = np.cumsum(values, axis=1) - values
        to_end = below_age[records.group, records.end_age]
        before_first = below_age[records.group, records.first_age]
        return np.asarray(to_end - before_first)

    def _misfit(self, vector: Floats) -> tuple[float, Floats]:
        """Minus the log of the posterior, and its gradient."""
        log_likelihood, gradient = self._log_likelihood(vector)
        from_prior = vector - self._prior_mean
        prior_gradient = self._prior_precision @ from_prior
        return float(from_prior @ prior_gradient / 2 - log_likelihood), prior_gradient - gradient

    def _log_likelihood(self, vector: Floats) -> tuple[float, Floats]:
        """The negative binomial's, less a constant; and its gradient."""
        records, groups = self.records, self._groups
        level, growth, effects, shape = self.split(vector)
        # By pipe
        seen = self.breaks_by_pipe
        expected, expected_by_growth = self.expected_on_record(vector)
        own_factor = (seen + shape) / (expected + shape)
        log_exposure = np.log1p(expected / shape)
        unexplained = seen - own_factor * expected
        # By pipe that broke; the others add nothing to the gamma functions
        broken = seen[seen > 0]
        # By break
        break_group = records.group[records.break_pipe]
        break_age = scaled_age(records.break_age, self.offset)

        from_ages = (level[break_group] + growth[break_group] * break_age).sum()
        from_terms = seen @ records.terms @ effects
        from_repeats = (gammaln(broken + shape) - gammaln(shape) - broken * np.log(shape)).sum()
        from_exposure = (seen + shape) @ log_exposure
        log_likelihood = (from_ages + from_terms) + (from_repeats - from_exposure)

        by_level = np.bincount(records.group, unexplained, groups)
        ages_seen = np.bincount(break_group, break_age, groups)
        ages_expected = np.bincount(records.group, own_factor * expected_by_growth, groups)
        by_growth = ages_seen - ages_expected
        by_effect = unexplained @ records.terms
        repeats_by_shape = (digamma(broken + shape) - digamma(shape)).sum()
        by_log_shape = (repeats_by_shape + (1 - own_factor - log_exposure).sum()) * shape
        return log_likelihood, np.concatenate([by_level, by_growth, by_effect, [by_log_shape]])

    def covariance_root(self) -> Floats:
        """A matrix that turns standard normal draws into the parameters' errors."""
        step, at_best = 1e-5, self._misfit(self.best)[1]
        nearby = [self._misfit(self.best + step * axis)[1] for axis in np.eye(len(self.best))]
        hessian = (np.array(nearby) - at_best) / step
        curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        # No direction is less certain than the prior's least certain one.
        flattest = np.linalg.eigvalsh(self._prior_precision)[0]
        return np.asarray(axes / np.sqrt(np.maximum(curvatures, flattest)))
