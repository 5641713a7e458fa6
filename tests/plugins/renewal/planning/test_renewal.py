import numpy as np
import pytest

import pipeplan
from pipeplan_renewal.pressure.sensitivity import Layout, Sensitivity
from support import NETWORK, PIPES, STUDY, WITH_NETWORK, faults, read_inp, write_study

NO_BREAKS = {"model": "exponential", "rate_per_km": 0, "growth": 0}
ONE_PIPE = {
    "net.inp": "[JUNCTIONS]\nA 10 20\n[RESERVOIRS]\nR 60\n[PIPES]\nP1 R A 1000 150 100\n"
    "[PATTERNS]\n1 0.5 1.5\n[OPTIONS]\nUNITS LPS\n",
    "pipes.csv": "id,installed,material\nP1,1960,CI\n",
}


def loss_m(flow_m3s, roughness):
    return 10.667 * 1000 * (flow_m3s / roughness) ** 1.852 / 0.15**4.871


def test_a_pipe_is_renewed_in_the_last_year_that_holds_pressure_at_peak_demand():
    # C falls by 2 a year from 100. The limit is met down to C = 93, so 2034 (C = 92) is too late.
    limits = {"min_pressure_m": 50 - loss_m(0.03, 93)}
    result = pipeplan.run(
        write_study(ONE_PIPE, **WITH_NETWORK | {"limits": limits}, breakage=NO_BREAKS)
    )
    assert [(work.pipe, work.year) for work in result.works] == [("P1", 2034)]
    assert result.status == "optimal"
    margin = loss_m(0.03, 93) - loss_m(0.03, 100)
    assert result.years[0].min_pressure_margin_m == pytest.approx(margin, abs=0.002)
    assert [baseline.violations[0].year for baseline in result.baselines] == [2034, 2034]
    assert pipeplan.run("study.toml", {"optimizer.name": "economic-life"}).works == result.works


def test_limits_that_cannot_be_met_are_named_with_place_and_year():
    limits = {"min_pressure_m": 50 - loss_m(0.03, 93)}
    study = write_study(ONE_PIPE, **WITH_NETWORK | {"limits": limits})
    result = pipeplan.run(study, {"money.budget": 1000})
    first = result.violations[0]
    assert (result.status, result.works) == ("infeasible", [])
    assert (first.limit, first.place, first.year) == ("limits.min_pressure_m", "A", 2034)
    assert first.amount == pytest.approx(loss_m(0.03, 92) - loss_m(0.03, 93), abs=0.002)


def test_a_maximum_pressure_can_forbid_a_renewal_that_pays():
    study = write_study(ONE_PIPE, **WITH_NETWORK, costs=STUDY["costs"] | {"damage_per_break": 1e6})
    assert pipeplan.run(study).works
    assert not pipeplan.run(study, {"limits.max_pressure_m": 51 - loss_m(0.03, 100)}).works


def test_a_junction_already_short_gets_the_allowance_and_is_reported():
    limits = {"min_pressure_m": 45, "allowance_m": 0.7, "time": "0:00"}
    result = pipeplan.run(
        write_study(ONE_PIPE, **WITH_NETWORK | {"limits": limits | {"demand_factor": 2}})
    )
    assert f"A at {50 - loss_m(0.02, 100):.1f} m" in result.warnings[0]
    assert result.baselines[0].violations[0].year == 2032
    assert loss_m(0.02, 98) - loss_m(0.02, 100) < 0.7 < loss_m(0.02, 96) - loss_m(0.02, 100)


def test_roughness_height_grows_in_a_darcy_weisbach_model():
    model = ONE_PIPE["net.inp"].replace("150 100", "150 {}") + "HEADLOSS D-W\n"
    study = write_study(
        ONE_PIPE | {"net.inp": model.format(0.5)},
        **WITH_NETWORK | {"roughness": {"model": "height", "growth_mm_per_year": 0.1}},
        breakage=NO_BREAKS,
        interventions={"replace": {"roughness": 0.02}},
    )
    last = pipeplan.run(study, {"limits.min_pressure_m": 5}).years[-1]
    aged = pipeplan.solve(read_inp(model.format(1.4)), loading=pipeplan.Loading(3600))
    assert last.min_pressure_margin_m == pytest.approx(aged.heads_m[0] - 15, abs=1e-5)


def test_pumping_takes_the_networks_flow_at_average_demand():
    study = write_study(ONE_PIPE, **WITH_NETWORK, benefits={"pumping": {"price_per_kw_year": 1e5}})
    result = pipeplan.run(study, {"horizon.end": 2030})
    saved_kw = 9.8 * 0.02 * 10.64 * 1000 * 0.02**1.852 / 0.15**4.87 * (100**-1.852 - 150**-1.852)
    assert result.cost_by_item["pumping benefit"] == pytest.approx(-1e5 * saved_kw, rel=1e-5)


def test_leakage_is_shared_by_breaks_and_pressure():
    leakage = {"price_per_m3": 1, "share_now": 0.3, "share_allowed": 0.1, "pressure_exponent": 2}
    rates = {"model": "exponential", "rate_per_km": {"PVC": 0, "default": 0.1}, "growth": 0}
    study = write_study(network="net.inp", benefits={"leakage": leakage}, breakage=rates)
    settings = {"horizon.end": 2030, "limits.must_renew": ["P2"], "money.budget": 70_000}
    a, b, c = pipeplan.solve(read_inp(NETWORK)).heads_m[:3] - [10, 14, 18]
    weights = np.array([900 * a**2, 700 * ((a + b) / 2) ** 2, 600 * ((a + c) / 2) ** 2])
    saved = 0.2 * 0.015 * 365 * 86400 * weights[1] / weights.sum()
    assert pipeplan.run(study, settings).cost_by_item["leakage benefit"] == pytest.approx(-saved)


def test_worst_first_takes_pipes_in_order_of_breaks_per_km():
    study = write_study(optimizer={"name": "worst-first"})
    result = pipeplan.run(study, {"money.budget": 140_000, "costs.damage_per_break": 2e5})
    # P2 and P1 break most, but 70,000 and 135,000 do not fit in one year; P3's 60,000 does.
    expected = [("P2", 2030), ("P3", 2030), ("P1", 2031), ("P4", 2032)]
    assert [(w.pipe, w.year) for w in result.works] == expected
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_mismatches_between_register_model_and_prices_are_counted():
    pipes = PIPES.replace("P4,2005,PVC,100", "X,2005,PVC,400").replace("150,900", "150,500")
    said = " ".join(pipeplan.check(write_study({"pipes.csv": pipes}, **WITH_NETWORK)).warnings)
    for part in (
        "1 pipe that the network lacks (X)",
        "1 network pipe that it lacks (P4)",
        "1 pipe whose length_m is over 5 % from the network's (P1)",
    ):
        assert part in said
    assert "the 1 pipe outside" in said


def test_a_register_of_other_ids_is_refused():
    study = write_study({"pipes.csv": PIPES.replace("\nP", "\nX")}, **WITH_NETWORK)
    assert "none of its IDs" in faults(study)[0]


def test_the_peak_is_that_of_all_patterns_together():
    model = NETWORK.replace("A 10 4", "A 10 9 X").replace("B 14 6", "B 14 6 Y")
    assert read_inp(model + "[PATTERNS]\nX 1 2\nY 1 1 3\n").peak_time_s() == 5 * 3600


@pytest.mark.parametrize(
    "fitting",
    [
        "[RESERVOIRS]\nW 5\n[PUMPS]\nU W B POWER 3",
        "[RESERVOIRS]\nW 5\n[PUMPS]\nU W B HEAD C\n[CURVES]\nC 0 60\nC 5 50\nC 12 20",
        "[JUNCTIONS]\nD 0 0\nE 0 3\n[PIPES]\nP5 D E 500 80 100\n[VALVES]\nV C D 100 PRV 20",
        "[JUNCTIONS]\nD 0 0\n[PIPES]\nP5 D W 500 80 100\n"
        "[RESERVOIRS]\nW 5\n[VALVES]\nV C D 100 PSV 15",
        "[EMITTERS]\nC 1",
    ],
)
def test_sensitivities_equal_finite_differences(fitting):
    network = read_inp(NETWORK + fitting)
    layout, own = Layout(network), np.array([pipe.roughness for pipe in network.pipes])
    model = pipeplan.Registry().find(pipeplan.Solver, "epanet")().open(network, pipeplan.Loading())
    state = model.solve()
    sensitivity, junctions = Sensitivity(layout, state, own), np.arange(layout.junctions)
    for pipe, per_loss in enumerate(sensitivity.per_loss(junctions)):
        rougher = own * np.where(np.arange(len(own)) == pipe, 0.999, 1)
        extra = sensitivity.friction_m[pipe] * (0.999**-1.852 - 1)
        moved = (model.solve(roughness=rougher).heads_m - state.heads_m)[junctions]
        assert per_loss == pytest.approx(moved / extra, abs=0.01)
    model.close()
