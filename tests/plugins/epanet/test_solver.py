from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from pipeplan import Loading
from support import NETWORK, SHARED, RawEpanet, needs_shared, read_inp, shared_files


@pytest.mark.parametrize("path", shared_files("networks/*.inp"))
def test_agrees_with_epanet_on_the_file_as_it_is(path):
    state = pipeplan.solve(read_inp(path.read_bytes()))
    assert state.converged
    if path.name not in ("GoYang.inp", "ky11.inp"):  # which EPANET refuses, and gets wrong
        with RawEpanet(path) as raw:
            assert np.nanmax(np.abs(state.heads_m - raw.heads_m())) < 0.002
        assert np.isnan(state.heads_m).sum() <= max(5, len(state.heads_m) / 500)


def assert_pumps_give_their_power(network, state):
    for place, pump in enumerate(network.pumps, len(network.pipes)):
        start, end = state.heads_m[list(network.link_ends()[place])]
        if state.open[place]:
            assert 9.802 * state.flows_m3s[place] * (end - start) == pytest.approx(
                pump.power_kw, rel=2e-3
            )


@needs_shared
@pytest.mark.parametrize("name", ["GoYang.inp", "ky11.inp"])
def test_where_epanet_fails_the_pumps_still_obey_physics(name):
    network = read_inp((SHARED / "networks" / name).read_bytes())
    state = pipeplan.solve(network)
    assert_pumps_give_their_power(network, state)
    assert any("before it has converged" in w for w in state.warnings) == (name == "ky11.inp")


def test_a_power_pump_in_si_gives_its_stated_power():
    network = read_inp(NETWORK + "[RESERVOIRS]\nW 5\n[PUMPS]\nU W A POWER 6\n")
    state = pipeplan.solve(network)
    assert state.open.all()
    assert_pumps_give_their_power(network, state)


def test_no_convergence_is_said():
    state = pipeplan.solve(
        read_inp(NETWORK.replace(" 100 ", " 0.0001 ").replace(" 150 ", " 0.0001 "))
    )
    assert not state.converged
    assert "did not converge" in state.warnings[0]


def test_junctions_behind_a_closed_pipe_have_no_head():
    state = pipeplan.solve(read_inp(NETWORK + "[STATUS]\nP3 CLOSED\nP4 CLOSED\n"))
    assert np.isnan(state.heads_m).tolist() == [False, False, True, False]
    assert "1 junction: C" in state.warnings[0]


def test_a_later_moment_equals_epanets_own_simulation():
    # With no tank, a steady state at a time must equal the extended run at that time.
    network = read_inp(
        NETWORK.replace("R 50", "R 50 RIVER")
        + "[PATTERNS]\n1 0.5 1 1.4 0.9 0.7\nRIVER 1 1.1\n"
        + "[TIMES]\nDURATION 30\nSTART CLOCKTIME 10 PM\nPATTERN START 1\n"
        + "[CONTROLS]\nLINK P4 OPEN AT TIME 5\nLINK P4 CLOSED AT TIME 2\n"
        + "LINK P2 CLOSED AT CLOCKTIME 6 AM\nLINK P2 OPEN AT CLOCKTIME 11 AM\n"
    )
    with RawEpanet("model.inp") as raw:
        raw.call("initH", 10)
        for hour in range(31):
            assert raw.call("runH") == hour * 3600
            state = pipeplan.solve(network, loading=Loading(hour * 3600))
            assert state.heads_m == pytest.approx(raw.call("getnodevalues", 10), abs=1e-3)
            raw.call("nextH")


def test_solves_have_no_history_and_leave_no_files():
    network = read_inp(NETWORK)
    solver = pipeplan.Registry().find(pipeplan.Solver, "epanet")()
    with closing(solver.open(network, Loading())) as model:
        first = model.solve().heads_m
        changed = model.solve(roughness=np.full(4, 60.0), diameters_mm=np.full(4, 200.0)).heads_m
        assert model.solve().heads_m.tolist() == first.tolist()
    # By hand: P1 carries all 15 L/s.
    assert 50 - changed[0] == pytest.approx(10.667 * 900 * (0.015 / 60) ** 1.852 / 0.2**4.871, 1e-3)
    assert [path.name for path in Path().iterdir()] == ["model.inp"]


@pytest.mark.parametrize(("law", "roughness"), [("H-W", 110), ("D-W", 0.5), ("C-M", 0.012)])
@pytest.mark.parametrize("flow_lps", [0.1, 20])
def test_our_friction_laws_are_epanets(law, roughness, flow_lps):
    network = read_inp(
        f"[JUNCTIONS]\nA 0 {flow_lps}\n[RESERVOIRS]\nR 99\n[PIPES]\nP R A 900 150 {roughness}\n"
        f"[OPTIONS]\nUNITS LPS\nHEADLOSS {law}\n"
    )
    loss = pipeplan.friction_loss_m(law, flow_lps / 1000, 900, 150, roughness)
    assert loss == pytest.approx(99 - pipeplan.solve(network).heads_m[0], rel=2e-3)
