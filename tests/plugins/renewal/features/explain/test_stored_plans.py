"""What reads a stored plan, where a pipe has several works."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import pipeplan
from support import NETWORK, PIPES, STUDY, WITH_NETWORK, RawEpanet, write_study
from ui_driver import journey, opened, stored
from whole_life.town_answers import EIGHT_PIPES

LINED = {"applies_to": ["CI"], "effective_age": 20, "life": 12, "roughness": 130}
WHOLE_LIFE = {
    "horizon": {"start": 2030, "end": 2069, "whole_life": True, "costed_years": 120},
    "service_life": {"years": {"CI": 100, "DI": 55, "PVC": 80}},
    "interventions": STUDY["interventions"] | {"reline": LINED},
}
P2_LINED = {"controls": {"committed": {"P2": {"year": 2031, "action": "reline"}}}}
MAPPED = {"net.inp": NETWORK + "[COORDINATES]\nR 0 0\nA 1 0\nB 2 0\nC 2 1\n"}


def planned(files=None, **sections):
    return pipeplan.run(write_study(files, **WHOLE_LIFE | sections), project="pipeplan.db")


def ask(question, *arguments, **options):
    with pipeplan.open_project("pipeplan.db") as store:
        return question(store, *arguments, **options)


def explained(result, pipe):
    answer = ask(pipeplan.explain, result.run, pipe)
    return answer, dict(answer.view.facts)[f"Why: {answer.reason}"]


def path_of(result, pipe):
    return [(work["action"], work["year"]) for work in result.rows("works") if work["pipe"] == pipe]


def test_an_explanation_has_the_known_path_past_the_horizon_and_the_known_cost():
    result = pipeplan.run(EIGHT_PIPES, {"horizon.end": 2066}, project="pipeplan.db")
    with pipeplan.open_project("pipeplan.db") as store:
        run = pipeplan.StoredRun(store, result.run)
        answers = {f"M{n}": run.explain(f"M{n}") for n in range(1, 9)}
    works = [(w["action"], w["year"], w["after_horizon"]) for w in answers["M6"].rows("works")]
    assert works[:2] == [("reline", 2057, False), ("burst", 2097, True)]
    assert (answers["M6"].pays_for_itself, answers["M3"].pays_for_itself) == (True, None)
    assert {each.reason for each in answers.values()} == {"economics"}
    costs = [
        each.rows("options")[each.year - 2027][each.action] if each.year else each.repair_only_cost
        for each in answers.values()
    ]
    assert sum(costs) == pytest.approx(160_986.77, abs=0.01)


def test_the_reason_names_the_target_and_the_zone_that_need_the_work():
    wards = zip(PIPES.splitlines(), ["ward", "east", "east", "west", "west"], strict=True)
    result = planned(
        {"pipes.csv": "".join(f"{line},{ward}\n" for line, ward in wards)},
        targets={"mean_age": {"max": 500}, "backlog_km": {"max": 0, "by": "ward"}},
    )
    answer, why = explained(result, "P3")  # laid in 1985 for 55 years
    assert (answer.reason, answer.year, answer.years_left) == ("target", 2041, 10)
    assert "the backlog length target would be missed" in why
    assert "In 2041, backlog length in ward west would be 0.6 km over its target of 0 km" in why


def test_a_work_done_before_its_target_needs_it_says_why():
    budget = {"2030": 1e6, "2039": 0, "2043": 1e6}
    result = planned(money=STUDY["money"] | {"budget": budget}, targets={"backlog_km": {"max": 0}})
    answer, why = explained(result, "P3")
    assert (answer.reason, answer.year) == ("target", 2038)
    assert "It could wait until 2041, but that year's budget is taken." in why


def test_the_reason_is_for_the_later_work_where_that_is_what_moved():
    (_, (_, cheapest)) = path_of(planned(**P2_LINED), "P2")
    budget = {"2030": 1e6, str(cheapest): 0, str(cheapest + 1): 1e6}
    result = planned(**P2_LINED, money=STUDY["money"] | {"budget": budget})
    _, why = explained(result, "P2")
    assert f"After reline in 2031, replace in {cheapest} would be" in why
    assert "is over a year's budget" in why


def test_a_draw_agrees_with_its_scenario_run_directly():
    # Every first work is committed, and none is worth doing again within the costed years.
    fixed = {
        "horizon": WHOLE_LIFE["horizon"] | {"costed_years": 50},
        "controls": {"committed": {"P1": 2032, "P2": 2030, "P3": 2040, "P4": 2060}},
        "costs": STUDY["costs"] | {"per_project": 900},
    }
    factors = {"break_factor": 1.2, "works_factor": 1.1, "break_cost_factor": 0.8}
    ranges = {f"uncertainty.{key}": [value, value] for key, value in factors.items()}
    answer = ask(pipeplan.uncertainty, planned(**fixed).run, ranges | {"uncertainty.replans": 0})
    direct = planned(**fixed, scenario=factors)
    assert answer.rows("percentiles")[0]["p50"] == pytest.approx(direct.cost)


def test_costs_after_the_horizon_scale_and_each_target_moves_with_its_own_factor():
    study = {
        "horizon": WHOLE_LIFE["horizon"] | {"end": 2044},
        "interventions": STUDY["interventions"],
        "controls": {"barred": {"P2": True}},  # so it is in the backlog from 2041, at 70,000
        "indicators": {"lost": {"model": "quantity", "per_break": 10}},
    }
    backlog = {"backlog": {"max": 70_000 * 1.075}}
    years = planned(**study, targets=backlog).rows("years")
    most_lost = max(year["indicators"]["lost"] for year in years)
    targets = backlog | {
        "lost": {"max": most_lost * 1.2},
        "spend": {"min": "today"},
        "mean_age": {"max": 500},
    }
    result = planned(**study, targets=targets)
    answer = ask(pipeplan.uncertainty, result.run, {"uncertainty.replans": 0})
    missed = {each["limit"]: each["missed_percent"] for each in answer.rows("chances")}
    assert missed.pop("spend target", 0) == 0
    assert missed == pytest.approx({"backlog target": 25, "lost target": 10}, abs=1)

    doubled = {f"uncertainty.{key}_factor": [2, 2] for key in ("break", "works")}
    doubled |= {"uncertainty.break_cost_factor": [1, 1], "uncertainty.replans": 0}
    cost, saving, *_ = ask(pipeplan.uncertainty, result.run, doubled).rows("percentiles")
    repair_only = result.rows("baselines")[0]["cost"]
    assert (cost["p50"], cost["p50"] + saving["p50"]) == pytest.approx(
        (2 * result.cost, 2 * repair_only)
    )


def test_a_limit_of_today_moves_with_its_indicator_and_a_pipe_is_chosen_once_a_plan():
    result = planned(**P2_LINED, targets={"breaks": {"max": "today"}})
    assert len(path_of(result, "P2")) > 1
    answer = ask(pipeplan.uncertainty, result.run, {"uncertainty.replans": 1})
    assert [each["missed_percent"] for each in answer.rows("chances")] == [0]
    chosen = {each["pipe"]: each for each in answer.rows("chosen_works")}
    assert (chosen["P2"]["chosen_percent"], chosen["P2"]["latest"]) == (100, 2031)
    assert set(chosen) == {work["pipe"] for work in result.rows("works") if work["year"] < 2041}


def test_no_export_or_comparison_loses_or_doubles_a_work():
    result = planned(MAPPED, network="net.inp", **P2_LINED)
    works = sorted((work["pipe"], work["year"]) for work in result.rows("works"))
    (_, (_, second)) = path_of(result, "P2")
    for name in ("out.csv", "out.xlsx", "out.geojson"):
        ask(pipeplan.export, result.run, name)
    ask(pipeplan.export, result.run, "year.geojson", year=2031)

    rows = csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines())
    assert sorted((row["pipe"], int(row["year"])) for row in rows) == works
    assert openpyxl.load_workbook("out.xlsx")["Works"].max_row == 1 + len(works)
    whole, one_year = (
        [feature["properties"] for feature in json.loads(Path(name).read_text())["features"]]
        for name in ("out.geojson", "year.geojson")
    )
    listed = [w for pipe in whole if "year" in pipe for w in (pipe, *pipe.get("later_works", ()))]
    assert (len(whole), sorted((w["pipe"], w["year"]) for w in listed)) == (4, works)
    assert ("P2", "reline") in [(pipe["id"], pipe["action"]) for pipe in one_year]

    barred = {"controls": P2_LINED["controls"] | {"barred": {"P2": [second]}}}
    other = planned(MAPPED, network="net.inp", **barred)
    [change] = ask(pipeplan.compare, result.run, other.run).rows("changes")
    assert change["first"] == f"reline 2031 + replace {second}"
    assert change["second"] == f"reline 2031 + replace {path_of(other, 'P2')[1][1]}"


def test_the_model_of_a_year_has_the_plans_pressure_after_wear_and_a_larger_second_work():
    replace = STUDY["interventions"]["replace"] | {"larger_sizes_mm": [200]}
    lined = {"P1": {"year": 2030, "action": "reline"}}
    barred = {"P1": [*range(2031, 2036), *range(2037, 2040)], "P2": True, "P3": True, "P4": True}
    sections = WITH_NETWORK | {
        "roughness": {"model": "linear", "loss_per_year": {"CI": 0.5, "default": 0.2}},
        "horizon": WHOLE_LIFE["horizon"] | {"end": 2039},
        "limits": {"min_pressure_m": 10, "demand_growth": 0.09},
        "interventions": {"replace": replace, "reline": LINED | {"life": 3}},
        "controls": {"committed": lined, "barred": barred},
    }
    result = planned(**sections)
    _, second = (work for work in result.rows("works") if work["pipe"] == "P1")
    assert second["new_diameter_mm"] == 200
    margins = {year["year"]: year["min_pressure_margin_m"] for year in result.rows("years")}
    for year in (2033, 2034, second["year"] - 1, second["year"], 2039):
        ask(pipeplan.export, result.run, f"{year}.inp", year=year)
        with RawEpanet(f"{year}.inp") as epanet:
            epanet.call("setoption", 4, 1.09 ** (year - 2030))  # the demand multiplier
            pressures = [h - z for h, z in zip(epanet.heads_m(), (10, 14, 18), strict=False)]
        assert min(pressures) - 10 == pytest.approx(margins[year], abs=0.01)


@pytest.mark.slow
@journey
async def test_only_a_pipes_first_work_can_be_pinned():
    study = write_study(**WHOLE_LIFE | P2_LINED)
    pipeplan.run(study, project="pipeplan.db")
    async with opened(size=(160, 48)) as user:
        await user.sees("study")
        user.app.screen.navigator.show_result(user.app.screen, 1)
        await user.sees("Run 1: ")
        await user.press("slash", *"P2 replace", "enter", until="1 rows")
        await user.press("p", until="Only a pipe's first work can be pinned")
        await user.press("slash")
        await user.answer("P2 reline", "1 rows")
        await user.press("p", until="first work on P2 in which year")
        await user.answer("2033", "re-plan with: P2 in 2033")
        await user.press("r", until="Run 1 against run 2")
    assert path_of(stored(2), "P2")[0] == ("reline", 2033)
