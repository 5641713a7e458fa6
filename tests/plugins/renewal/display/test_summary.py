"""What a renewal result says of its plan: totals, targets, indicators and cautions."""

from pathlib import Path

import pytest

import pipeplan
from pipeplan.wording import briefly
from support import command, write_quick_town, write_study

WHOLE_LIFE = {"horizon": {"start": 2030, "end": 2069, "whole_life": True}}
LIVES = {"service_life": {"years": {"CI": 100, "DI": 85, "PVC": 90}}}
HOLD_BACKLOG = {"targets": {"backlog_km": {"max": "today"}}}
CHEAP_BREAKS = {"costs.damage_per_break": 0, "breakage.rate_per_km": 0.002}
SLOW, HORIZON = "far too slowly", "The horizon may be deciding"


def run(overrides=None, **sections):
    return pipeplan.run(write_study(**sections), overrides)


def cautions(result):
    return {words for words in (SLOW, HORIZON) if any(words in w for w in result.warnings)}


def test_a_plan_that_leaves_old_pipes_to_the_future_gets_both_cautions():
    result = run(CHEAP_BREAKS)
    assert (result.works, cautions(result)) == ([], {SLOW, HORIZON})


def test_a_whole_life_plan_that_holds_its_backlog_gets_neither():
    result = run(CHEAP_BREAKS | {"money.budget": 140_000}, **WHOLE_LIFE, **LIVES, **HOLD_BACKLOG)
    facts = dict(result.view.facts)
    assert cautions(result) == set()
    assert result.spend_shares["for_a_target"] == pytest.approx(1)
    assert facts["Of the spend"] == "0 % pays for itself; 100 % is there for a target"
    assert "kept, at a cost of about" in facts["Target"]
    assert "repair only misses the backlog length target in 2041" in facts["Against repair only"]
    chart = next(each for each in result.view.charts if each.title == "Backlog km")
    assert [set(each.y) for each in chart.series if each.style == "limit"] == [{0}]


def test_young_pipes_are_not_renewed_too_slowly():
    assert SLOW not in cautions(run(CHEAP_BREAKS, service_life={"years": 300}))


def test_too_few_costed_years_get_a_number_that_is_enough():
    result = run({"horizon.costed_years": 40}, **WHOLE_LIFE)
    said = next(each for each in result.warnings if HORIZON in each)
    enough = int(said.rpartition("= ")[2].rstrip("."))
    assert HORIZON not in cautions(run({"horizon.costed_years": enough}, **WHOLE_LIFE))


def test_works_that_wait_for_the_budget_to_end_are_pointed_out():
    result = run({"money.budget": 1000, "horizon.end": 2034}, **WHOLE_LIFE)
    assert any(HORIZON in each and "works to 2035" in each for each in result.warnings)


def test_a_missed_target_comes_with_what_would_do():
    result = run({"money.budget": 80_000}, **WHOLE_LIFE, **LIVES, **HOLD_BACKLOG)
    facts = dict(result.view.facts)
    assert "missed, first in 2061" in facts["Target"]  # P1 costs 135,000, and is 100 in 2060
    assert 135_000 <= result.budget_that_would_do <= 140_000
    assert f"a budget of {result.budget_that_would_do:,.0f} EUR" in facts["What would do"]


def test_committed_works_that_do_not_pay_are_set_apart():
    result = run(controls={"committed": {"P4": 2030}})
    spend = sum(work.capital_cost for work in result.works)
    assert result.spend_shares["committed"] == pytest.approx(40_000 / spend)
    assert sum(result.spend_shares.values()) == pytest.approx(1)


def test_a_whole_life_cost_names_all_its_years_and_any_intervention():
    costs = "diameter_mm,replace_per_m,CIPP_per_m,repair_per_break\n100,900,20,4000\n"
    interventions = {"replace": {"life": 80}, "CIPP": {"life": 50}}
    result = run(files={"costs.csv": costs}, interventions=interventions, **WHOLE_LIFE)
    facts = dict(result.view.facts)
    assert f"2030 to 2229: {round(result.cost_within_horizon, -3):,.0f} by 2069" in facts["Cost"]
    assert " Apply CIPP to " in result.view.headline and facts["Works"].startswith("CIPP ")


def test_each_indicator_is_in_a_table_for_the_plan_and_the_baselines():
    result = run(**WHOLE_LIFE, **LIVES, indicators={"plan": {"per_break": 2}})
    rows = {(row["plan"], row["year"]): row for row in result.rows("indicators_by_year")}
    assert rows["repair only", 2069]["backlog_km"] == pytest.approx(1.6)  # the cast iron
    assert rows["this plan", 2035]["plan_"] == pytest.approx(2 * result.years[5].breaks)
    decade = result.indicators_by_decade[0]
    assert decade.spend == pytest.approx(sum(year.spend for year in result.years[:10]) / 10)
    assert decade.ivi == result.years[9].indicators["ivi"]


def test_a_target_that_keeps_works_going_hides_neither_caution():
    pipes = "id,installed,material,diameter_mm,length_m\n"
    pipes += "".join(f"P{number},{1950 + number % 50},CI,100,100\n" for number in range(100))
    sections = {"horizon": {"start": 2030, "end": 2049}, "targets": {"spend": {"min": {"2045": 1}}}}
    result = run(CHEAP_BREAKS, files={"pipes.csv": pipes}, **sections)
    assert [work.year for work in result.works] == [2045, 2046, 2047, 2048, 2049]
    assert cautions(result) == {SLOW, HORIZON}
    assert any("a cycle of 400 years" in each for each in result.warnings)


def test_a_target_with_room_to_spare_shapes_no_year():
    targets = {"breaks": {"max": 1000}, "renewed_km": {"min": 0.6}}
    settings = {"targets": targets, "limits": {}, "optimizer.gap": 0.02}
    result = pipeplan.run(write_quick_town(), settings)
    slack, tight = result.targets
    assert (slack.binding_years, slack.binding, slack.cost) == (0, [], 0)
    assert tight.binding_years > 10 and tight.cost > 0


def test_todays_backlog_is_that_before_the_first_years_works():
    result = run({"costs.damage_per_break": 2e5}, service_life={"years": 80})
    assert result.years[0].indicators["backlog_km"] == 0  # P2, 700 m of 1940, is renewed at once
    assert dict(result.view.facts)["Backlog"].startswith("0.7 km past its life now, 0.0 km in")


def test_benefits_are_shown_apart_from_what_works_and_breaks_cost():
    leakage = {"price_per_m3": 5, "share_now": 0.4, "share_allowed": 0.05, "supply_m3s": 0.05}
    result = pipeplan.run(write_study(benefits={"leakage": leakage}), project="p.db")
    saved = -result.cost_by_item["leakage benefit"]
    assert saved > -result.cost > 0
    outlay = f"{briefly(result.cost + saved)} EUR"
    rest = f"the leakage benefit is {briefly(saved)}, for a net gain of {briefly(-result.cost)}"
    assert (
        dict(result.view.gist)["Cost"] == f"{outlay} for works and breaks, at present value; {rest}"
    )
    assert result.view.tiles[0][1] == outlay
    assert command("export", "1", "--project", "p.db", "--to", "plan.html").returncode == 0
    page = Path("plan.html").read_text("utf-8")
    assert f"cost {outlay} in today" in page
    assert rest in page
