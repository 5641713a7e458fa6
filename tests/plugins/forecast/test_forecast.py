import numpy as np
import pytest

import pipeplan
from pipeplan_forecast.backtest import caught
from support import SHARED, needs_shared, table, write_study

LAWS = {"CI": (0.05, 0.02), "DI": (0.02, 0.03)}
FORECAST = dict.fromkeys(["horizon", "money", "costs", "interventions"]) | {"kind": "forecast"}


def synthetic(seed, pipes):
    """Records from 2001 to 2020 with known rates. Gives each pipe's true rate in 2021."""
    random = np.random.default_rng(seed)
    material, size = random.choice(list(LAWS), pipes), random.choice([100, 150, 300], pipes)
    laid, length = random.integers(1930, 2015, pipes), random.integers(100, 600, pipes)
    clay = random.random(pipes) < 0.4
    base, growth = np.array([LAWS[name] for name in material]).T
    scale = length / 1000 * base * (size / 150) ** -0.8 * (1 + clay) * random.gamma(2, 0.5, pipes)
    age = np.arange(2001, 2022) - laid[:, None]
    rates = scale[:, None] * np.exp(growth[:, None] * age) * (age > 0)
    counts = random.poisson(rates)
    keys = "id", "material", "diameter_mm", "installed", "length_m", "clay"
    rows = zip(range(pipes), material, size, laid, length, clay, strict=True)
    log = [f"{p},{2001 + t}\n" * counts[p, t] for p, t in np.argwhere(counts[:, :-1])]
    files = {"pipes.csv": table([dict(zip(keys, row, strict=True)) for row in rows])}
    write_study(
        files | {"log.csv": "pipe,date\n" + "".join(log)},
        **FORECAST,
        breaks={"file": "log.csv", "since": 2001, "until": 2020},
        breakage={"model": "fitted", "columns": ["clay"]},
        years=1,
    )
    return rates[:, -1], counts[:, -1].sum(), [clay, size == 100, size == 300, material == "CI"]


def by_pipe(result):
    rows = sorted(result.pipes, key=lambda row: int(row.pipe))
    return np.array([(row.breaks_per_year, row.low, row.high) for row in rows]).T


def test_known_rates_are_recovered():
    truth, _, classes = synthetic(0, 8000)
    mean = by_pipe(pipeplan.run("study.toml"))[0]
    for these in [*classes, *(~each for each in classes)]:
        assert mean[these].sum() == pytest.approx(truth[these].sum(), rel=0.08)
    assert np.corrcoef(mean, truth)[0, 1] > 0.85


@pytest.mark.slow
def test_ranges_cover_nine_times_in_ten():
    rates, totals = [], []
    for seed in range(30):
        truth, happened, _ = synthetic(seed, 600)
        result = pipeplan.run("study.toml")
        _, low, high = by_pipe(result)
        rates.append(np.mean((low <= truth) & (truth <= high)))
        totals.append(result.years[0].low <= happened <= result.years[0].high)
    assert np.mean(rates) == pytest.approx(0.9, abs=0.02)
    assert sum(totals) >= 24  # fewer has a chance of 3 % at a true 90 %


def test_a_long_extrapolation_grows_in_a_straight_line():
    synthetic(1, 600)
    breaks = [year.breaks for year in pipeplan.run("study.toml", {"years": 150}).years]
    assert np.diff(breaks[-20:]) == pytest.approx(breaks[-1] - breaks[-2])


def test_without_records_published_rates_stand_in():
    result = pipeplan.run(write_study(**FORECAST, breakage=None))
    rates = {row.material: row.breaks_per_100_km for row in result.materials}
    assert rates == pytest.approx({"CI": 17.8, "DI": 3.2, "PVC": 1.8}, rel=0.01)
    assert "published rates" in result.warnings[0]


def test_tied_pipes_count_in_proportion():
    rank, length, breaks = np.array([[3, 1, 1], [5, 45, 50], [2, 8, 0]], float)
    assert caught(rank, length, breaks, 24) == pytest.approx(20 + 80 * 19 / 95)


@needs_shared
@pytest.mark.slow
def test_kitcheners_backtest():
    test = pipeplan.run(SHARED / "studies/kitchener/forecast.toml").backtest
    ours, age, past = ([r.top_5, r.top_10, r.top_20] for r in test.rankings)
    assert (test.pipes, test.actual_breaks) == (13_716, 377)
    assert age + past == pytest.approx([11, 25, 59, 29, 46, 61], abs=1)
    assert ours[1] >= 45 and ours[2] >= 68
    assert test.forecast_breaks == pytest.approx(377, rel=0.25)


@needs_shared
@pytest.mark.parametrize("overrides", [{}, {"pipes.columns.group": "ROADSEGMENTID"}], ids=str)
@pytest.mark.slow
def test_kitcheners_plan(overrides):
    result = pipeplan.run(SHARED / "studies/kitchener/renewal.toml", overrides)
    assert result.cost < 1.005 * result.lower_bound
    assert all(y.spend <= 4e6 and (y.year < 2035 or y.breaks <= 60 + 1e-6) for y in result.years)
    digs = {(work.project or f"pipe {work.pipe}", work.year) for work in result.works}
    assert len(dict(digs)) == len(digs)
