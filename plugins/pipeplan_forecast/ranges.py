"""A break law's means over calendar years, and their 90 % ranges by simulation."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Bools, BreakLaw, DriftingLaw, Floats, Pipes, UncertainLaw

_DRAWS = 400
_RANGE = (0.05, 0.95)


@dataclass(frozen=True)
class Ranges:
    """Each has the low end, then the high."""

    rate: Floats  # by pipe: its true breaks a year in the first year
    by_year: Floats  # the breaks that will happen, chance, weather and drift included
    total: Floats


def _ages(pipes: Pipes, years: range) -> Floats:
    return np.subtract(years, pipes.installed[:, None], dtype=np.float64)


def expected(law: BreakLaw, pipes: Pipes, years: range) -> Floats:
    """Pipes × years. A pipe has no breaks before it is laid."""
    age = _ages(pipes, years)
    return np.where(age >= 0, law(pipes, np.maximum(age, 0)) * pipes.break_factor[:, None], 0)


def simulate(
    law: BreakLaw, pipes: Pipes, years: range, counted: Bools, recorded: Floats | float = 1.0
) -> Ranges | None:
    """None if the law does not say how sure it is. `recorded` is each year's share to count."""
    if not isinstance(law, UncertainLaw):
        return None
    random, age = np.random.default_rng(0), _ages(pipes, years)
    weight, age = (age >= 0) * pipes.break_factor[:, None], np.maximum(age, 0)
    rates, means = np.empty((_DRAWS, len(pipes)), np.float32), np.empty((_DRAWS, len(years)))
    for draw in range(_DRAWS):
        breaks = law.sample(pipes, age, random) * weight
        rates[draw], means[draw] = breaks[:, 0], counted @ breaks
    means, spread = np.tile(means, (10, 1)), law.year_spread
    if isinstance(law, DriftingLaw):
        means *= law.year_factors(years, len(means), random)
    else:
        means *= random.lognormal(-(spread**2) / 2, spread, means.shape)
    counts = random.poisson(np.minimum(means * recorded, 1e12))
    drawn = rates, counts, counts.sum(axis=1)
    return Ranges(*(np.quantile(each, _RANGE, axis=0).astype(float) for each in drawn))
