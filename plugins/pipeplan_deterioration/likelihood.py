"""Fits an ageing Poisson model in which each pipe has a gamma-distributed factor of its own.

    breaks a year = km × factor × exp(level[group] + growth[group] × scaled age + terms · effects)

The factor is integrated out, which leaves a negative binomial likelihood. A pipe counts only for
the years in which it was both in the ground and on record.
"""

import hashlib
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pipeplan import Floats, Ints
from pipeplan_deterioration.newton import minimise

USUAL_GROWTH = 0.025  # a year, at age 50: a doubling in 28 years
PIVOT_AGE = 50.0


def scaled_age(age: Floats, offset: float) -> Floats:
    """Age on the scale that the log of the rate is linear in. Its slope at 50 years is 1.

    An infinite offset is exponential ageing; a small one is a power of age.
    """
    if np.isinf(offset):
        return (age - PIVOT_AGE) / PIVOT_AGE
    scaled: Floats = (
        (offset + PIVOT_AGE) / PIVOT_AGE * np.log((age + offset) / (PIVOT_AGE + offset))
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
    last_year_share: Floats  # of the last of those years
    # By break
    break_pipe: Ints
    break_age: Floats
    # By group
    published_per_km: Floats  # breaks a year, today
    # By pipe: the records' years after it was retired. Empty if none was.
    years_gone: Ints = field(default_factory=lambda: np.zeros(0, np.intp))

    def digest(self) -> list[bytes]:
        """Equal only for equal records."""
        return [hashlib.sha256(values.tobytes()).digest() for values in vars(self).values()]


class Parameters(NamedTuple):
    """The parts of a vector of parameters, in its order. The vector holds the shape's log."""

    level: Floats  # by group
    growth: Floats  # by group
    effects: Floats  # by term
    shape: float  # of the pipes' own factors; large where pipes are much alike


class BreakFit:
    """The most probable parameters, and their covariance by Laplace's approximation."""

    def __init__(
        self, records: BreakRecords, offset: float, max_growth: float, start: Floats | None = None
    ) -> None:
        self.records, self.offset = records, offset
        self.breaks_by_pipe = np.bincount(records.break_pipe, minlength=len(records.km))
        # For 0, 1, 2, ... breaks: the pipes that had more than that.
        self._pipes_with_more = len(records.km) - np.cumsum(np.bincount(self.breaks_by_pipe))
        self.prior_growth = min(USUAL_GROWTH, max_growth) * PIVOT_AGE
        self._groups, self._terms = len(records.published_per_km), records.terms.shape[1]
        self._scaled_ages = scaled_age(np.arange(records.end_age.max() + 1.0), offset)
        self._prior_mean = self._vector(self._published_level(), self.prior_growth, 0)
        self._prior_precision = np.linalg.inv(self._prior_covariance())
        self.low = self._vector(-30, 0, -5)
        self.high = self._vector(30, max_growth * PIVOT_AGE, 5)
        self.best, self.misfit = minimise(
            self._misfit,
            self._hessian,
            self._prior_mean if start is None else start,
            self.low,
            self.high,
        )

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
        covariance = np.diag(self._vector(0, 0, 0.5**2))  # for the effects
        levels, growths = slice(self._groups), slice(self._groups, 2 * self._groups)
        covariance[levels, levels] = 0.7**2 * shared_and_own
        covariance[growths, growths] = 0.6**2 * shared_and_own
        covariance[-1, -1] = 1  # for the shape's log
        return covariance

    def expected_on_record(self, vector: Floats, derivatives: int = 0) -> list[Floats]:
        """By pipe: its expected breaks while on record, then their derivatives by its growth."""
        records = self.records
        level, growth, effects, _ = self.split(vector)
        at_pivot_age = records.km * np.exp(level[records.group] + records.terms @ effects)
        ageing = np.exp(growth[:, None] * self._scaled_ages)  # groups × ages
        return [
            at_pivot_age * self._sum_on_record(ageing * self._scaled_ages**order)
            for order in range(derivatives + 1)
        ]

    def own_factors(self, vector: Floats, random: np.random.Generator | None = None) -> Floats:
        """By pipe: its breaks on record over those expected, shrunk toward its peers' 1."""
        shape = self.split(vector).shape
        seen, expected = shape + self.breaks_by_pipe, shape + self.expected_on_record(vector)[0]
        return np.asarray((seen if random is None else random.gamma(seen)) / expected)

    def expected_by_year(self, years: int) -> Floats:
        """In each of the records' years, of which there are so many."""
        records, ages = self.records, len(self._scaled_ages)
        level, growth, effects, _ = self.split(self.best)
        at_pivot_age = records.km * np.exp(level[records.group] + records.terms @ effects)
        at_pivot_age *= self.own_factors(self.best) * (records.end_age > records.first_age)
        gone = np.flatnonzero(records.years_gone)
        of_gone, at_pivot_age[gone] = at_pivot_age[gone], 0
        # Groups × the age in the last year
        place, size = records.group * ages + records.end_age - 1, self._groups * ages
        cohorts = np.bincount(place, at_pivot_age, size).reshape(-1, ages)
        ageing = np.exp(growth[:, None] * self._scaled_ages) * (np.arange(ages) >= 1)
        by_year = [
            (cohorts[:, ago:] * ageing[:, : max(ages - ago, 0)]).sum() for ago in range(years)
        ]
        for ago in range(years if len(gone) else 0):
            before_its_last = ago - records.years_gone[gone]
            age = np.where(before_its_last < 0, 0, records.end_age[gone] - 1 - before_its_last)
            by_year[ago] += of_gone @ ageing[records.group[gone], np.maximum(age, 0)]
        by_year[0] *= records.last_year_share.min()
        return np.array(by_year[::-1])

    def _sum_on_record(self, values: Floats) -> Floats:
        """From groups × ages, each pipe's sum over the ages at which it was on record."""
        records = self.records
        below_age = np.cumsum(values, axis=1) - values
        to_end = below_age[records.group, records.end_age]
        before_first = below_age[records.group, records.first_age]
        unrecorded = (1 - records.last_year_share) * values[records.group, records.end_age - 1]
        return np.asarray(to_end - before_first - unrecorded)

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
        expected, expected_by_growth = self.expected_on_record(vector, 1)
        own_factor = (seen + shape) / (expected + shape)
        log_exposure = np.log1p(expected / shape)
        unexplained = seen - own_factor * expected
        earlier_breaks = np.arange(len(self._pipes_with_more))
        # By break
        break_group = records.group[records.break_pipe]
        break_age = scaled_age(records.break_age, self.offset)

        from_ages = (level[break_group] + growth[break_group] * break_age).sum()
        from_terms = seen @ records.terms @ effects
        from_repeats = self._pipes_with_more @ np.log1p(earlier_breaks / shape)
        from_exposure = (seen + shape) @ log_exposure
        log_likelihood = (from_ages + from_terms) + (from_repeats - from_exposure)

        by_level = np.bincount(records.group, unexplained, groups)
        ages_seen = np.bincount(break_group, break_age, groups)
        ages_expected = np.bincount(records.group, own_factor * expected_by_growth, groups)
        by_growth = ages_seen - ages_expected
        by_effect = unexplained @ records.terms
        repeats_by_shape = self._pipes_with_more @ (1 / (shape + earlier_breaks))
        by_log_shape = (repeats_by_shape + (1 - own_factor - log_exposure).sum()) * shape
        return log_likelihood, np.concatenate([by_level, by_growth, by_effect, [by_log_shape]])

    def _hessian(self, vector: Floats) -> Floats:
        """Of the misfit."""
        records, groups, shape = self.records, self._groups, self.split(vector).shape
        # By pipe
        seen = self.breaks_by_pipe
        expected, by_growth, by_growth_twice = self.expected_on_record(vector, 2)
        mean_age = np.divide(by_growth, expected, np.zeros(len(seen)), where=expected > 0)
        total = expected + shape
        own_factor, own_factor_by_shape = (seen + shape) / total, (expected - seen) / total**2
        # Pipes × all parameters but the shape: the derivatives of the log of `expected`
        in_group = records.group[:, None] == np.arange(groups)
        slopes = np.hstack([in_group, in_group * mean_age[:, None], records.terms])

        hessian = np.zeros((len(vector), len(vector)))
        hessian[:-1, :-1] = (slopes.T * (own_factor * expected * shape / total)) @ slopes
        growths, age_spread = np.arange(groups, 2 * groups), by_growth_twice - by_growth * mean_age
        hessian[growths, growths] += np.bincount(records.group, own_factor * age_spread, groups)
        hessian[-1, :-1] = hessian[:-1, -1] = shape * (expected * own_factor_by_shape) @ slopes
        inverses = 1 / (shape + np.arange(len(self._pipes_with_more)))
        by_shape = self._pipes_with_more @ inverses
        by_shape += (1 - own_factor - np.log1p(expected / shape)).sum()
        by_shape_twice = (expected / (shape * total) - own_factor_by_shape).sum()
        by_shape_twice -= self._pipes_with_more @ inverses**2
        hessian[-1, -1] = -shape * by_shape - shape**2 * by_shape_twice
        return np.asarray(hessian + self._prior_precision)

    def covariance_root(self) -> Floats:
        """A matrix that turns standard normal draws into the parameters' errors."""
        curvatures, axes = np.linalg.eigh(self._hessian(self.best))
        # No direction is less certain than the prior's least certain one.
        flattest = np.linalg.eigvalsh(self._prior_precision)[0]
        return np.asarray(axes / np.sqrt(np.maximum(curvatures, flattest)))
