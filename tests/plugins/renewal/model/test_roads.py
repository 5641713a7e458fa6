"""The road programme, whose years make works cheaper."""

import pytest

import pipeplan
from pipeplan_milp import plan_search
from support import faults, write_study
from whole_life.checks import assert_true_to_the_rules
from whole_life.optimum import by_brute_force
from whole_life.random_studies import tiny_study

SEEDS = [*range(2, 5), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(5, 30))]


@pytest.mark.parametrize("as_if_large", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("seed", SEEDS)
def test_small_studies_agree_with_brute_force(seed, as_if_large, monkeypatch):
    if as_if_large:
        monkeypatch.setattr(plan_search, "_SMALL", 0)
        monkeypatch.setattr(plan_search, "_FEW_ITEMS", 0)
    reference = tiny_study(seed, roads=True)
    best, result = by_brute_force(reference), pipeplan.run("study.toml")
    assert_true_to_the_rules(result, reference)
    if best is None:
        assert result.status == "infeasible"
    elif not as_if_large:
        assert result.status == "optimal"
        assert result.cost == pytest.approx(reference.total(best), rel=1e-6)
    elif result.status != "infeasible":
        assert result.lower_bound <= reference.total(best) + 1e-8 * abs(reference.total(best))


def study(rows, **keys):
    money = {"currency": "EUR", "discount_rate": 0.04, "budget": 60_000}
    return write_study({"roads.csv": rows}, roads={"file": "roads.csv", **keys}, money=money)


@pytest.mark.parametrize("optimizer", ["milp", "worst-first"])
def test_a_main_over_the_budget_fits_it_in_its_roads_year(optimizer):
    file = study("pipe,year,saving\nP2,2033,\nP2,2033,10%\nP9,2031,\nP1,,\n", saving=0.25)
    result = pipeplan.run(file, {"optimizer.name": optimizer})
    [work] = [work for work in result.works if work.pipe == "P2"]
    assert (work.year, work.capital_cost, work.road_saving) == (2033, 52_500, 17_500)  # of 70,000
    assert result.years[3].spend == 52_500
    assert "1 work" in dict(result.view.facts)["With roadworks"]
    assert sum(each.startswith("roads.csv: 1 row") for each in result.warnings) == 2


@pytest.mark.parametrize(
    ("rows", "keys", "said"),
    [
        ("pipe,year\nP1,2031\n", {}, "it does not say what is saved"),
        ("pipe,year\nP1,2031\n", {"saving": 25}, "Write 0.25 for 25 %"),
        ("pipe,year,saving\nP1,2031,25\n", {}, "'25' is not a share under 1"),
        ("pipe,year,saving\nP1,2031,\n", {}, "the cell is blank"),
    ],
)
def test_a_saving_must_be_stated_as_a_share(rows, keys, said):
    [fault] = faults(study(rows, **keys))
    assert said in fault
