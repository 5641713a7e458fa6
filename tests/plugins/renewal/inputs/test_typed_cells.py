"""A study whose cells are as people type them gives what its clean twin gives."""

import tomllib
from pathlib import Path

import pytest

import pipeplan
from pipeplan import Context
from pipeplan._studies.building import study_of
from pipeplan_renewal.inputs.assembly import model_of, register_of
from support import PIPES, write_study

CASES = Path(__file__).with_name("typed_cells")


@pytest.mark.parametrize(
    ("case", "cost"),
    [
        ("no-street", 116_951),
        ("merged-cells", 134_506),
        ("future-years", 129_775),
        ("odd-spaces", 103_568),
        ("units-in-prices", 103_568),
    ],
)
def test_the_made_up_studies(case, cost):
    assert round(pipeplan.run(CASES / case / "study.toml").cost) == cost


def model(places, files=None, header="group", **sections):
    """Of four pipes, with these in a further column; and the warnings."""
    rows = zip(PIPES.splitlines(), [header, *places], strict=True)
    files = {"pipes.csv": "".join(f"{row},{place}\n" for row, place in rows)} | (files or {})
    context = Context()
    study = study_of(tomllib.loads(Path(write_study(files, **sections)).read_text()), context)
    made = model_of(study, register_of(study, context), context)
    context.stop_on_faults()
    return made, " ".join(context.warnings)


def barred_years(made, pipe):
    may = made.choices.first[pipe, 1:]
    return [year for year, can in zip(made.calendar, may, strict=True) if not can]


def test_placeholders_are_counted_and_are_no_street():
    made, said = model(["0", "0", "<Null>", "Ash Rd"])
    assert made.projects.group == ["", "", "", "Ash Rd"]
    assert "3 pipes whose group stands for none ('0' for P1" in said


@pytest.mark.parametrize(
    "controls",
    [
        {"barred": {"0": [2030]}},
        {"barred_table": "list.csv"},
        {"committed_table": "list.csv"},
        {"exclude": {"group": "0"}},
    ],
)
def test_a_street_that_the_study_names_is_real(controls):
    made, _ = model(["0", "0", "-", "-"], {"list.csv": "pipe,year\n0,2030\n"}, controls=controls)
    assert made.projects.group == ["0", "0", "", ""]
    assert barred_years(made, 0) and not barred_years(made, 2)


def test_roadworks_on_no_street_save_nothing():
    files = {"roads.csv": "pipe,group,year,saving\n,,,%\n,N/A,2031,25\n-,ASH  RD,Jun-32,40\n"}
    made, said = model(["N/A", "N/A", "Ash Rd", "ash\xa0rd"], files, roads={"file": "roads.csv"})
    clean = {"roads.csv": "group,year,saving\nAsh Rd,2032,0.4\n"}
    twin, _ = model(["", "", "Ash Rd", "Ash Rd"], clean, roads={"file": "roads.csv"})
    assert repr(made.costs.roads) == repr(twin.costs.roads) != "None"
    assert "1 row naming no pipe or group (N/A on line 3)" in said


@pytest.mark.parametrize(
    ("header", "zones"), [("ward", ["Old Town"]), ("class", ["0", "Old Town"])]
)
def test_zones(header, zones):
    targets = {"breaks": {"max": 9, "by": header}}
    made, _ = model(["Old  Town", "OLD\xa0TOWN", "0", "Unknown"], None, header, targets=targets)
    assert made.targets[0].zones.names == zones


def test_exclusions_and_classes_ignore_odd_spaces():
    owners = ["The  Region", "the\xa0region", "0", "N/A"]
    made, _ = model(owners, None, "owner", controls={"exclude": {"owner": "The Region"}})
    assert made.choices.excluded.tolist() == [True, True, False, False]
    consequence = {"column": "owner", "classes": {"The Region": 5, "0": 7}}
    _, said = model(owners, None, "owner", consequence=consequence)
    assert "1 pipe with no owner (P4)" in said


def test_short_years_in_the_register_and_in_commitments_are_to_come():
    files = {"list.csv": "pipe,year,action\nP2,Jun-31,REPLACE\n"}
    controls = {"committed_table": "list.csv"}
    made, _ = model(["31/12/32", "", "", ""], files, "no_dig_until", controls=controls)
    assert barred_years(made, 0) == [2030, 2031, 2032]
    assert set(made.calendar) - set(barred_years(made, 1)) == {2031}


@pytest.mark.parametrize("row", ["P1,2031-2033", "p1,2031 to 33", "ASH RD,31-33"])
def test_a_bar_holds_for_all_of_a_span_of_years(row):
    files = {"list.csv": f"pipe,year\n{row}\n"}
    made, _ = model(["Ash Rd", "", "", ""], files, controls={"barred_table": "list.csv"})
    assert barred_years(made, 0) == [2031, 2032, 2033]


@pytest.mark.parametrize(
    ("key", "years"), [("barred_table", '"2031, 2033"'), ("committed_table", "2031-2033")]
)
def test_further_years_in_a_cell_are_not_passed_over(key, years):
    with pytest.raises(pipeplan.InputError, match="has more than one year"):
        model([""] * 4, {"list.csv": f"pipe,year\nP1,{years}\n"}, controls={key: "list.csv"})


def test_prices_by_inches_must_say_so():
    prices = "diameter_mm,replace_per_m,repair_per_break\n4,100,4000\n8,200,6000\n"
    with pytest.raises(pipeplan.InputError, match="4 to 8, cannot be millimetres"):
        model([""] * 4, {"prices.csv": prices}, costs={"file": "prices.csv"})


def test_works_done_may_be_dated_up_to_the_plans_start():
    done = "pipe,year,material,diameter_mm\nP1,Jun-29,N/A,DN200\nP2,Jun-98,pvc,8 in\n"
    made, _ = model([""] * 4, {"done.csv": done}, done="done.csv")
    assert made.pipes.installed[:2].tolist() == [2029, 1998]
    assert made.pipes.material[:2].tolist() == ["CI", "PVC"]
    assert made.pipes.diameter_mm[:2] == pytest.approx([200, 203.2])
