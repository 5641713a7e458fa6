"""Rules on spending, lives kept after the horizon, and works that suit."""

import os
from contextlib import closing

import numpy as np
import pytest

import pipeplan
from support import SHARED, faults, needs_shared, slow, write_study
from whole_life.checks import assert_true_to_the_rules
from whole_life.optimum import by_brute_force, by_milp
from whole_life.random_studies import programme_study

MORE = int(os.environ.get("EXAMPLES", "40"))
LIVES = {"years": {"CI": 95, "DI": 50, "PVC": 80}}
WHOLE_LIFE = {"start": 2030, "end": 2039, "whole_life": True}


def seeds(quick, more):
    return [*range(quick), *map(slow, range(quick, quick + more))]


def town(**money):
    """120 short pipes, few of which are worth replacing soon."""
    random = np.random.default_rng(0)
    rows = (
        f"P{n},{random.integers(1925, 2000)},CI,100,{random.integers(30, 200)}\n"
        for n in range(120)
    )
    return write_study(
        {"pipes.csv": "id,installed,material,diameter_mm,length_m\n" + "".join(rows)},
        horizon=WHOLE_LIFE,
        money={"currency": "EUR", "discount_rate": 0.04, "budget": 60_000} | money,
        costs={"file": "costs.csv"},
        service_life=LIVES,
        optimizer={"gap": 0.005},
    )


@pytest.mark.parametrize("seed", seeds(10, 2 * MORE))
def test_tiny_studies_agree_with_brute_force(seed):
    reference = programme_study(seed, 4)
    best, result = by_brute_force(reference), pipeplan.run("study.toml", {"brief": True})
    assert_true_to_the_rules(result, reference)
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert result.cost == pytest.approx(reference.total(best), rel=1e-4)


@pytest.mark.parametrize("seed", seeds(2, MORE // 2))
def test_larger_studies_agree_with_a_milp_over_all_paths(seed):
    reference = programme_study(seed, [20, 40, 120][seed % 3])
    answer, result = by_milp(reference, gap=2e-3), pipeplan.run("study.toml", {"brief": True})
    assert_true_to_the_rules(result, reference)
    assert (result.status == "infeasible") == (answer is None)
    if answer:
        known = reference.total(answer[0])
        assert result.lower_bound <= known + 1e-8 * abs(known)
        assert answer[1] - 1e-6 * abs(known) <= result.cost <= known + 0.01 * abs(known)


@needs_shared
@pytest.mark.parametrize(
    ("name", "bound", "known"),
    [
        ("keep-lives", 17_579_920, 17_581_661),
        ("spend-at-least", 17_807_282, 17_812_650),
        ("most-change", 17_632_833, 17_654_158),
        ("carry-over", 17_295_823, 17_295_914),
    ],
)
def test_the_programme_town(name, bound, known):
    result = pipeplan.run(SHARED / f"studies/programme-town/{name}.toml", {"brief": True})
    assert 0.9999 * bound <= result.lower_bound <= known
    assert bound - 1 <= result.cost <= 1.001 * known
    assert result.baselines[0].cost == pytest.approx(23_015_919, abs=1)


def test_what_even_spending_costs_is_told_and_explains_a_work():
    free = pipeplan.run(town())
    even = pipeplan.run(town(spend_at_least=0.9), project="pipeplan.db")
    assert min(year.spend for year in free.years) < 54_000 <= min(y.spend for y in even.years)
    assert free.even_spending_cost is None
    assert even.even_spending_cost == pytest.approx(
        even.cost - free.cost, abs=0.01 * free.cost
    )  # the gap
    assert "adds about" in dict(even.view.facts)["Even spending"]
    early = next(work for work in even.works if not work.pays_for_itself)
    with pipeplan.open_project("pipeplan.db") as store:
        said = str(pipeplan.explain(store, even.run, early.pipe).view.facts)
    assert "Why: even spending" in said


def test_the_what_if_estimate_moves_the_floor_with_the_budget():
    result = pipeplan.run(town(spend_at_least=0.9), project="pipeplan.db")
    more = {"money.budget": 90_000}
    with (
        pipeplan.open_project("pipeplan.db") as store,
        closing(pipeplan.StoredRun(store, result.run)) as run,
    ):
        figures = {each.label: each.value for each in run.estimate(more).figures}
    planned = pipeplan.run("study.toml", more)
    assert figures["Spend a year"] >= 0.999 * 81_000
    assert figures["Whole-life cost"] == pytest.approx(planned.cost, rel=0.01)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("rule", [{"spend_at_least": 0.8}, slow({"carry_over": True})])
def test_the_least_budget_keeps_the_rules(rule, split):
    study = town(**rule)
    keys = {"targets.backlog_km.max": "today", "projects.split_dear_mains": split, "brief": True}
    least = pipeplan.least_value(study, "money.budget", keys, tolerance=0.05)
    assert pipeplan.run(study, keys | {"money.budget": least}).status != "infeasible"
    assert pipeplan.run(study, keys | {"money.budget": 0.7 * least}).proven_infeasible


def test_a_floor_that_cannot_be_spent_is_named():
    money = {"currency": "EUR", "discount_rate": 0.04, "budget": 1e6, "spend_at_least": 0.5}
    result = pipeplan.run(write_study(money=money))
    assert result.proven_infeasible and "money.spend_at_least" in [c.limit for c in result.conflict]
    assert "under the least of 500,000" in result.violations[0].message


def test_carried_money_pays_for_a_work_dearer_than_a_year():
    money = {"currency": "EUR", "discount_rate": 0.04, "budget": 50_000, "carry_over": True}
    result = pipeplan.run(write_study(money=money, limits={"must_renew": ["P1"]}))
    (work,) = (each for each in result.works if each.pipe == "P1")
    assert result.status == "optimal" and work.capital_cost == 135_000 and work.year >= 2032
    assert (np.cumsum([year.spend - 50_000 for year in result.years]) <= 0).all()


def test_what_falls_due_after_the_end_is_shown_and_a_wave_is_warned_of():
    lives = {"years": {"CI": 105, "DI": 200, "PVC": 200}}
    study = write_study(horizon=WHOLE_LIFE, service_life=lives, controls={"barred": {"P2": True}})
    result = pipeplan.run(study, {"costs.damage_per_break": 0, "breakage.growth": 0})
    due = {each.year: each for each in result.due_after_horizon}
    assert list(due) == list(range(2040, 2060)) and not result.works
    # P2 was laid in 1940, so it is first past its 105 years in 2046.
    assert (due[2046].length_km, due[2046].capital_cost) == pytest.approx((0.7, 70_000))
    assert sum(each.length_km for each in due.values()) == pytest.approx(0.7)
    assert dict(result.view.facts)["After 2039"].startswith("0.7 km fall due by 2059")
    assert any("wave" in each and "keep_lives" in each for each in result.cautions)


def test_keeping_lives_needs_lives_and_a_whole_life():
    assert "service lives" in faults(write_study(horizon=WHOLE_LIFE | {"keep_lives": True}))[0]
    assert "whole_life" in faults(write_study(), {"horizon.keep_lives": True})[0]


def test_an_undersized_main_comes_back_at_the_standard_size_and_its_price():
    keys = {"interventions.replace.new_min_diameter_mm": 150, "limits.must_renew": True}
    works = {work.pipe: work for work in pipeplan.run(write_study(), keys).works}
    assert (works["P2"].new_diameter_mm, works["P2"].capital_cost) == (150, 700 * 150)
    assert (works["P1"].new_diameter_mm, works["P1"].capital_cost) == (None, 900 * 150)


def test_a_where_that_names_no_column_or_no_value_is_told():
    study = write_study()
    assert "WARD" in faults(study, {"interventions.replace.where": {"WARD": "1"}})[0]
    result = pipeplan.run(study, {"interventions.replace.where": {"material": ["ci", "XX"]}})
    assert {work.material for work in result.works} == {"CI"}
    assert any("no pipe's material is XX" in each for each in result.warnings)
