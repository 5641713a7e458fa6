"""Pressure is what EPANET gives on the user's own file, in models that are easily misread."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from pipeplan import Loading
from pipeplan_epanet import Epanet
from support import RawEpanet, faults

SMALL = Path(__file__).with_name("small_pressure")
NO_WORKS = {"controls.barred": dict.fromkeys(["m1", "m2", "m3", "m4"], True)}


def run(name, overrides=None):
    shutil.copytree(SMALL / name, ".", dirs_exist_ok=True)
    return pipeplan.run("study.toml", overrides, project="pipeplan.db")


def epanets_lowest_m(path, hours=24):
    """By junction."""
    junctions = pipeplan.read_network(path).junctions
    with RawEpanet(path) as epanet:
        heads_m = epanet.day(hours)[1].min(axis=0)
    return {
        each.id: head - each.elevation_m for each, head in zip(junctions, heads_m, strict=False)
    }


def exported(result, year):
    with pipeplan.open_project("pipeplan.db") as store:
        pipeplan.export(store, result.run, "year.inp", year=year)
    return "year.inp"


def test_a_rule_compares_a_flow_in_the_files_own_unit():
    left = run("rule-flow-tolerance", NO_WORKS)
    today = epanets_lowest_m("model.inp")["E"]
    assert left.status == "infeasible"
    assert epanets_lowest_m(exported(left, 2046))["E"] == pytest.approx(9.69, abs=0.005)
    assert today - 1 + left.years[-1]["min_pressure_margin_m"] == pytest.approx(9.69, abs=0.005)
    planned = run("rule-flow-tolerance")
    assert planned.works and epanets_lowest_m(exported(planned, 2046))["E"] >= today - 1


def test_a_well_does_not_grow_with_demand():
    left = run("well-grows", {"optimizer.name": "worst-first"})
    assert left.status == "infeasible" and not left.works
    assert 20 + left.years[-1]["min_pressure_margin_m"] == pytest.approx(-4.42, abs=0.005)
    assert epanets_lowest_m(exported(left, 2046))["C"] == pytest.approx(-4.42, abs=0.005)


def test_a_demand_factor_is_epanets_multiplier_and_growth_alone_spares_a_well():
    limits = {"min_pressure_m": 1, "demand_factor": 1.1, "demand_growth": 0.02, "hours": 24}
    result = run("well-grows", {"limits": limits, "horizon.end": 2032})
    assert "also scales the inflow at D" in " ".join(result.warnings)
    year = pipeplan.read_network(exported(result, 2032))
    asked = dict(zip([j.id for j in year.junctions], Loading(0).demands_m3s(year), strict=True))
    assert asked["D"] == pytest.approx(-0.025 * 1.1)
    least_m = epanets_lowest_m("year.inp")[result.years[-1].critical_junction]
    assert 1 + result.years[-1].min_pressure_margin_m == pytest.approx(least_m, abs=0.005)


@pytest.mark.parametrize(
    "model", ["model.inp", "rule-eqeq.inp", "rule-opened.inp", "fcv-status-number.inp"]
)
def test_a_rule_that_epanet_follows_is_followed_and_exported(model):
    result = run("rule-speed", {"network": model, "horizon.end": 2028, "limits": {}})
    own = epanets_lowest_m(model)
    assert epanets_lowest_m(exported(result, 2027)) == pytest.approx(own, abs=0.005)
    network = pipeplan.read_network(model)
    period = Epanet().open_period(network, 24 * 3600)
    heads_m = np.vstack([steps.heads_m for steps in period.simulate()]).min(axis=0)
    period.close()
    ours = {j.id: head - j.elevation_m for j, head in zip(network.junctions, heads_m, strict=False)}
    cut_off = {name: np.nan for name, least in own.items() if least < -1000}
    assert ours == pytest.approx(own | cut_off, abs=0.005, nan_ok=True) and not period.warnings


def test_pressure_that_a_rule_takes_below_zero_is_reported():
    assert "(E at 18:00 with -6.34 m)" in " ".join(run("rule-speed").warnings)


def test_a_zone_that_a_flow_control_valve_feeds_is_not_cut_off():
    said = " ".join(run("fcv-zone").warnings)
    assert "E at 6.8 m" in said and "cut off" not in said


def test_a_run_that_checks_less_than_the_models_week_says_so():
    day = run("worst-on-day-six", {"horizon.end": 2028})
    assert "only the first 24 of the model's 168 hours" in " ".join(day.warnings)
    week = run("worst-on-day-six", {"horizon.end": 2028, "limits.hours": 168})
    assert week.years[0]["critical_hour"] == 138
    assert epanets_lowest_m("model.inp", 168)["E"] == pytest.approx(14.05, abs=0.005)
    assert "E at 14.0 m" in (said := " ".join(week.warnings)) and "168 hours" not in said


@pytest.mark.parametrize(
    ("model", "in_2_3", "in_2_2"),
    [
        ("model.inp", 25.08, 19.70),
        ("litres-and-psi.inp", 14.39, 27.74),
        ("gallons-and-metres.inp", 42.99, 27.74),
    ],
)
def test_where_versions_differ_it_takes_2_3_and_warns_unless_told(model, in_2_3, in_2_2):
    study = {"horizon.end": 2028, "limits.min_pressure_m": 0}
    for version, least_m in ((None, in_2_3), ("2.3", in_2_3), ("2.2", in_2_2)):
        network = {"file": model} | ({"epanet": version} if version else {})
        result = run("pressure-units", study | {"network": network})
        assert result.years[0]["min_pressure_margin_m"] == pytest.approx(least_m, abs=0.005)
        assert ("network.epanet" in " ".join(result.warnings)) == (version is None)


def test_a_step_of_five_seconds_is_simulated():
    shutil.copytree(SMALL / "five-second-step", ".", dirs_exist_ok=True)
    assert "tank running empty (T at 13:27)" in faults("study.toml")[0]  # no rule starts its pump


def test_a_proof_gives_up_where_plans_are_slow_to_judge(monkeypatch):
    monkeypatch.setattr("pipeplan_milp.exhaustive_search._MOST_SECONDS", -1)
    assert run("rule-flow-tolerance").status == "feasible"
