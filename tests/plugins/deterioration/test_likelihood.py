import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import nbinom

from pipeplan_deterioration.likelihood import BreakFit, BreakRecords, scaled_age


def made_up_records(seed, pipes=200):
    random = np.random.default_rng(seed)
    first_age = random.integers(1, 80, pipes)
    years, km = random.integers(0, 20, pipes), random.uniform(0.05, 1, pipes)
    rate = km * random.gamma(1, 1, pipes) * np.exp(random.uniform(-0.02, 0.06) * (first_age - 50))
    pipe = np.repeat(np.arange(pipes), random.poisson(rate * years * 10 ** random.uniform(-3, 0)))
    return BreakRecords(
        last_year_share=np.ones(1),
        group=np.arange(pipes) % 2,
        km=km,
        terms=random.normal(size=(pipes, 2)),
        first_age=first_age,
        end_age=first_age + years,
        age_now=first_age + years + 0.0,
        break_pipe=pipe,
        break_age=first_age[pipe] + random.integers(0, years[pipe]) + 0.0,
        published_per_km=np.array([0.2, 0.02]),
    )


@pytest.mark.parametrize("max_growth", [0, 0.01, 0.08])
@pytest.mark.parametrize(("seed", "offset"), [(0, 30.0), (1, 5.0), (2, np.inf), (3, 30.0)])
def test_the_fit_is_the_optimum_that_scipy_finds(seed, offset, max_growth):
    records = made_up_records(seed)
    fit, ages = BreakFit(records, offset, max_growth), np.arange(100.0)
    on_record = (records.first_age[:, None] <= ages) & (ages < records.end_age[:, None])
    seen = np.bincount(records.break_pipe, minlength=len(records.km))

    def misfit(vector):
        level, growth, effects, shape = fit.split(vector)
        by_age = np.exp(level[:, None] + growth[:, None] * scaled_age(ages, offset))[records.group]
        rates = by_age * (records.km * np.exp(records.terms @ effects))[:, None]
        expected = (rates * on_record).sum(axis=1)
        counts = nbinom.logpmf(seen, shape, shape / (shape + expected)).sum()
        at_breaks = rates[records.break_pipe, records.break_age.astype(int)]
        dates = np.log(at_breaks / expected[records.break_pipe]).sum()
        from_prior = vector - fit._prior_mean
        return from_prior @ fit._prior_precision @ from_prior / 2 - counts - dates

    low, high = np.maximum(fit.low, fit.best - 1), np.minimum(fit.high, fit.best + 1)
    bounds = list(zip(low, high, strict=True))
    found = minimize(misfit, (2 * low + high) / 3, bounds=bounds, options={"ftol": 1e-13})
    assert misfit(fit.best) <= found.fun + 1e-7
    assert fit.best == pytest.approx(found.x, abs=1e-2)
