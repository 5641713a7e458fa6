"""The fitted break law: for today's pipes, for renewed ones, and at ages not yet seen."""

from copy import copy
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from pipeplan import BreakLog, Context, Floats, Pipes, TrackRecord
from pipeplan.wording import count, some
from pipeplan_deterioration.drift import Drift
from pipeplan_deterioration.likelihood import PIVOT_AGE, BreakFit, BreakRecords, scaled_age
from pipeplan_deterioration.population import Population
from pipeplan_deterioration.predictors import Predictors, kin_of
from pipeplan_deterioration.published_rates import TYPICAL_PER_KM, published_per_km
from pipeplan_deterioration.rolling_backtest import track_record

_FEW_BREAKS = 30
_NOTABLE_SHARE = 0.1  # of the breaks on record
_UNKNOWN_GROWTH = 0.02  # ranges allow for up to this much ageing that the records do not show
# Shapes of ageing. The first stands unless another is clearly better.
_OFFSETS = 30.0, 5.0, np.inf
_CLEARLY_BETTER = 2.0  # in log likelihood
_NEW_MATERIAL_AGE = 25.0  # the age that a published rate is taken to stand for, with no such pipes


class FittedLaw:
    """Ages, and the breaks expected at them, are pipes × years."""

    def __init__(
        self,
        pipes: Pipes,
        context: Context,
        *,
        columns: list[str],
        rare_below: int,
        max_growth: float,
        min_growth: float,
    ) -> None:
        self._context, self._max_growth, self._min_growth = context, max_growth, min_growth
        self._population = Population.of(pipes)
        self._predictors = Predictors(self._population, columns, rare_below, context)
        pipes = self._population.pipes
        records = _records(pipes, self._population, self._predictors)
        offsets = _OFFSETS if pipes.log else _OFFSETS[:1]
        with threadpool_limits(1):  # on sums this small, threads take eight times as long
            fits = context.reuse(
                "fitted break law",
                (records.digest(), offsets, max_growth),
                lambda: [BreakFit(records, offset, max_growth) for offset in offsets],
            )
            self._adopt(min(fits, key=lambda f: f.misfit - _CLEARLY_BETTER * (f is fits[0])), pipes)
            self._warn_of_few_records(pipes)
            self._warn_of_unknown_ageing(pipes)

    def _adopt(self, fit: BreakFit, pipes: Pipes) -> None:
        self._fit, self._pipes, records = fit, pipes, fit.records
        groups, teaches = range(len(self._predictors.group_names)), self._population.teaches
        self._oldest_seen = np.array(
            [np.quantile(records.age_now[teaches & (records.group == g)], 0.95) for g in groups]
        )
        self._drift = Drift(*_years_on_record(fit, pipes.log))
        self.year_spread = self._drift.weather

    def _refitted(self, pipes: Pipes) -> "FittedLaw":
        """To the same pipes with fewer records. The shape of ageing stays."""
        law, records = copy(self), _records(pipes, self._population, self._predictors)
        law._adopt(BreakFit(records, self._fit.offset, self._max_growth, self._fit.best), pipes)
        return law

    def with_least_ageing(self, min_growth: float) -> "FittedLaw":
        law = copy(self)
        law._min_growth = min_growth
        return law

    def track_record(self) -> TrackRecord:
        with threadpool_limits(1):
            return track_record(self._pipes, self._population.last_year, self._refitted)

    def year_factors(self, years: range, draws: int, random: np.random.Generator) -> Floats:
        log = self._pipes.log
        ahead = np.array(years, float) - (log.until if log else years[0] - 1)
        return self._drift.factors(ahead, draws, random)

    def __call__(self, pipes: Pipes, age: Floats) -> Floats:
        return self._breaks(pipes, age, self._fit.best, None)

    def sample(self, pipes: Pipes, age: Floats, random: np.random.Generator) -> Floats:
        fit = self._fit
        errors = self._covariance_root @ random.standard_normal(len(fit.best))
        return self._breaks(pipes, age, np.clip(fit.best + errors, fit.low, fit.high), random)

    @cached_property
    def _covariance_root(self) -> Floats:
        return self._fit.covariance_root()

    def _breaks(
        self, pipes: Pipes, age: Floats, vector: Floats, random: np.random.Generator | None
    ) -> Floats:
        fit = self._fit
        parameters = fit.split(vector)
        group, terms = self._predictors.of(pipes)
        # By pipe
        level = parameters.level[group] + np.log(self._drift.level)
        growth = parameters.growth[group]
        oldest = self._oldest_seen[group]
        for material in np.unique(pipes.material[group < 0]):
            these = pipes.material == material
            growth[these], oldest[these] = fit.prior_growth, _NEW_MATERIAL_AGE
            log_ageing = growth[these] * scaled_age(oldest[these], fit.offset)
            level[these] = np.log(self._new_material_per_km(material, pipes)) - log_ageing
        at_pivot_age = pipes.length_m / 1000 * np.exp(level + terms @ parameters.effects)
        if pipes.action != "replace":
            at_pivot_age *= fit.own_factors(vector, random)[: len(pipes)]
        ageing, least = _ageing(age, growth, oldest, fit.offset), self._min_growth
        if random is not None:  # the records cannot say what it is
            least = random.uniform(*growth_range(least))
        if least:
            recorded = np.maximum(pipes.log.until - pipes.installed, 0) if pipes.log else pipes.age
            known_to = np.minimum(pipes.age, recorded)[:, None]
            rising = _ageing(known_to, growth, oldest, fit.offset) * (1 + least * (age - known_to))
            np.maximum(ageing, rising, out=ageing, where=age > known_to)
        return np.asarray(at_pivot_age[:, None] * ageing)

    def _new_material_per_km(self, material: str, pipes: Pipes) -> float:
        rate = published_per_km(material, pipes) or TYPICAL_PER_KM
        lack = f"The register has no {material}"
        if kin_of(material, np.unique(self._pipes.material).tolist(), pipes):
            lack = f"The break records do not cover the register's {material}"
        self._context.warn(
            f"{lack}, so new pipes of it are taken to break "
            f"{rate * 100:.1f} times per 100 km a year at age {_NEW_MATERIAL_AGE:g}."
        )
        return rate

    def _warn_of_unknown_ageing(self, pipes: Pipes) -> None:
        fit, names = self._fit, self._predictors.group_names
        if pipes.log is None or len(pipes.log.pipe) < _FEW_BREAKS:
            return
        growths = slice(len(names), 2 * len(names))
        error = np.linalg.norm(self._covariance_root[growths], axis=1) / PIVOT_AGE
        unclear = fit.best[growths] / PIVOT_AGE < 2 * np.hypot(error, self._drift.trend_error)
        share = np.bincount(fit.records.group, fit.breaks_by_pipe) / len(pipes.log.pipe)
        if not (these := np.flatnonzero(unclear & (share >= _NOTABLE_SHARE)).tolist()):
            return
        self._context.warn(
            f"The records cannot tell whether {some(names[group] for group in these)} mains break "
            f"more as they age: they cover {count(pipes.log.until + 1 - pipes.log.since, 'year')}"
            + (". " if self._population.retired else ", and only the mains that survived. ")
            + (
                f"Rates are taken to rise by at least {self._min_growth * 100:g} % of today's a "
                "year (breakage.min_growth)."
                if self._min_growth
                else "So later years may be forecast too low. To assume some ageing, set "
                f"breakage.min_growth, such as {_UNKNOWN_GROWTH:g}."
            )
        )

    def _warn_of_few_records(self, pipes: Pipes) -> None:
        log = pipes.log
        if log and len(log.pipe) >= _FEW_BREAKS:
            return
        source = "published rates by material (Barfuss 2023), not on this network's own"
        if log:
            self._context.warn(
                f"With only {count(len(log.pipe), 'break')} on record, the forecast leans on "
                f"{source}."
            )
        else:
            self._context.warn(f"With no break records, the forecast rests on {source}.")
        names = self._predictors.group_names
        if unknown := [name for name in names if published_per_km(name, pipes) is None]:
            self._context.warn(
                f"No rate is published for the material {some(unknown)}, so it starts from "
                f"{TYPICAL_PER_KM * 100:.1f} breaks per 100 km a year, between those that are. "
                "`pipes.families` can say what it is."
            )


def _records(pipes: Pipes, population: Population, predictors: Predictors) -> BreakRecords:
    group, terms = predictors.of(pipes)
    if log := pipes.log:
        first_age = np.maximum(log.since - pipes.installed, 1)
        years_gone = np.maximum(log.until - population.last_year, 0)
        end_age = np.maximum(log.until - years_gone + 1 - pipes.installed, first_age)
        age_now = np.maximum(log.until - years_gone - pipes.installed, 0.0)
        break_pipe, break_age = log.pipe, log.year - pipes.installed[log.pipe]
    else:
        first_age = end_age = np.ones(len(pipes), np.intp)  # no years on record
        age_now, years_gone = pipes.age, np.zeros(len(pipes), np.intp)
        break_pipe = break_age = np.zeros(0, np.intp)
    published = [published_per_km(name, pipes) or TYPICAL_PER_KM for name in predictors.group_names]
    return BreakRecords(
        group=np.maximum(group, 0),  # one with no group has no years on record either
        km=pipes.length_m / 1000 * np.maximum(pipes.break_factor, 1e-9) * population.teaches,
        terms=terms,
        first_age=first_age,
        end_age=end_age,
        last_year_share=np.where(
            (end_age > first_age) & (years_gone == 0), log.last_year_share if log else 1, 1.0
        ),
        age_now=age_now,
        break_pipe=break_pipe,
        break_age=break_age.astype(float),
        published_per_km=np.array(published),
        years_gone=years_gone,
    )


def _years_on_record(fit: BreakFit, log: BreakLog | None) -> tuple[Floats, Floats]:
    """By year: the breaks seen, and those that the fit expects."""
    if log is None:
        return np.zeros(0), np.zeros(0)
    years = log.until + 1 - log.since
    seen = np.bincount(log.year - log.since, minlength=years).astype(float)
    return seen, fit.expected_by_year(years)


def _ageing(age: Floats, growth: Floats, oldest: Floats, offset: float) -> Floats:
    """The rate at each age over that at the pivot age. `growth` and `oldest` are by pipe.

    Past the oldest age that a material has been seen at, its rate grows in a straight line.
    """
    age_seen = np.minimum(age, oldest[:, None])
    fitted = np.exp(growth[:, None] * scaled_age(age_seen, offset))
    last_slope = growth * (scaled_age(oldest + 1, offset) - scaled_age(oldest, offset))
    beyond = 1 + last_slope[:, None] * (age - age_seen)
    return np.asarray(fitted * beyond)


def growth_range(min_growth: float) -> tuple[float, float]:
    """Of the ageing that the records do not show."""
    return 0, max(2 * min_growth, _UNKNOWN_GROWTH)
