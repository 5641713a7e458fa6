"""Hindsight: nothing later reaches the plan, and the breaks are counted as by hand."""

import json
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from support import command, faults, write_study
from ui_driver import journey, opened

SINCE = {"hindsight_since": 2013}
STUDY = {
    "breaks": "breaks.csv",
    "retired": "retired.csv",
    "breakage": {"model": "fitted"},
    "money": {"currency": "EUR", "discount_rate": 0.04, "budget": {"2030": 60_000, "2033": 90_000}},
    "optimizer": {"name": "risk-ranked"},
}


def town(seed_of_later, by_position=False):
    """The same up to 2012, whatever the seed. Gives the files, and the breaks."""
    past, later = np.random.default_rng(0), np.random.default_rng(seed_of_later)
    laid = [past.integers(1930, 1990) if n % 9 else "" for n in range(80)]  # some are undated
    laid += list(later.integers(2013, 2022, 40 * seed_of_later))
    pipes = ["id,installed,material,diameter_mm,length_m,no_dig_until,WKT"]
    for n, year in enumerate(laid):
        y = 100 * (n % 80) + (n >= 80) * 5  # a later main lies nearer the breaks than the old one
        size, bar = "" if n % 7 == 0 else 100 if n < 80 else 200, later.integers(2013, 2030)
        pipes.append(f'P{n},{year},CI,{size},100,{bar},"LINESTRING (0 {y}, 100 {y})"')
    breaks = [
        (past.integers(80) // past.integers(1, 4), past.integers(2000, 2013)) for _ in range(150)
    ]
    breaks += [
        (later.integers(80), later.integers(2013, 2023)) for _ in range(150 * seed_of_later**3)
    ]
    log = [f"50,{100 * n + 4},{year}" if by_position else f"P{n},{year}" for n, year in breaks]
    retired = ["id,installed,retired,material,diameter_mm,length_m", "R,1950,2005,CI,100,300"]
    retired += [f"R{n},1950,{2013 + n},CI,100,9000" for n in range(3 * seed_of_later - 3)]
    files = {
        "pipes.csv": pipes,
        "breaks.csv": ["x,y,date" if by_position else "pipe,date", *log],
        "retired.csv": retired,
    }
    return {name: "\n".join(lines) for name, lines in files.items()}, breaks


@pytest.mark.parametrize("by_position", [False, True])
def test_nothing_from_that_year_on_reaches_the_plan(by_position):
    first = pipeplan.run(write_study(town(1, by_position)[0], **STUDY), SINCE)
    files = town(2, by_position)[0] | {"list.csv": "pipe,year\nP70,2014\n"}
    settled = {"committed": {"P5": 2015}, "barred": {"P1": True}, "committed_table": "list.csv"}
    second = pipeplan.run(write_study(files, **STUDY, controls=settled, done="list.csv"), SINCE)
    assert first.works and (second.works, second.cost) == (first.works, first.cost)
    assert any("leaves out done, controls.committed," in each for each in second.warnings)


def test_the_breaks_avoided_are_those_after_the_year_of_the_first_work():
    files, breaks = town(1)
    study = write_study(files, **STUDY)
    result = json.loads(command("hindsight", study, "--since", "2013", "--json").stdout)
    done = {work["pipe"]: work["year"] for work in result["works"]}
    plan, *rivals = result["hindsight"]
    assert plan["breaks_avoided"] == sum(year > done.get(f"P{n}", 9999) for n, year in breaks) > 0
    assert [each["name"] for each in rivals] == ["oldest-first", "past-breaks"]
    assert [each["spend"] for each in rivals] == pytest.approx([plan["spend"]] * 2, rel=0.02)
    assert [year["budget"] for year in result["years"][2:4]] == [60_000, 90_000]
    assert result["hindsight_period"]["breaks_judged"] == 150


def test_a_stored_run_opens_again_and_the_plans_report_takes_it_in():
    study = write_study(town(1)[0], **STUDY)
    past, plan = (pipeplan.run(study, each, project="p.db") for each in (SINCE, {}))
    with pipeplan.open_project("p.db") as store:
        assert pipeplan.explain(store, past.run, "P1").view.facts
        for run in (past, plan):
            assert not pipeplan.export(store, run.run, "report.html")
            assert "A plan made in 2013 would have avoided" in Path("report.html").read_text(
                "utf-8"
            )


def test_too_few_records_are_refused():
    assert "needs break records" in faults(write_study(), SINCE)[0]
    study = write_study(town(1)[0], **STUDY)
    for year in (2002, 2021):
        assert "Use --since 2003 to 2020" in faults(study, {"hindsight_since": year})[0]


@journey
async def test_a_key_on_the_first_screen_asks_for_the_year():
    write_study(town(1)[0], **STUDY)
    async with opened(size=(160, 48)) as user:
        await user.sees("study.toml")
        await user.press("v", until="which past year")
        await user.answer("2013", "A plan made in 2013")
