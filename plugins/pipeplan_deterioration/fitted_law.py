"""The fitted break law: for today's pipes, for renewed ones, and at ages not yet seen."""

from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from pipeplan import BreakLog, Context, Floats, Pipes
from pipeplan.wording import count, some
from pipeplan_deterioration.likelihood import BreakFit, BreakRecords, scaled_age
from pipeplan_deterioration.predictors import Predictors
from pipeplan_deterioration.published_rates import TYPICAL_PER_KM, published_per_km

_FEW_BREAKS = 30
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
    ) -> None:
        self._context = context
        self._predictors = Predictors(pipes, columns, rare_below, context)
        records = _records(pipes, self._predictors)
        offsets = _OFFSETS if pipes.log else _OFFSETS[:1]
        with threadpool_limits(1):  # on sums this small, threads take eight times as long
            fits = context.reuse(
                "fitted break law",
                (records.digest(), offsets, max_growth),
                lambda: [BreakFit(records, offset, max_growth) for offset in offsets],
            )
        self._fit = min(fits, key=lambda fit: fit.misfit - _CLEARLY_BETTER * (fit is fits[0]))
        groups = range(len(self._predictors.group_names))
        self._oldest_seen = np.array(
            [np.quantile(records.age_now[records.group == group], 0.95) for group in groups]
        )
        self.year_spread = self._variation_between_years(pipes)
        self._warn_of_few_records(pipes.log)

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
        level, growth = parameters.level[group], parameters.growth[group]
        oldest = self._oldest_seen[group]
        for material in np.unique(pipes.material[group < 0]):
            these = pipes.material == material
            growth[these], oldest[these] = fit.prior_growth, _NEW_MATERIAL_AGE
            log_ageing = growth[these] * scaled_age(oldest[these], fit.offset)
            level[these] = np.log(self._new_material_per_km(material)) - log_ageing
        at_pivot_age = pipes.length_m / 1000 * np.exp(level + terms @ parameters.effects)
        if pipes.action != "replace":
            at_pivot_age *= self._own_factor(vector, random)
        return np.asarray(at_pivot_age[:, None] * _ageing(age, growth, oldest, fit.offset))

    def _own_factor(self, vector: Floats, random: np.random.Generator | None) -> Floats:
        """By pipe: its breaks on record over those expected, shrunk toward its peers' 1."""
        shape = self._fit.split(vector).shape
        seen = shape + self._fit.breaks_by_pipe
        expected = shape + self._fit.expected_on_record(vector)[0]
        return np.asarray((seen if random is None else random.gamma(seen)) / expected)

    def _new_material_per_km(self, material: str) -> float:
        rate = published_per_km(material) or TYPICAL_PER_KM
        self._context.warn(
            f"The register has no {material}, so new pipes of it are taken to break "
            f"{rate * 100:.1f} times per 100 km a year at age {_NEW_MATERIAL_AGE:g}."
        )
        return rate

    def _variation_between_years(self, pipes: Pipes) -> float:
        """How far whole years stray from the model, beyond chance, as a share of their breaks."""
        log = pipes.log
        if log is None or log.until - log.since < 3:
            return 0.2
        age = np.arange(log.since, log.until + 1.0) - pipes.installed[:, None]
        breaks_in_service = self(pipes, np.maximum(age, 0)) * (age >= 1)
        # By year
        expected = pipes.break_factor @ breaks_in_service
        seen = np.bincount(log.year - log.since, minlength=len(expected))
        beyond_chance = (seen - expected) ** 2 - expected  # a Poisson count's variance is its mean
        variance = beyond_chance.sum() / max(expected @ expected, 1e-9)
        return float(np.sqrt(np.clip(variance, 0, 0.5)))

    def _warn_of_few_records(self, log: BreakLog | None) -> None:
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
        if unknown := [name for name in names if published_per_km(name) is None]:
            self._context.warn(
                f"No rate is published for the material {some(unknown)}, so it starts from "
                f"{TYPICAL_PER_KM * 100:.1f} breaks per 100 km a year, between those that are."
            )


def _records(pipes: Pipes, predictors: Predictors) -> BreakRecords:
    group, terms = predictors.of(pipes)
    if log := pipes.log:
        first_age = np.maximum(log.since - pipes.installed, 1)
        end_age = np.maximum(log.until + 1 - pipes.installed, first_age)
        age_now = np.maximum(log.until - pipes.installed, 0.0)
        break_pipe, break_age = log.pipe, log.year - pipes.installed[log.pipe]
    else:
        first_age = end_age = np.ones(len(pipes), np.intp)  # no years on record
        age_now = pipes.age
        break_pipe = break_age = np.zeros(0, np.intp)
    published = [published_per_km(name) or TYPICAL_PER_KM for name in predictors.group_names]
    return BreakRecords(
        group=group,
        km=pipes.length_m / 1000 * np.maximum(pipes.break_factor, 1e-9),
        terms=terms,
        first_age=first_age,
        end_age=end_age,
        age_now=age_now,
        break_pipe=break_pipe,
        break_age=break_age.astype(float),
        published_per_km=np.array(published),
    )


def _ageing(age: Floats, growth: Floats, oldest: Floats, offset: float) -> Floats:
    """The rate at each age over that at the pivot age. `growth` and `oldest` are by pipe.

    Past the oldest age that a material has been seen at, its rate grows in a straight line.
    """
    age_seen = np.minimum(age, oldest[:, None])
    fitted = np.exp(growth[:, None] * scaled_age(age_seen, offset))
    last_slope = growth * (scaled_age(oldest + 1, offset) - scaled_age(oldest, offset))
    beyond = 1 + last_slope[:, None] * (age - age_seen)
    return np.asarray(fitted * beyond)
