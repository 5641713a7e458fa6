"""`limits.hours`, against EPANET's own simulation of each exported year."""

import itertools
import tomllib
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from support import (
    SHARED,
    RawEpanet,
    command,
    faults,
    needs_shared,
    shared_files,
    write_quick_town,
    write_study,
)

SMALL = Path(__file__).with_name("small_pressure")
# A reservoir fills a tank through P1 and P2, while the town draws on both.
TANK = """\
[JUNCTIONS]
A 10 0
B 12 12 day
[RESERVOIRS]
R 60
[TANKS]
T 48 1.7 0 4 12
[PIPES]
P1 R A 1500 150 120
P2 A B 900 150 120
P3 B T 100 200 120
P4 A B 2000 50 100
[PATTERNS]
day 0.5 0.5 0.5 0.5 0.5 0.5 1.6 1.6 1.6 1.6 1.6 1.6 1.6 1.6 1.6 1.6 1.6 1.6 1 1 1 1 0.5 0.5
[TIMES]
DURATION 24
[OPTIONS]
UNITS LPS
"""
REGISTER = "id,installed,material\nP1,1990,CI\nP2,1990,CI\nP3,2020,PVC\nP4,2020,PVC\n"


def tank_study(model=TANK, loss=5, **limits):
    return write_study(
        {"net.inp": model, "pipes.csv": REGISTER},
        network="net.inp",
        roughness={"model": "linear", "loss_per_year": {"CI": loss, "default": 0}},
        limits={"min_pressure_m": 5, "hours": 24} | limits,
    )


def exported_day(result, year, hours=24, demand_factor=1):
    with pipeplan.open_project("pipeplan.db") as store:
        pipeplan.export(store, result.run, "year.inp", year=year)
    with RawEpanet("year.inp") as epanet:
        epanet.call("setoption", 4, demand_factor * epanet.call("getoption", 4))
        return epanet.day(hours)


def assert_epanet_agrees(result, model, least_m, years=slice(None), tolerance_m=0.002):
    network = pipeplan.read_network(model)
    draws = [i for i, j in enumerate(network.junctions) if any(d.base_m3s > 0 for d in j.demands)]
    ground = np.array([network.junctions[i].elevation_m for i in draws])
    bottoms = np.array([tank.elevation_m + tank.min_level_m + 0.01 for tank in network.tanks])
    with RawEpanet(model) as epanet:
        today = epanet.day()[1].min(axis=0)
    now = today[draws] - ground
    held = np.where(now >= least_m, least_m, now - 1)
    for year in result.rows("years")[years]:
        times_s, heads = exported_day(result, year["year"])
        margins = heads[:, draws] - ground - held
        assert year["min_pressure_margin_m"] == pytest.approx(margins.min(), abs=tolerance_m)
        named = [network.junctions[i].id for i in draws].index(year["critical_junction"])
        step = np.abs(times_s / 3600 - year["critical_hour"]).argmin()
        assert margins[step, named] == pytest.approx(margins.min(), abs=tolerance_m)
        tanks = slice(len(today) - len(bottoms), None)
        assert (heads.min(axis=0)[tanks] > bottoms)[today[tanks] > bottoms].all()


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("rule-lowers-prv-in-evening", 165_858.1),
        ("source-head-pattern", 205_273.3),
        ("two-categories-local-peak", 298_197.1),
        ("leaky-main-replaced", np.inf),
    ],
)
def test_a_plan_holds_all_day(name, most, monkeypatch):
    monkeypatch.setattr("pipeplan_milp.exhaustive_search._MOST_PLANS", 200)  # no proof is needed
    result = pipeplan.run(SMALL / name / "study.toml", project="pipeplan.db")
    assert result.status != "infeasible" and result.cost <= most
    assert_epanet_agrees(result, SMALL / name / "network.inp", 20, slice(1, None, 7))


@pytest.mark.parametrize("hours", [24, None])
def test_a_renewed_pipe_leaks_no_more_but_a_relined_one_does(hours):
    folder = SMALL / "leaky-main-replaced"
    study = (folder / "study.toml").read_text().replace("hours = 24", "")
    for name in ("network.inp", "pipes.csv", "costs.csv"):
        Path(name).write_text((folder / name).read_text())
    Path("study.toml").write_text(study + "hours = 24" * bool(hours))
    works = {"m2": {"year": 2028, "action": "replace"}, "m3": {"year": 2028, "action": "reline"}}
    settings = {"controls.committed": works, "horizon.end": 2029, "limits.min_pressure_m": 5}
    result = pipeplan.run("study.toml", settings, project="pipeplan.db")
    for year, leaking in ((2027, ["m2", "m3"]), (2028, ["m3"])):
        lowest = exported_day(result, year)[1].min(axis=0)[2] - 15
        assert [p.id for p in pipeplan.read_network("year.inp").pipes if p.leak_area] == leaking
        assert result.years[year - 2027]["min_pressure_margin_m"] == pytest.approx(
            lowest - 5, abs=0.002
        )


def test_a_fire_flow_that_is_not_delivered_is_not_met():
    result = pipeplan.run(SMALL / "pressure-driven-fire/study.toml")
    assert [work["year"] for work in result.rows("works")] == [2030]
    assert result.cost == pytest.approx(424_375, abs=1)
    assert any("all demand delivered" in warning for warning in result.warnings)


def test_no_tank_newly_runs_empty_and_the_plan_is_that_of_brute_force():
    short = {"horizon.end": 2036}
    result = pipeplan.run(tank_study(loss=8), short, project="pipeplan.db")
    emptied = [each.message for each in result.baselines[0].violations if each.place == "T"]
    assert "tank T runs empty at" in emptied[0]
    assert_epanet_agrees(result, "net.inp", 5)

    def cost_if_the_tank_lasts(first, second):
        for t in range(7):
            old = 120 - 8 * t
            Path("try.inp").write_text(
                TANK.replace("1500 150 120", f"1500 150 {150 if first <= t else old}").replace(
                    "900 150 120", f"900 150 {150 if second <= t else old}"
                )
            )
            with RawEpanet("try.inp") as epanet:
                if epanet.day()[1][:, -1].min() <= 48.01:
                    return np.inf
        years = {"P1": first, "P2": second}
        controls = {
            "controls.committed": {pipe: 2030 + t for pipe, t in years.items() if t < 7},
            "controls.barred": {pipe: True for pipe, t in years.items() if t == 7},
        }
        loose = {"limits": {}, "brief": True, "optimizer.name": "worst-first"}
        return pipeplan.run("study.toml", short | controls | loose).cost

    best = min(itertools.starmap(cost_if_the_tank_lasts, itertools.product(range(8), repeat=2)))
    assert result.works and result.cost == pytest.approx(best)


def test_growth_a_fire_and_whole_life_work_beside_the_day():
    fire = {"min_pressure_m": 10, "hydrants": ["A"], "fire_flow_m3s": 0.01}
    study = tank_study(demand_growth=0.01, demand_factor=0.98, cases={"fire": fire})
    result = pipeplan.run(study, {"horizon.whole_life": True}, project="pipeplan.db")
    assert result.status != "infeasible" and result.works
    heads = exported_day(result, 2039, demand_factor=0.98 * 1.01**9)[1]
    assert heads[:, -1].min() > 48.01 and "DURATION 24:00:00" in Path("year.inp").read_text()
    assert "over 24 hours with demand × 0.98 and in 1 further case" in str(result.view.facts)


def test_a_tank_that_no_works_can_keep_is_named_with_its_cause():
    result = pipeplan.run(
        tank_study(demand_growth=0.08), {"horizon.end": 2035, "optimizer.max_evaluations": 5}
    )
    assert result.status == "infeasible"
    assert "No works can keep tank T from running empty" in result.out_of_reach
    assert "Demand has grown" in result.out_of_reach


def test_what_fails_today_is_set_aside_and_hides_nothing():
    sick = TANK.replace("[RESERVOIRS]", "HILL 80 0.1\nFAR 10 1\n[RESERVOIRS]").replace(
        "[PIPES]", "SMALL 30 0.2 0 4 2\n[PIPES]\nP5 A HILL 10 100 120\nP6 SMALL FAR 10 100 120"
    )
    result = pipeplan.run(tank_study(sick))
    assert result.status != "infeasible" and result.works
    assert not result.baselines[0].feasible
    label, said = result.view.facts[0]
    assert label == "The model today"
    for place in ("tank running empty (SMALL at 0:10)", "cut off (FAR", "zero pressure (HILL"):
        assert place in said


def test_a_check_of_one_moment_warns_that_the_day_fails_and_that_rules_are_left_out():
    folder = SMALL / "rule-lowers-prv-in-evening"
    result = pipeplan.run(folder / "study.toml", {"limits": {"min_pressure_m": 20}})
    said = " ".join(result.warnings)
    assert "1 rule cannot act" in said and "fails over a whole day" in said
    assert "in 2056 junction C is 3.33 m too low at 18:00" in said
    passing = pipeplan.run(folder / "study.toml", {"limits": {"min_pressure_m": 10}})
    assert "fails over a whole day" not in " ".join(passing.warnings)


def test_hours_need_a_limit_and_a_model_that_lasts():
    assert "no limit to check" in faults(tank_study(), {"limits": {"hours": 24}})[0]
    assert "744" in faults(tank_study(hours=10_000))[0]
    drained = TANK.replace("R A 1500 150 120", "R A 1500 150 120 0 CLOSED")
    assert "fails at every junction" in faults(tank_study(drained))[0]


@pytest.mark.parametrize(("duration", "hours"), [(0, None), (6, 6), (168, 168), (500, 168)])
def test_new_checks_the_day_of_a_model_that_has_one(duration, hours):
    Path("net.inp").write_text(TANK.replace("DURATION 24", f"DURATION {duration}"))
    assert command("new", "renewal", "town", "--network", "net.inp").returncode == 0
    assert (f"\nhours = {hours} " if hours else "\n# hours =") in Path(
        "town/study.toml"
    ).read_text()


def test_new_does_not_roughen_plastic():
    smooth = TANK.replace(" 120\n", " 0.0025\n").replace(" 50 100\n", " 50 0.0025\n")
    Path("net.inp").write_text(smooth + "HEADLOSS D-W\n")
    command("new", "renewal", "town", "--network", "net.inp")
    assert '"unknown" = 0,' in Path("town/study.toml").read_text()


def test_a_town_of_a_thousand_pipes_holds_all_day():
    study = write_quick_town(years=6)
    limits = {"limits.demand_factor": 1, "limits.min_pressure_m": 35}
    result = pipeplan.run(study, limits, project="pipeplan.db")
    assert result.status != "infeasible" and result.works
    assert_epanet_agrees(result, "town.inp", 35)


@needs_shared
@pytest.mark.parametrize(
    ("name", "model", "most"),
    [
        ("net3", "Net3", 17_796_933),
        pytest.param("c-town", "C-Town", 9_305_989, marks=pytest.mark.slow),
        pytest.param("net6", "Net6", 120e6, marks=pytest.mark.slow),
    ],
)
def test_real_networks_hold_all_day(name, model, most):
    result = pipeplan.run(SHARED / f"studies/whole-day-{name}/study.toml", project="pipeplan.db")
    assert result.status == "feasible" and result.cost <= most
    assert_epanet_agrees(result, SHARED / f"networks/{model}.inp", 28)


def test_a_slow_models_baselines_are_checked_in_a_few_years_and_its_plan_in_all(monkeypatch):
    study, years = tank_study(loss=0.1), {"horizon.start": 2030, "horizon.end": 2044}
    usual = pipeplan.run(study, years)
    monkeypatch.setattr("pipeplan_renewal.pressure.checks._MANY_PIPES", 1)
    slow = pipeplan.run(study, years)
    assert (slow.cost, slow.rows("years")) == (usual.cost, usual.rows("years"))
    whole, sampled = usual.baselines[0], slow.baselines[0]
    checked = {t: margin for t, margin in enumerate(sampled.margins_m) if margin is not None}
    assert checked == {t: whole.margins_m[t] for t in (0, 10, 14)}
    assert (whole.feasible, sampled.feasible) == (True, None)
    assert "pressure checked in 3 years" in dict(slow.view.facts)["Against repair only"]


@pytest.mark.slow
@pytest.mark.parametrize("model", shared_files("networks/*.inp"))
def test_any_model_goes_through_new_to_a_plan_or_to_why_there_is_nothing_to_check(model):
    assert command("new", "renewal", "town", "--network", model).returncode == 0
    start = tomllib.loads(Path("town/study.toml").read_text("utf-8"))["horizon"]["start"]
    shorter = "--set", f"horizon.end={start + 4}", "--set", "optimizer.first_feasible=true"
    done = command("run", "town", *shorter)
    reasons = ("no junction draws water", "fails at every junction")
    assert done.returncode == 0 or any(each in " ".join(done.stderr.split()) for each in reasons)
