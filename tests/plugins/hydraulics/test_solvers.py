import json
import random
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import pipeplan
from support import NETWORK, SHARED, RawEpanet, command, needs_shared, read_inp

CLASSICAL = ["hardy-cross", "linear-theory", "newton", "content"]
FIXED = "0.025,0.022,0.022,0.021,0.021"


@pytest.mark.parametrize(
    ("options", "flows"),
    [
        ([], [67.03, 132.97, 41.22, 108.78, 24.19]),
        (["--friction-factor", FIXED], [65.24, 134.76, 42.11, 107.89, 26.87]),
    ],
)
def test_every_solver_gives_ahns_flows(options, flows):
    model = pipeplan.write_example("five-pipes", ".")
    solvers = json.loads(command("solve", model, "--solver", "all", "--json", *options).stdout)[
        "solvers"
    ]
    assert {each["solver"] for each in solvers} == {*CLASSICAL, "gradient", "epanet"}
    for each in solvers:
        found = [link["flow_m3s"] * 1000 for link in each["links"].values()]
        assert found == pytest.approx(flows, abs=0.01)
        assert each["head_difference_m"] < 1e-3
        assert len(each["residuals_m"]) == each["iterations"] * (each["solver"] in CLASSICAL)


def test_a_fixed_friction_factor_is_darcys_law_with_standard_gravity():
    network = read_inp(
        "[JUNCTIONS]\nA 0 100\n[RESERVOIRS]\nR 90\n[PIPES]\nP R A 1000 200 1\n[OPTIONS]\nUNITS LPS"
    )
    pipe = network.pipes[0].model_copy(update={"friction_factor": 0.02})
    loss = 0.02 * 1000 / 0.2 * (0.1 / (np.pi * 0.01)) ** 2 / (2 * 9.80665)
    for solver in ("epanet", "newton", "gradient"):
        state = pipeplan.solve(network.model_copy(update={"pipes": (pipe,)}), solver=solver)
        assert state.heads_m[0] == pytest.approx(90 - loss, abs=1e-4)


def random_network(seed):
    """A looped network in US units, where EPANET's constant-power pumps are right."""
    draw = random.Random(seed)
    law, rough = draw.choice([("H-W", (80, 150)), ("D-W", (0.01, 3)), ("C-M", (0.009, 0.015))])
    size = draw.randint(2, 25)
    ends = [(f"J{draw.randrange(n)}", f"J{n}", "OPEN") for n in range(1, size)]
    ends += [("R", "J0", "OPEN"), (f"J{draw.randrange(size)}", "T", "OPEN")]
    for _ in range(draw.randint(1, size)):
        status = draw.choice(["OPEN", "OPEN", "CV", "CLOSED"])
        ends.append((*(f"J{n}" for n in draw.sample(range(size), 2)), status))
    pumps = ["POWER 8", "HEAD One", "HEAD Three SPEED 1.1", "HEAD Many", "HEAD One SPEED 0.5"]
    lines = [
        "[JUNCTIONS]",
        *(f"J{n} 0 {draw.choice([0, 0.5, 20, 80])}" for n in range(size)),
        f"[RESERVOIRS]\nR 200\nW 60\n[TANKS]\nT {draw.uniform(170, 210)} "
        f"{draw.choice([0, 5, 5, 10])} 0 10 30",
        "[PIPES]",
        *(
            f"P{n} {a} {b} {draw.uniform(50, 3000)} {draw.choice([4, 6, 8, 16])} "
            f"{draw.uniform(*rough)} {draw.choice([0, 0, 5])} {status}"
            for n, (a, b, status) in enumerate(ends)
        ),
        f"[PUMPS]\nU W J{draw.randrange(size)} {draw.choice(pumps)}",
        "[CURVES]\nOne 300 150\nThree 0 220\nThree 300 160\nThree 500 70",
        "Many 0 260\nMany 100 240\nMany 300 160\nMany 900 10",
        f"[OPTIONS]\nUNITS GPM\nHEADLOSS {law}\n",
    ]
    return read_inp("\n".join(lines))


@pytest.mark.parametrize("solver", ["gradient", *CLASSICAL])
@given(st.integers(0, 10**6))
def test_random_looped_networks_have_epanets_heads(solver, seed):
    network = random_network(seed)
    state = pipeplan.solve(network, solver=solver)
    assume(state.converged or solver in ("gradient", "newton"))  # a check valve can stall the rest
    with RawEpanet("model.inp") as raw:
        heads, pumped = raw.heads_m(), raw.call("getlinkvalues", 8)[-1]
    assume(network.pumps[0].head_curve or pumped > 0.01)  # EPANET can wrongly shut a POWER pump
    assert state.converged
    assert state.heads_m == pytest.approx(heads, abs=0.02)


@needs_shared
@pytest.mark.parametrize(
    "name", ["two-loop", "hanoi", "new-york", "goyang", "modena", "balerma", "kl"]
)
def test_the_benchmarks_have_epanets_heads(name):
    network = pipeplan.read_network(SHARED / f"studies/design-{name}/network.inp", on_warning=id)
    if size := {"two-loop": 300, "hanoi": 900}.get(name):
        pipes = tuple(
            p.model_copy(update={"diameter_mm": size + 50 * (n % 4)})
            for n, p in enumerate(network.pipes)
        )
        network = network.model_copy(update={"pipes": pipes})
    right = pipeplan.solve(network).heads_m
    for solver in ["gradient", *(CLASSICAL if len(network.pipes) < 100 else ["newton"])]:
        state = pipeplan.solve(network, solver=solver)
        assert state.converged
        assert state.heads_m == pytest.approx(right, abs=0.002)


@given(st.integers(0, 10**6))
def test_a_batch_equals_epanet_on_absurd_designs_and_flags_the_rest(seed):
    network, context = random_network(seed), pipeplan.Context()
    draw = np.random.default_rng(seed)
    designs = pipeplan.Designs(
        draw.choice(
            [0, 10, 50, 150, 400, 3000], (11, len(network.pipes)), p=[0.04, 0.16, *[0.2] * 4]
        ),
        speeds=draw.uniform(0.8, 1.2, (11, 1)),
    )
    ours, right = (
        context.registry.find(pipeplan.Solver, name)()
        .open_batch(network, pipeplan.Loading(), context)
        .solve_many(designs)
        for name in ("gradient", "epanet")
    )
    spread = np.ptp(np.nan_to_num(ours.heads_m), axis=1)
    sane, tight = spread < 5e3, spread < 500  # under greater heads, EPANET's closed pipes leak
    both = tight & ours.converged & right.converged & (network.pumps[0].head_curve is not None)
    for found, heads in zip(ours.heads_m[both], right.heads_m[both], strict=True):
        draws = pipeplan.Loading().demands_m3s(network) > 0  # between check valves, others float
        assert found[draws] == pytest.approx(
            heads[draws], abs=0.02 + 5e-3 * np.ptp(np.nan_to_num(found))
        )
    assert ours.converged[designs.diameters_mm.all(axis=1) & sane].all()


def test_a_designs_heads_owe_nothing_to_its_batch():
    network = random_network(1)
    sizes = np.random.default_rng(0).choice([50, 150, 400], (9001, len(network.pipes)))
    heads = pipeplan.solve_many(network, diameters_mm=sizes)
    assert np.array_equal(heads[-3:], pipeplan.solve_many(network, sizes[-3:]))
    assert pipeplan.solve_many(network, sizes[:0]).shape == (0, len(network.junctions))


@pytest.mark.parametrize(
    "more", ["", "[JUNCTIONS]\nD 0 2\n[VALVES]\nV C D 100 PRV 12", "[EMITTERS]\nC 1"]
)
def test_solve_many_is_right_for_any_network(more):
    heads = pipeplan.solve_many(read_inp(NETWORK + more), [[200, 100, 100, 80], [200, 0, 100, 0]])
    read_inp(NETWORK.replace("900 150", "900 200").replace("400 100", "400 80") + more)
    with RawEpanet("model.inp") as raw:
        assert heads[0] == pytest.approx(raw.heads_m()[:-1], abs=0.002)
    assert np.isnan(heads[1]).nonzero()[0].tolist() == [1]


@pytest.mark.parametrize("sizes", [[[1, 2]], [[100, 100, -1, 100]], [[np.nan] * 4]])
def test_solve_many_refuses_bad_sizes(sizes):
    with pytest.raises(ValueError, match="diameters_mm must"):
        pipeplan.solve_many(read_inp(NETWORK), sizes)


@pytest.mark.parametrize("solver", ["gradient", *CLASSICAL])
def test_what_is_not_modelled_is_named(solver):
    network = read_inp(NETWORK + "[JUNCTIONS]\nD 0 2\n[VALVES]\nV9 C D 100 PRV 12")
    with pytest.raises(pipeplan.InputError, match=rf"{solver} does not model valves \(V9\)"):
        pipeplan.solve(network, solver=solver)


def test_a_method_that_runs_out_of_iterations_names_the_loop():
    solver = pipeplan.Registry().find(pipeplan.Solver, "linear-theory")(max_iterations=1)
    state = solver.open(read_inp(NETWORK), pipeplan.Loading()).solve()
    assert not state.converged
    assert "the loop through P4" in state.warnings[0]


def test_compiled_code_is_cached_and_only_the_kernel_imports_numba():
    pipeplan.solve(read_inp(NETWORK), solver="gradient")
    script = (
        "import sys, pipeplan; n = pipeplan.read_network('model.inp');"
        "pipeplan.solve(n, solver='newton'); print('numba' in sys.modules);"
        "pipeplan.solve_many(n, [100] * 4)"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("False\n", "")


def test_a_junction_behind_unbuilt_pipes_has_no_head():
    network = read_inp(NETWORK.replace("B 14 6", "B 14 0"))
    heads = pipeplan.solve_many(network, [[150, 0, 100, 0], [150, 0, 100, 100]])
    assert np.argwhere(np.isnan(heads)).tolist() == [[0, 1]]
