import itertools
import random
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeplan
from pipeplan_design.optimizers.continuous_sizing import fit_prices
from support import NETWORK, SHARED, RawEpanet, faults, needs_shared, toml

PRICES = {80: 20, 100: 26, 150: 41, 200: 70}
QUICK = {"optimizer.effort_s": 0.1}


def write_design(model=NETWORK, **sections):
    Path("net.inp").write_text(model)
    Path("sizes.csv").write_text(
        "diameter_mm,cost_per_m\n" + "".join(f"{d},{c}\n" for d, c in PRICES.items())
    )
    study = {
        "kind": "design",
        "network": "net.inp",
        "catalogue": "sizes.csv",
        "money": {"currency": "EUR"},
    }
    study |= {"limits": {"min_pressure_m": 20}} | sections
    Path("study.toml").write_text("".join(f"{k} = {toml(v)}\n" for k, v in study.items()))
    return "study.toml"


def brute_force(lengths, keeps):
    with RawEpanet("net.inp") as raw:
        every = sorted(
            itertools.product(PRICES, repeat=len(lengths)),
            key=lambda d: np.dot(lengths, [PRICES[s] for s in d]),
        )
        for sizes in every:
            for link, size in enumerate(sizes, start=1):
                raw.call("setlinkvalue", link, 0, size)
            if keeps(raw):
                return np.dot(lengths, [PRICES[size] for size in sizes])
    return None


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 10**6))
def test_small_designs_are_proven_and_equal_brute_force(seed):
    draw = random.Random(seed)
    model = draw.choice(
        [
            NETWORK,
            NETWORK,
            NETWORK.replace("P4 B C 400 100 100\n", ""),
            NETWORK + "[EMITTERS]\nC 0.3\n",
        ]
    )
    low = draw.uniform(5, 31)
    high = draw.uniform(37, 42)
    fast = draw.uniform(0.7, 3)
    fire = draw.uniform(1, 9)
    case = {"hydrants": ["B"], "fire_flow_m3s": fire / 1000, "min_pressure_m": 8}
    study = write_design(
        model,
        limits={
            "min_pressure_m": low,
            "max_pressure_m": high,
            "max_velocity_m_s": fast,
            "cases": {"fire": case},
        },
    )

    def keeps(raw):
        raw.call("setnodevalue", 2, 1, 6 + fire)
        in_fire = np.array(raw.heads_m()[:3]) - [10, 14, 18]
        raw.call("setnodevalue", 2, 1, 6)
        usual = np.array(raw.heads_m()[:3]) - [10, 14, 18]
        return (
            in_fire.min() >= 8
            and low <= usual.min()
            and usual.max() <= high
            and max(raw.call("getlinkvalues", 9)) <= fast
        )

    best = brute_force([900, 700, 600, 400][: 3 + ("P4" in model)], keeps)
    result = pipeplan.run(study, QUICK)
    assert (result.status, result.cost if best else None) == (
        "optimal" if best else "infeasible",
        pytest.approx(best),
    )


def test_kims_branched_design():
    result = pipeplan.run(pipeplan.write_example("branched", "."))
    assert (result.status, result.cost) == ("optimal", pytest.approx(449_213_214, rel=1e-5))
    assert result.boosters[0].head_m == pytest.approx(64.12, abs=0.005)
    split = [(p.pipe, p.diameter_mm, round(p.length_m)) for p in result.pipes if p.length_m < 999]
    assert split == [("2-3", 200, 90), ("2-3", 250, 910), ("4-7", 250, 672), ("4-7", 300, 328)]
    whole, smooth = (
        pipeplan.run("study.toml", {"optimizer.name": name}) for name in ("annealing", "nlp")
    )
    assert (whole.status, len(whole.pipes)) == ("optimal", 7)
    assert result.cost < whole.cost <= smooth.cost < 1.02 * result.cost


@needs_shared
@pytest.mark.parametrize(
    ("study", "cost"),
    [
        ("hanoi/study", 6_081_128),
        ("new-york/study", 38_637_600),
        ("goyang/study", 177_009_932),
        ("goyang/with-pump", 179_053_142),
    ],
)
@pytest.mark.slow
def test_the_best_known_costs(study, cost):
    result = pipeplan.run(SHARED / f"studies/design-{study}.toml", {"optimizer.effort_s": 3})
    assert (result.violations, result.cost) == ((), pytest.approx(cost, abs=1))


def test_two_loop_from_the_template_and_a_seed_gives_one_design():
    study, _ = pipeplan.new_study("design", ".")
    result, again = (pipeplan.run(study, {"optimizer.effort_s": 1}) for _ in range(2))
    assert (result.cost, result.status) == (419_000, "feasible")
    assert result.resilience == pytest.approx(0.153468, abs=2e-5)  # Wang et al. (2015)
    assert (again.pipes, again.evaluations) == (result.pipes, result.evaluations)
    assert pipeplan.run(study, {"optimizer.name": "nlp"}).cost < 470_000
    assert "needs a branched network" in faults(study, {"optimizer.name": "split-pipe"})[0]


def test_resilience_counts_a_pumps_power_as_by_hand():
    model = (
        "[JUNCTIONS]\nA 0 0\nB 5 10\n[RESERVOIRS]\nR 10\n[PIPES]\nP A B 1000 100 100\n"
        "[PUMPS]\nU R A HEAD K\n[CURVES]\nK 10 30\n[OPTIONS]\nUNITS LPS\n"
    )
    result = pipeplan.run(write_design(model), QUICK)
    loss = 10.667 * 1000 * 0.01**1.852 / (100**1.852 * 0.15**4.871)
    spare = 10 + 30 - 5 - 20  # the source and the pump, less the ground and the least pressure
    assert result.pipes[0].diameter_mm == 150
    assert result.resilience == pytest.approx((spare - loss) / spare, abs=1e-3)


def test_the_front_rises_and_a_design_can_be_picked_from_it():
    front = {"name": "front", "effort_s": 2}
    result = pipeplan.run(
        pipeplan.write_example("two-loop", "."), {"optimizer": front, "limits.min_resilience": 0.5}
    )
    assert (np.diff([(point.cost, point.resilience) for point in result.front], axis=0) > 0).all()
    assert result.front[-1].resilience > 0.9
    picked = next(point for point in result.front if point.resilience >= 0.5)
    assert (result.cost, result.resilience) == pytest.approx((picked.cost, picked.resilience))


@pytest.mark.parametrize("optimizer", ["annealing", "split-pipe"])
def test_lifetime_energy_buys_a_larger_pipe(optimizer):
    model = (
        "[JUNCTIONS]\nA 0 20\n[RESERVOIRS]\nR 0\n[PIPES]\nP A R 1000 100 100\n[OPTIONS]\nUNITS "
        "LPS\n"
    )
    study = write_design(
        model, boosters={"P": {"cost_per_m_head": 10}}, optimizer={"name": optimizer}
    )
    energy = {"price_per_kwh": 0.2, "years": 20, "discount_rate": 0, "efficiency": 0.8}
    plain, result = pipeplan.run(study), pipeplan.run(study, {"energy": energy})
    head = 20 + 10.667 * 1000 * (0.02 / 100) ** 1.852 / 0.2**4.871
    assert [pipe.diameter_mm for pipe in result.pipes] == [200] > [plain.pipes[0].diameter_mm]
    assert result.cost_by_item["energy"] == pytest.approx(
        9.80665 * 0.02 * head / 0.8 * 8760 * 0.2 * 20, rel=1e-4
    )


def test_only_the_chosen_pipes_are_sized():
    result = pipeplan.run(write_design(size=["P3", "P2"], limits={"min_pressure_m": 19}), QUICK)
    assert [pipe.pipe for pipe in result.pipes] == ["P2", "P3"]
    assert result.cost == sum(pipe.length_m * PRICES[pipe.diameter_mm] for pipe in result.pipes)


def test_a_junction_that_no_size_serves_is_named():
    result = pipeplan.run(write_design(limits={"min_pressure_m": 33}), QUICK)
    assert (result.status, result.violations[0].place) == ("infeasible", "C")
    assert "Even with the largest sizes, junction C" in result.warnings[0]


def test_prices_are_fitted():
    sizes = np.array([100.0, 200, 300, 500])
    assert fit_prices(sizes, 7 + 900 * (sizes / 1000) ** 1.5) == pytest.approx((7, 900, 1.5))


@pytest.mark.parametrize(
    ("sections", "said"),
    [
        ({"size": ["P9"]}, "no pipe P9"),
        ({"limits": {}}, "limits.min_pressure_m: this is missing"),
        ({"pumps": {"U": {"power_kw": [1], "cost_per_kw": 1}}}, "no pump U"),
    ],
)
def test_bad_settings_are_explained(sections, said):
    assert said in faults(write_design(**sections))[0]


@pytest.mark.parametrize("optimizer", ["split-pipe", "annealing"])
def test_a_prohibitive_price_changes_nothing(optimizer):
    study, overrides = pipeplan.write_example("branched", "."), {"optimizer.name": optimizer}
    before = pipeplan.run(study, overrides)
    Path("catalogue.csv").write_text(Path("catalogue.csv").read_text() + "500,1e13\n")
    after = pipeplan.run(study, overrides)
    assert (after.status, after.cost) == ("optimal", pytest.approx(before.cost))
