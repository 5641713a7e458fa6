import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeplan
from design_support import PRICES, QUICK, write_design
from support import NETWORK, SHARED, RawEpanet, faults, needs_shared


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
