from pathlib import Path

import pytest

import pipeplan
from support import PIPES, faults, write_study

EVERY = {"must_renew": True}


def works(text, **sections):
    result = pipeplan.run(write_study({"pipes.csv": text}, limits=EVERY, **sections))
    return {work.pipe: work for work in result.works}, result


def test_inches_feet_and_dates_are_converted():
    source = {"file": "pipes.csv", "columns": {"diameter_in": "SIZE", "length_ft": "LEN"}}
    found, _ = works("id,installed,SIZE,LEN\nA,3/4/1961,6,1000\nB,1950,150 mm,20 m\n", pipes=source)
    sizes = {name: (w.installed, w.diameter_mm, w.length_m) for name, w in found.items()}
    assert sizes == {"A": (1961, 152.4, 304.8), "B": (1950, 150, 20)}


def test_gaps_are_filled_from_the_same_material_marked_and_counted():
    found, result = works(PIPES + "P5,1950,CI,150,10\nP6,,CI,,10\nP7,1950,CI,100,\n")
    assert (found["P6"].installed, found["P6"].diameter_mm) == (1950, 150)
    assert [name for name, work in found.items() if work.filled] == ["P6"]
    assert [(note.problem, note.count, note.examples) for note in result.data_quality] == [
        ("pipes with no length", 1, ("P7",)),
        ("pipes with no installation date", 1, ("P6",)),
        ("pipes with no diameter", 1, ("P6",)),
    ]


def test_inches_taken_for_millimetres_are_refused():
    study = write_study({"pipes.csv": "id,installed,diameter_mm,length_m\nA,1960,6,100\n"})
    assert "inches to diameter_in" in faults(study)[0]


def test_new_sees_inches_and_feet_and_finds_the_break_logs_columns():
    Path("mains.csv").write_text(
        "FacilityID,InstallDate,Diameter,Length\nA,1960,8,500\nB,1970,6,90\n"
    )
    Path("log.csv").write_text("No,Break Date,Main\n1,2020-01-02,B\n2,2021-01-02,B\n")
    study, _ = pipeplan.new_study("forecast", "out", pipes="mains.csv", breaks="log.csv")
    pipes = {p.pipe: (p.diameter_mm, p.length_m, p.past_breaks) for p in pipeplan.run(study).pipes}
    assert pipes == {"A": (203.2, 152.4, 0), "B": (152.4, 27.432, 2)}


def test_every_break_that_is_left_out_is_counted():
    log = "pipe,date\nP1,2011\nP1,1999\nX,2012\nP4,2003\nP2,\n"
    breaks = {"file": "log.csv", "since": 2000, "until": 2020}
    notes = pipeplan.check(write_study({"log.csv": log}, breaks=breaks)).data_quality
    assert [note.examples for note in notes] == [("P2",), ("P1",), ("X",), ("P4",)]


@pytest.mark.parametrize(
    ("pipes", "overrides", "said"),
    [
        (PIPES, {"money.budget": 80_000}, "1 pipe dearer to replace than a year's budget (P1)"),
        (PIPES, {"breakage.growth": {"Cast iron": 0.05, "default": 0.01}}, "names Cast iron"),
        ("id,installed,diameter_mm,length_m,Status\nA,1960,100,9,Abandoned\n", {}, "out of use"),
    ],
)
def test_likely_slips_are_warned_of(pipes, overrides, said):
    assert said in " ".join(pipeplan.check(write_study({"pipes.csv": pipes}), overrides).warnings)


@pytest.mark.parametrize("label", ["Total", "합계", "Yhteensä", "TOTAL LENGTH:"])
def test_a_row_of_totals_is_no_pipe(label):
    clean = pipeplan.run(write_study())
    result = pipeplan.run(write_study({"pipes.csv": f"{PIPES}{label},,,,2600\n"}))
    assert result.cost == clean.cost
    assert [(note.count, note.action) for note in result.data_quality] == [(1, "left out")]


def test_cancelled_breaks_are_pointed_out():
    log = "pipe,date,Status\nP1,2011,Done\nP2,2015,CANCELLED\n"
    study = write_study({"log.csv": log}, breaks="log.csv", breakage={"model": "fitted"})
    (note,) = pipeplan.check(study).data_quality
    assert (note.count, note.examples) == (1, ("CANCELLED",))


def test_prices_in_the_study_are_those_of_the_table():
    costs = {
        "replace_per_m": {"100": 100, "200": 200},
        "repair_per_break": {"100": 4000, "200": 6000},
        "damage_per_break": 20000,
    }
    assert pipeplan.run(write_study(costs=costs)).cost == pipeplan.run(write_study()).cost
