"""The renewal need: what falls due each year as lives end, whatever the budget and the breaks."""

from dataclasses import dataclass
from math import gamma

import numpy as np

from pipeplan import Floats
from pipeplan_renewal.answers.result import NeedYear, RenewalResult
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel

NEED_YEARS, AFTER_YEARS, WAVE_YEARS = 100, 20, 10
USUAL_LIFE, USUAL_SHAPE = 100.0, 5.0  # to judge a study that gives no service lives
_COHORTS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Need:
    """By year from the start, for `NEED_YEARS` or the horizon, whichever is longer."""

    capital: Floats
    km: Floats


@dataclass(frozen=True)
class Afterwards:
    """What falls due in the years just after the plan, at start-year prices."""

    years: range
    km: float
    capital: float
    peak_years: range  # the `WAVE_YEARS` on end in which most does
    peak_a_year: float

    @classmethod
    def of(cls, result: RenewalResult) -> "Afterwards | None":
        if not (due := result.due_after_horizon):
            return None
        capital, first = [each.capital_cost for each in due], due[0].year
        means = np.convolve(capital, np.ones(WAVE_YEARS) / WAVE_YEARS, "valid")
        peak, km = first + int(means.argmax()), sum(each.length_km for each in due)
        years = range(first, first + len(due))
        return cls(years, km, sum(capital), range(peak, peak + WAVE_YEARS), float(means.max()))


def due_fields(model: RenewalModel, paths: Paths) -> dict[str, object]:
    """A result's field of the pipes whose lives, as the plan leaves them, end soon after it."""
    if model.lifetimes.service_life is None:
        return {}
    after = model.lifetimes.falls_due(paths.last[:, None], model.years)[:, 0] - model.years
    soon = (after >= 0) & (after < AFTER_YEARS) & ~model.choices.excluded
    capital, km = (
        np.bincount(after[soon].astype(np.intp), each[soon], AFTER_YEARS)
        for each in (model.replacement_cost, model.pipes.length_m / 1000)
    )
    rows = (
        NeedYear(year=model.calendar.stop + t, capital_cost=capital[t], length_km=km[t])
        for t in range(AFTER_YEARS)
    )
    return {"due_after_horizon": tuple(rows)}


def need_of(model: RenewalModel, shape: float) -> Need:
    ours, given = ~model.choices.excluded, model.lifetimes.service_life
    life = np.full(len(ours), USUAL_LIFE) if given is None else given
    # Pipes of one life and age are a cohort. As complex numbers, they sort by life first.
    cohorts, cohort = np.unique((life + 1j * model.lifetimes.age)[ours], return_inverse=True)
    by_pipe = model.replacement_cost[ours], model.pipes.length_m[ours] / 1000
    amounts = np.array([np.bincount(cohort, each, len(cohorts)) for each in by_pipe])
    new_life = next((each.life for each in model.interventions if each.name == "replace"), None)
    years = max(NEED_YEARS, model.years)
    due = np.zeros((2, years))
    for start in range(0, len(cohorts), _COHORTS_AT_ONCE):
        these = slice(start, start + _COHORTS_AT_ONCE)
        lives, ages = cohorts[these].real, cohorts[these].imag
        first = amounts[:, these, None] * _shares_due(ages, lives, shape, years)
        new_lives = lives if new_life is None else np.full(len(lives), new_life)
        due += _with_later_renewals(first, new_lives, shape)
    return Need(*due)


def _shares_due(age: Floats, life: Floats, shape: float, years: int) -> Floats:
    """Cohorts × years."""
    scale = life[:, None] / gamma(1 + 1 / shape)
    hazard = (np.maximum(age[:, None] + np.arange(years + 1), 0) / scale) ** shape
    # One exponent, since the survival of a pipe far past its life rounds to 0.
    return -np.diff(np.exp(hazard[:, :1] - hazard))


def _with_later_renewals(first: Floats, new_lives: Floats, shape: float) -> Floats:
    """From amounts × cohorts × years, in order of life, to amounts × years."""
    lives, starts = np.unique(new_lives, return_index=True)
    due, years = np.add.reduceat(first, starts, axis=1), first.shape[2]
    again = _shares_due(np.zeros(len(lives)), lives, shape, years)  # 1, 2, ... years later
    for year in range(years - 1):
        due[:, :, year + 1 :] += due[:, :, year, None] * again[:, : years - year - 1]
    return np.asarray(due.sum(axis=1))


def need_fields(model: RenewalModel, need: Need) -> dict[str, object]:
    """A result's fields about the need, if the study gives service lives."""
    if model.lifetimes.service_life is None:
        return {}
    level, within = need.capital[:NEED_YEARS].mean(), need.capital[: model.years].mean()
    budget = model.budget.mean()
    return {
        "need": tuple(
            NeedYear(
                year=model.calendar.start + t, capital_cost=need.capital[t], length_km=need.km[t]
            )
            for t in range(NEED_YEARS)
        ),
        "level_need": float(level),
        "need_within_horizon": float(within),
        "funding_gap": float(level - budget) if np.isfinite(budget) else None,
        "funding_gap_within_horizon": float(within - budget) if np.isfinite(budget) else None,
    }
