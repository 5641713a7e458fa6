"""Levels that drift, a log that stops in mid-year, and ageing that the records cannot show."""

from dataclasses import replace

import numpy as np
import pytest

import pipeplan
from pipeplan_deterioration.drift import Drift
from pipeplan_deterioration.fitted import Fitted
from support import SHARED, needs_shared, write_study

NO_MONEY = {"currency": "EUR", "discount_rate": 0.04, "budget": 0}
YEARS = range(2000, 2025)


def town(level=lambda year: 1, seed=0):
    """Its 600 pipes break 0.2 times a year each, whatever their age."""
    random = np.random.default_rng(seed)
    pipes = "".join(f"P{n},{1930 + n % 40},CI,100,200\n" for n in range(600))
    breaks = "".join(
        f"P{n},{year}\n"
        for year in YEARS
        for n in np.repeat(np.arange(600), random.poisson(0.2 * level(year), 600))
    )
    return {
        "pipes.csv": "id,installed,material,diameter_mm,length_m\n" + pipes,
        "breaks.csv": "pipe,date\n" + breaks,
    }


def forecast(files, **breakage):
    none = dict.fromkeys(("horizon", "money", "costs", "interventions"))
    keys = {"kind": "forecast", "breaks": "breaks.csv", "years": 31}
    return pipeplan.run(write_study(files, **none | keys, breakage=breakage))


def test_ranges_hold_nine_times_in_ten_where_levels_drift_and_winters_run():
    random, held = np.random.default_rng(1), []
    for _ in range(150):
        weather = np.convolve(random.normal(0, 0.15, 58), 0.5 ** np.arange(30), "valid")[:28]
        seen = random.poisson(100 * np.exp(np.cumsum(random.normal(0, 0.05, 28)) + weather))
        mean = seen[:25].mean()
        drift = Drift(seen[:25].astype(float), np.full(25, mean))
        means = mean * drift.level * drift.factors(np.arange(1.0, 4), 1000, random).sum(axis=1)
        low, high = np.quantile(random.poisson(means), (0.05, 0.95))
        held.append(low <= seen[25:].sum() <= high)
    assert 0.84 <= np.mean(held) <= 0.96


def test_the_forecast_follows_a_level_that_has_fallen_and_its_range_widens():
    result = forecast(town(lambda year: 1 if year < 2015 else 0.6))
    first, last = result.years[0], result.years[-1]
    assert first["breaks"] == pytest.approx(72, rel=0.12)  # the records' mean is 101
    assert last["high"] / last["low"] > 1.5 * first["high"] / first["low"]
    trials = {each["made_after"]: each for each in result.track_record["trials"]}
    assert trials[2014]["actual"] < trials[2014]["low"]
    assert trials[2021]["low"] <= trials[2021]["actual"] <= trials[2021]["high"]
    held = sum(each["low"] <= each["actual"] <= each["high"] for each in trials.values())
    assert f"in {held} of 16 tries" in dict(result.view.facts)["The forecast"]


def test_ageing_that_is_not_in_the_records_is_said_to_be_unknown_and_can_be_assumed():
    flat = forecast(town())
    assert any("cannot tell whether CI mains" in each for each in flat.warnings)
    assumed = forecast(town(), min_growth=0.03)
    now = assumed.years[0]["breaks"] / 1.03
    assert now == pytest.approx(flat.years[0]["breaks"], rel=0.01)
    assert assumed.years[29]["breaks"] == pytest.approx(now * 1.9)
    ageing = forecast(town(lambda year: 1.06 ** (year - 2024)), min_growth=0.01)
    assert not any("cannot tell" in each for each in ageing.warnings)
    assert ageing.years[9]["breaks"] > 1.3 * ageing.years[0]["breaks"]


def test_a_year_that_is_partly_on_record_counts_for_its_part():
    write_study(town(lambda year: 0.25 if year == 2024 else 1))
    context = pipeplan.Context()
    breaks = pipeplan.BreakFile(file="breaks.csv", since=2000, until=2024)
    source = pipeplan.TableFile(file="pipes.csv")
    pipes = pipeplan.read_register(source, context, breaks=breaks, year=2025).pipes
    in_part = replace(pipes, log=replace(pipes.log, last_year_share=0.25))
    whole, part = (Fitted().law(p, context)(p, p.age[:, None]).sum() for p in (pipes, in_part))
    assert part == pytest.approx(120, rel=0.05) and whole < 0.95 * part


def planned():
    fitted = {"model": "fitted", "min_growth": 0.02}
    study = write_study(town(), breaks="breaks.csv", breakage=fitted, money=NO_MONEY)
    return pipeplan.run(study, {"costs.damage_per_break": 0}, project="pipeplan.db")


@pytest.mark.slow
def test_uncertainty_draws_the_ageing_and_takes_its_rates_from_the_fit():
    result = planned()
    assert not result.works and "tries" in dict(result.view.facts)["The forecast"]
    only_ageing = {f"uncertainty.{k}_factor": [1, 1] for k in ("break", "works", "break_cost")}
    quick = {"uncertainty.replans": 0, "uncertainty.draws": 40}
    with pipeplan.open_project("pipeplan.db") as store:
        usual = pipeplan.uncertainty(store, result.run, quick)
        ageing = pipeplan.uncertainty(store, result.run, quick | only_ageing)
    ranges = {row["input"]: (row["low"], row["high"]) for row in usual.rows("influence")}
    assert ranges["ageing beyond the records"] == (0, 0.04)
    assert 0.8 < ranges["break rates"][0] < 0.97 and 1.03 < ranges["break rates"][1] < 1.25
    highest = {"costs.damage_per_break": 0, "breakage.min_growth": 0.035, "brief": True}
    assert ageing.percentiles[0]["p90"] == pytest.approx(pipeplan.run("study.toml", highest).cost)


def test_explain_says_first_when_its_figures_are_not_those_of_the_run(monkeypatch):
    result = planned()
    with pipeplan.open_project("pipeplan.db") as store:
        assert pipeplan.explain(store, result.run, "P1").view.facts[0][0] == "Pipe"
        monkeypatch.setattr("pipeplan_deterioration.drift._USUAL_STEP", 0.5)
        label, said = pipeplan.explain(store, result.run, "P1").view.facts[0]
    assert label == "Not that run's figures" and f"cost {result.cost:,.0f} EUR then" in said


@needs_shared
@pytest.mark.slow
def test_kitcheners_ranges_hold_and_are_narrow_enough_to_use():
    scores = [
        pipeplan.run(
            SHARED / "studies/kitchener/forecast.toml",
            {"years": 1, "backtest": {"train": [1997, end], "test": [end + 1, end + 3]}},
        ).backtest
        for end in range(2004, 2020)
    ]
    held = sum(each["low"] <= each["actual_breaks"] <= each["high"] for each in scores)
    width = np.mean([each["high"] / each["low"] for each in scores])
    assert held >= 13 and width <= 2
