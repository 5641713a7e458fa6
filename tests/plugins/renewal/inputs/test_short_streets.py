"""Short streets, small works, and each project's name and reason."""

import json
from pathlib import Path

import pytest

import pipeplan
from pipeplan_renewal.study import pins
from support import command, write_study

KEYS = {"min_length_m": 50, "join_short": True}
SOUND = {"model": "exponential", "rate_per_km": 0.0001, "growth": 0.04}  # so works come last
HEADER = "id,group,installed,material,diameter_mm,length_m\n"
# In one line, from west to east: the ID, street, start, end, material and year laid.
MAINS = [
    ("A1", "Ash Rd", 0, 200, "PVC", 1990),
    ("B1", "Birch Ct", 200, 210, "CI", 1950),
    ("C1", "Cedar St", 210, 400, "CI", 1952),
    ("X1", "", 400, 402, "DI", 1975),
    ("D1", "Dock Ln", 600, 620, "CI", 1951),
    ("Y1", "", 700, 730, "CI", 1953),
    ("Y2", "", 730, 765, "CI", 1954),
]


def drawn(files=None, **sections):
    features = [
        {
            "type": "Feature",
            "geometry": {
                "type": "LineString",
                "coordinates": [[-80 + x / 81e3, 43] for x in (start, end)],
            },
            "properties": {"id": name, "group": street, "material": material, "installed": laid}
            | {"diameter_mm": 100, "length_m": end - start},
        }
        for name, street, start, end, material, laid in MAINS
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    keys = {"pipes": "mains.geojson", "projects": KEYS, "limits": {"must_renew": True}}
    return write_study({"mains.geojson": text} | (files or {}), breakage=SOUND, **keys | sections)


def members(result):
    return {each["name"]: sorted(each["members"]) for each in result.projects}


def years(result):
    return {work["pipe"]: work["year"] for work in result.works}


def test_a_short_street_joins_the_most_alike_that_it_touches():
    result = pipeplan.run(drawn(), {"costs.per_project": 1000})
    assert members(result) == {
        "Ash Rd": ["A1"],
        "Cedar St": ["B1", "C1", "X1"],
        "Mains at Y2": ["Y1", "Y2"],
        "Small works": ["D1"],
    }
    assert "Cedar St, Birch Ct" in [each["streets"] for each in result.projects]
    assert any("Of 5 streets under 50 m, 4 joined" in each for each in result.warnings)
    assert sum(each["capital_cost"] for each in result.projects) == 487 * 100 + 4 * 1000


def test_a_bar_and_a_road_programme_hold_for_the_old_streets_pipes_alone():
    roads = {"file": "roads.csv", "saving": 0.5}
    study = drawn({"roads.csv": "pipe,year\nBirch Ct,2039\n"}, roads=roads)
    assert [w["pipe"] for w in pipeplan.run(study).works if w["road_saving"]] == ["B1"]
    study = drawn(limits={"must_renew": ["C1"]}, controls={"barred": {"Birch Ct": True}})
    assert list(years(pipeplan.run(study))) == ["C1"]


@pytest.mark.parametrize("listed", [{"Birch Ct": 2031}, {"Birch Ct": 2031, "Cedar St": 2033}])
def test_a_commitment_is_kept_and_brings_no_other_street_with_it(listed):
    text = "pipe,year\n" + "".join(f"{name},{year}\n" for name, year in listed.items())
    study = drawn({"works.csv": text}, limits=None, controls={"committed_table": "works.csv"})
    result = pipeplan.run(study)
    assert years(result) == {f"{name[0]}1": year for name, year in listed.items()}
    assert {each["reason"] for each in result.projects} == {"committed"}


def test_a_joined_project_keeps_its_name_when_pinned_and_is_barred_whole():
    result = pipeplan.run(study := drawn())
    row = next(each for each in result.projects if each["name"] == "Cedar St")
    pinned = pipeplan.run(study, pins.controls_with(pins.to_pin(row, result)[0], 2032, {}))
    assert members(pinned) == members(result) and years(pinned)["B1"] == 2032
    bar = pins.controls_with(row | {"barred_years": [2039]}, None, {})
    assert set(bar["controls.barred"]) == {"Birch Ct", "Cedar St", "X1"}
    assert {years(pipeplan.run(study, bar))[pipe] for pipe in row["members"]} == {2038}


def test_with_no_lines_short_projects_are_each_years_small_works():
    # The street called 2 has the same name as a pipe in another.
    rows = "1,2,1960,CI,100,20\n2,High St,1961,CI,100,300\n3,,1962,CI,100,5\n"
    keys = {"projects": KEYS, "limits": {"must_renew": True}}
    study = write_study({"pipes.csv": HEADER + rows}, breakage=SOUND, **keys)
    result = pipeplan.run(study, {"costs.per_project": 1000}, project="pipeplan.db")
    assert members(result) == {"High St": ["2"], "Small works": ["1", "3"]}
    small = result.projects[-1]
    assert small["capital_cost"] == 25 * 100 + 2 * 1000
    pin = pins.controls_with(pins.to_pin(small, result)[0], 2031, {})
    assert years(pipeplan.run(study, pin)) == {"1": 2031, "2": 2039, "3": 2031}
    bar = pins.controls_with(small | {"barred_years": [2039]}, None, {})
    assert years(pipeplan.run(study, bar)) == {"1": 2038, "2": 2039, "3": 2038}
    assert command("export", str(result.run), "--to", "plan.html").returncode == 0
    assert "1 project and small works, for" in Path("plan.html").read_text("utf-8")


def reasons(rows, files=None, **sections):
    study = write_study({"pipes.csv": HEADER + rows} | (files or {}), **sections)
    return {each["name"]: each["reason"] for each in pipeplan.run(study).projects}


def test_each_project_has_its_reason():
    rows = (
        "P1,Leaky,1890,CI,100,100\nP2,Due,1975,DI,100,100\nP3,Promised,2001,PVC,100,100\n"
        "P4,Paved,1950,CI,100,100\nP5,Sound,2005,PVC,100,100\n"
    )
    assert reasons(
        rows,
        {"roads.csv": "pipe,year\nPaved,2032\n"},
        roads={"file": "roads.csv", "saving": 0.9},
        service_life={"years": {"DI": 60, "default": 200}},
        targets={"backlog_km": {"max": 0}},
        controls={"committed": {"P3": 2031}},
    ) == {
        "Leaky": "pays for itself",
        "Due": "past its service life by 2036",
        "Promised": "committed",
        "Paved": "with roadworks",
    }


def test_a_target_or_a_floor_is_the_reason_only_where_it_calls_for_the_work():
    rows = "P1,Worn,1985,DI,100,100\nP2,Sound,2020,PVC,100,100\n"
    target = {"breaks": {"max": 0.018}}
    assert reasons(rows, targets=target) == {"Worn": "for the breaks target"}
    money = {"currency": "EUR", "discount_rate": 0.04, "budget": 10_000, "spend_at_least": 0.9}
    keys = {"horizon": {"start": 2030, "end": 2030}, "targets": {"breaks": {"max": 5}}}
    assert set(reasons(rows, money=money, **keys).values()) == {"early, to keep spending even"}
