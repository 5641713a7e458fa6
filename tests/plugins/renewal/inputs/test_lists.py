"""Committed works and barred years, given as tables."""

from pathlib import Path

import pytest

import pipeplan
from reference import random_study
from support import faults, write_study

STREETS = """\
id,installed,material,diameter_mm,length_m,group
P1,1960,CI,150,900,High St
P2,1940,CI,100,700,High St
P3,1985,DI,100,600,High St
P4,1930,CI,100,400,
"""
WORKS = {
    "replace": {"material": "PVC", "roughness": 150, "life": 80},
    "reline": {"applies_to": ["CI"], "effective_age": 30, "roughness": 125},
}


def study(committed=None, barred=None):
    lists = {"committed": committed, "barred": barred}
    files = {f"{name}.csv": rows for name, rows in lists.items() if rows}
    controls = {f"{name}_table": f"{name}.csv" for name, rows in lists.items() if rows}
    return write_study(files | {"pipes.csv": STREETS}, controls=controls, interventions=WORKS)


def works_of(result):
    return {work.pipe: (work.action, work.year) for work in result.works}


@pytest.mark.parametrize("seed", range(3))
def test_tables_agree_with_brute_force(seed):
    reference = random_study(seed, controls=["committed", "barred"])
    year = reference.study["controls"]["committed"]["P1"]
    Path("c.csv").write_text(f"pipe,year\nP1,{year}\n")
    Path("b.csv").write_text("pipe,from,until\nP2,2020,2030\nP3,2031,2031\n")
    tables = {"committed_table": "c.csv", "barred_table": "b.csv"}
    result = pipeplan.run(
        write_study(
            {"pipes.csv": Path("pipes.csv").read_text()}, **reference.study | {"controls": tables}
        )
    )
    if (optimum := reference.optimum()) is None:
        assert result.status == "infeasible"
    else:
        assert result.cost == pytest.approx(optimum, rel=1e-6)


def test_a_group_is_committed_as_far_as_the_work_suits_and_a_pipes_own_row_comes_first():
    result = pipeplan.run(study("pipe,year,action\nhigh\xa0st,2034,Reline\nP1,2034-06-01,\n"))
    works = works_of(result)
    assert (works["P1"], works["P2"]) == (("replace", 2034), ("reline", 2034))
    assert any("1 pipe that cannot have the work" in w and "(P3)" in w for w in result.warnings)


def test_rows_that_count_for_nothing_are_reported():
    rows = "pipe,year\nP9,2031\nP1,2029\nP2,2050\nP4,2037\nP4,2035\nP3,2031\n"
    bars = "pipe,from,until\nLow St,2030,2031\nP4,2020,2029\n"
    result = pipeplan.run(study(rows, bars), {"controls.committed": {"P3": 2033}})
    works = works_of(result)
    assert (works["P4"], works["P3"]) == (("replace", 2035), ("replace", 2033))
    assert {
        "committed.csv: 1 row naming no pipe or group (P9 on line 2): left out.",
        "committed.csv: 1 row for years before 2030 (P1 on line 3): left out.",
        "committed.csv: 1 row for years after 2039 (P2 on line 4): left out.",
        "committed.csv: 2 rows for pipes that are committed already (P3 on line 7, P4 on line 5): "
        "left out.",
        "barred.csv: 1 row naming no pipe or group (Low St on line 2): left out.",
        "barred.csv: 1 row for years before 2030 (P4 on line 3): left out.",
    } <= set(result.warnings)


def test_a_blank_leaves_a_bar_open_and_a_list_may_be_empty():
    bars = "pipe,group,from,until\nP4,,,2032\n,High St,2030,\n"
    assert works_of(pipeplan.run(study("pipe,year\n", bars))) == {"P4": ("replace", 2033)}


@pytest.mark.parametrize(
    ("committed", "barred", "said"),
    [
        ("pipe,year\nP4,\n", None, "line 2, year: the cell is blank"),
        ("pipe,year\nP4,soon\n", None, "'soon' is not a year"),
        ("pipe,year,action\nP4,2031,paint\n", None, "'paint' is not an intervention"),
        ("pipe,year,action\nP3,2031,reline\n", None, "'P3' cannot have that work in that year"),
        ("pipe,year\nHigh St,2031\n", "pipe,year\nHigh St,2031\n", "'High St' cannot have"),
        ("main,year\nP4,2031\n", None, "no column 'pipe'"),
        (None, "pipe,start,end\nP4,2031,2032\n", "no column 'year' or 'from' or 'until'"),
        (None, "pipe,from,until\nP4,2033,2031\n", "'2031' is before the row's first year"),
    ],
)
def test_a_row_that_cannot_be_meant_is_an_error(committed, barred, said):
    [fault] = faults(study(committed, barred))
    assert said in fault
