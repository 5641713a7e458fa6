"""Score, uncertainty, update and the report, in a study that has rules on spending."""

from contextlib import closing
from pathlib import Path

import pytest

import pipeplan
from pipeplan_milp.bound import relaxation
from support import write_study


def town(pipes=30, **money):
    """Alike pipes, too young to be worth replacing."""
    rows = "".join(f"P{n},2000,CI,100,100\n" for n in range(pipes))
    return write_study(
        {"pipes.csv": "id,installed,material,diameter_mm,length_m\n" + rows},
        horizon={"start": 2030, "end": 2033, "whole_life": True, "keep_lives": True},
        money={"currency": "EUR", "discount_rate": 0.04, "budget": 60_000} | money,
        costs={"file": "costs.csv"},
        service_life={"years": 95},
        interventions={"replace": {"life": 80, "where": {"material": "CI"}, "min_diameter_mm": 80}},
        uncertainty={"draws": 20, "replans": 0},
        optimizer={"gap": 0.01},
        brief=True,
    )


def listed(works):
    Path("list.csv").write_text("pipe,year\n" + "".join(f"{p},{year}\n" for p, year in works))
    return "list.csv"


@pytest.mark.parametrize(
    "rule", [{"spend_at_least": 0.5}, {"most_change": 0.5, "spent_last_year": 60_000}]
)
@pytest.mark.parametrize("last", [2031, 2033])
def test_a_plans_own_works_are_not_beaten_by_dropping_its_rules(rule, last):
    study = town(carry_over=True, **rule)
    plan = pipeplan.run(study)
    works = [(work.pipe, work.year) for work in plan.works if work.year <= last]
    rival = pipeplan.score(study, listed(works)).same_money
    assert not rival.violations
    assert rival.cost == pytest.approx(plan.cost, rel=0.01)
    assert rival.saving <= 0.01 * plan.cost


def test_a_large_study_is_scored_by_way_of_its_cohorts(monkeypatch):
    study = town(carry_over=True, spend_at_least=0.5)
    works = [(work.pipe, work.year) for work in pipeplan.run(study).works]
    monkeypatch.setattr(relaxation, "_SAMPLE", 20)
    assert not pipeplan.score(study, listed(works)).same_money.violations


def test_a_floor_that_the_programme_misses_is_lifted_for_both():
    result = pipeplan.score(town(spend_at_least=0.9), listed([("P1", 2030)]))
    assert result.same_money.spend == 0 < result.same_money.saving
    assert "Neither is held to money.spend_at_least" in dict(result.view.facts)["Compared how"]


def test_what_follows_a_run_tells_of_its_rules():
    study = town(spend_at_least=0.5, most_change=0.5, carry_over=True)
    pipeplan.run(study, project="pipeplan.db")
    with closing(pipeplan.open_project("pipeplan.db")) as store:
        assert [each.limit for each in pipeplan.uncertainty(store, 1).chances] == ["budget"]
        warnings = " ".join(pipeplan.update(store, 1, "next").warnings)
        pipeplan.export(store, 1, "report.html")
    assert "About 60,000 EUR is unspent before 2031" in warnings
    assert "Set money.spent_last_year to the spend of 2030" in warnings
    report = Path("report.html").read_text("utf-8")
    assert "at most 60,000" not in report
    for said in ("what earlier years left", "At least 50 %", "in time after 2033", "80 mm or more"):
        assert said in report


def test_a_floor_that_digs_up_new_mains_is_warned_of():
    result = pipeplan.run(town(pipes=2, spend_at_least=0.1))
    assert len(result.works) == 4
    assert any("replaces 2 mains twice" in each for each in result.cautions)
    assert "100 % is there to keep spending even" in dict(result.view.facts)["Of the spend"]
