import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeplan
from pipeplan_milp import plan_search
from reference import CONTROLS, random_study
from support import write_study

ALL_BUT_HYDRAULIC = list(CONTROLS)[:-3]
STUDIES = [
    (False, []),
    (True, []),
    *((name not in ALL_BUT_HYDRAULIC, [name]) for name in CONTROLS),
    (False, ["projects", "target", "budget_by_year", "excluded", "consequence"]),
    (True, ["projects", "growth", "fire"]),
]


@pytest.mark.parametrize(("network", "controls"), STUDIES, ids=str)
@settings(max_examples=settings().max_examples // 3)
@given(st.integers(0, 10**6))
def test_small_studies_agree_with_brute_force(network, controls, seed):
    reference = random_study(seed, network, controls)
    optimum, result = reference.optimum(), pipeplan.run("study.toml")
    assert result.cost == pytest.approx(reference.total(reference.plan_of(result)), rel=1e-9)
    if optimum is None:
        assert result.status == "infeasible"
        assert result.violations
    else:
        assert result.status == "optimal"
        assert result.cost == pytest.approx(optimum, rel=1e-6)
        assert result.lower_bound <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("network", [False, True])
@pytest.mark.parametrize("controls", [[], ["projects", "target"]], ids=str)
@settings(max_examples=settings().max_examples // 3)
@given(st.integers(0, 10**6))
def test_the_bound_holds_on_the_path_that_large_studies_take(network, controls, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan_search, "_SMALL", 0)
        patch.setattr(plan_search, "_FEW_ITEMS", 0)
        optimum = random_study(seed, network, controls).optimum()
        result = pipeplan.run("study.toml")
    if result.status == "infeasible":
        assert result.violations
    else:
        assert result.lower_bound <= optimum * (1 + 1e-9) <= result.cost * (1 + 2e-9)


def test_a_prohibitive_price_changes_nothing():
    rows = "".join(f"P{n},{1920 + 4 * n},CI,100,{100 + n * 137 % 600}\n" for n in range(14))
    pipes = f"id,installed,material,diameter_mm,length_m\n{rows}X,1950,CI,150,500\n"
    results = []
    for price in (1e5, 1e12):
        costs = f"diameter_mm,replace_per_m,repair_per_break\n100,100,4000\n150,{price},6000\n"
        study = write_study({"pipes.csv": pipes, "costs.csv": costs})
        overrides = {"targets.max_breaks_per_year": {2033: 1.5}, "costs.damage_per_break": 0}
        results.append(pipeplan.run(study, overrides))
    assert (results[1].status, results[1].cost) == ("optimal", pytest.approx(results[0].cost))
