"""A utility's own programme: priced as given, and set beside the best plan for its money."""

import itertools
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import pipeplan
from support import SHARED, command, needs_shared, write_study

PIPES = """\
ASSET,installed,material,diameter_mm,length_m,group
007,1935,CI,100,300,
P2,1920,CI,100,200,
P3,1985,DI,100,350,Elm St
P4,2005,PVC,100,400,Elm St
P5,1925,CI,100,150,
"""
LAID = {"007": 1935, "P2": 1920, "P3": 1985, "P4": 2005, "P5": 1925}
LENGTH = {"007": 300, "P2": 200, "P3": 350, "P4": 400, "P5": 150}
REPLACE = {"material": "PVC", "life": 80}
WHOLE_LIFE = {
    "horizon": {"start": 2030, "end": 2039, "whole_life": True},
    "interventions": {
        "replace": REPLACE | {"larger_sizes_mm": [200]},
        "reline": {"applies_to": ["CI"], "life": 30},
    },
}


def score(rows, **sections):
    pipes = {"file": "pipes.csv", "columns": {"id": "ASSET"}}
    study = write_study({"pipes.csv": PIPES, "own.csv": rows}, pipes=pipes, **sections)
    return pipeplan.score(study, "own.csv", project="p.db")


def works(result):
    return sorted((w.pipe, w.action, w.year) for w in result.works)


def by_hand(plan):
    """The cost of replacing these pipes in these years."""
    cost = 0.0
    for pipe, km in ((pipe, length / 1000) for pipe, length in LENGTH.items()):
        when = plan.get(pipe, 9999)
        for year in range(2030, 2040):
            age = year - (when if year > when else LAID[pipe])
            cost += 0.02 * km * np.exp(0.04 * age) * 24_000 / 1.04 ** (year - 2030)
        if pipe in plan:
            cost += 1e5 * km * (1.04 ** (2030 - when) - (1 - (2040 - when) / 80) / 1.04**10)
    return cost


def spend(plan, year):
    return sum(100 * LENGTH[pipe] for pipe, when in plan.items() if when == year)


def test_the_cost_the_saving_and_the_swap_are_those_of_brute_force():
    money = {"currency": "EUR", "discount_rate": 0.04, "budget": {2030: 50_000, 2032: 0}}
    result = score("pipe,year\nP4,2030\n", money=money)
    assert result.status == "feasible"
    assert result.cost == pytest.approx(by_hand({"P4": 2030}))

    # Its year has the programme's 40,000, and the next has the study's 50,000.
    years = itertools.product([None, 2030, 2031], repeat=5)
    plans = [{p: y for p, y in zip(LAID, each, strict=True) if y} for each in years]
    plans = [p for p in plans if spend(p, 2030) <= 40_000 and spend(p, 2031) <= 50_000]
    plans = [p for p in plans if {p.get("P3"), p.get("P4")} != {2030, 2031}]
    theirs = min(by_hand(p) for p in plans if p.get("P4") == 2030)
    rival = result.same_money
    assert (rival.until, rival.continued) == (2030, True)
    assert rival.programme_cost == pytest.approx(theirs)
    assert rival.saving == pytest.approx(theirs - min(map(by_hand, plans)))

    [swap] = result.swaps
    assert (swap.take_out_text, swap.put_in_text) == ("replace P4", "replace P2, P5")
    assert swap.gain == pytest.approx(result.cost - by_hand({"P2": 2030, "P5": 2030}))
    assert (swap.money_freed, swap.money_used) == (40_000, 35_000)
    with pipeplan.open_project("p.db") as store:
        assert pipeplan.explain(store, 1, "P4").reason == "given"
        assert "own.csv" in store.provenance(1).inputs


def test_where_streets_are_done_whole_a_swap_takes_out_a_whole_one():
    result = score("pipe,year\nElm St,2030\n", projects={"whole": True})
    [swap] = result.swaps
    assert [each.pipe for each in swap.take_out] == ["P3", "P4"]
    instead = {each.pipe: 2030 for each in swap.put_in}
    assert swap.gain == pytest.approx(by_hand({"P3": 2030, "P4": 2030}) - by_hand(instead))
    assert swap.money_used == spend(instead, 2030) > 0


def test_a_list_as_a_planner_types_it_is_read_and_what_was_assumed_is_told():
    rows = (
        "Our programme\n\nAsset;Planned year;Work\nelm\xa0st;2031;Replace\n7;1.4.2032;\nP3;2031;\n"
    )
    result = score(rows)
    assert works(result) == [
        ("007", "replace", 2032),
        *((p, "replace", 2031) for p in ("P3", "P4")),
    ]
    told = {note.problem: note.examples for note in result.data_quality}
    assert told["works listed twice"] == ("P3 on line 6",)
    assert told["IDs not written as in the register"] == ("7 as 007",)


def test_every_broken_limit_is_named_and_nothing_is_moved():
    result = score(
        "pipe,year\nP2,2031\nP3,2030\nP4,2033\nP5,2035\n",
        money={"currency": "EUR", "discount_rate": 0.04, "budget": 36_000},
        controls={"barred": {"P2": [2031]}, "committed": {"P5": 2034}},
    )
    assert [year for _, _, year in works(result)] == [2031, 2030, 2033, 2035]
    assert {(v.limit, v.place) for v in result.violations} == {
        ("controls.barred", "P2"),
        ("controls.committed", "P5"),
        ("group", "Elm St"),
        ("money.budget", "P4"),
    }
    assert result.status == "infeasible"
    assert "group" not in {v.limit for v in result.same_money.violations}


def test_the_command_exits_with_3_for_a_broken_limit():
    study = write_study({"own.csv": "pipe,year\nP1,2030\n"})
    done = command("score", study, "own.csv", "--set", "money.budget=10", "--json")
    assert (done.returncode, json.loads(done.stdout)["works"][0]["pipe"]) == (3, "P1")


def test_rows_that_cannot_be_priced_are_all_refused_by_line():
    rows = ["P9,2030,,", "P2,2050,,", "P2,2030,paint,", "P2,,,", "P2,2031,,300", "P5,2030,,"]
    rows += ["P5,2035,,", "P4,2030,reline,"]
    interventions = WHOLE_LIFE["interventions"]
    with pytest.raises(pipeplan.InputError) as error:
        score("\n".join(["pipe,year,action,new_diameter_mm", *rows]), interventions=interventions)
    causes = {fault.line: fault.cause for fault in error.value.faults}
    expected = {2: "no pipe", 3: "outside", 4: "not an intervention", 5: "blank", 6: "not a size"}
    expected |= {8: "only one", 9: "cannot have 'reline'"}
    assert causes.keys() == expected.keys()
    assert all(words in causes[line] for line, words in expected.items())
    with pipeplan.open_project("p.db") as store:
        assert not store.runs()


def test_exports_with_sizes_and_later_works_score_as_they_were_and_list_the_pipe_as_it_then_is():
    rows = "pipe,year,action,new_diameter_mm\nP2,2030,reline,\nP2,2033,replace,200\n"
    first = score(rows + "P2,2038,replace,200\n", **WHOLE_LIFE)
    for file in ("plan.csv", "plan.xlsx"):
        with pipeplan.open_project("p.db") as store:
            pipeplan.export(store, 1, file)
        again = pipeplan.score("study.toml", file)
        assert (again.cost, again.works) == (first.cost, first.works)
    head, *listed = openpyxl.load_workbook("plan.xlsx")["Works list"].values
    at = head.index("Old material")
    assert [row[at : at + 4] for row in listed] == [
        ("CI", 100, None, None),
        ("CI", 100, "PVC", 200),
        ("PVC", 200, "PVC", 200),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["town", pytest.param("kitchener", marks=needs_shared)])
def test_a_full_plans_export_scores_its_own_cost(name):
    study = SHARED / "studies/kitchener/renewal.toml"
    study = pipeplan.write_example(name, Path("town")) if name == "town" else study
    plan = pipeplan.run(study, project="p.db")
    with pipeplan.open_project("p.db") as store:
        pipeplan.export(store, 1, "plan.csv")
    scored = pipeplan.score(study, "plan.csv")
    assert (scored.status, scored.cost) == ("feasible", pytest.approx(plan.cost, rel=1e-12))
    assert 0 <= scored.same_money.saving <= plan.cost - plan.lower_bound + 1
