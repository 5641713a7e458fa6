"""Past each stated limit, an input is refused by its file or key."""

import json
import zipfile

import pytest

import pipeplan
from support import NETWORK, PIPES, WITH_NETWORK, faults, write_study

LONG = "x" * 501
WHOLE_LIFE = {"start": 2030, "end": 2039, "whole_life": True}
SIZES = {"replace": {"larger_sizes_mm": list(range(160, 210)), "max_steps_up": 50}}
STREET = "id,installed,material,diameter_mm,length_m,group\n" + "".join(
    f"P{n},1950,CI,100,50,High St\n" for n in range(1501)
)
VALVES = {"network": "net.inp", "valves": "list.csv"}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("pipe,year,material\nP1,2020,{}", {"done": "list.csv"}),
        ("pipe,year\n{},2030", {"steady": {"works": "list.csv", "unless_saving": 1}}),
        ("pipe,year\n{},2030", {"roads": {"file": "list.csv", "saving": 0.2}}),
        ("group,year\n{},2030", {"controls": {"committed_table": "list.csv"}}),
        ("id,link,node\n{},P1,A", VALVES),
        ("id,retired,length_m\n{},2020,5", {"retired": "list.csv", "breaks": "breaks.csv"}),
    ],
)
def test_a_long_name_in_a_list(text, keys):
    files = {"list.csv": text.format(LONG), "breaks.csv": "pipe,date\nP1,2020-01-01\n"}
    said = faults(write_study(files, **keys))[0]
    assert (
        said.startswith("list.csv, line 2") and "501 characters, and the most here is 500" in said
    )


@pytest.mark.parametrize(
    ("files", "keys", "said"),
    [
        ({}, {"interventions": {f"t{n}": {} for n in range(51)}}, "interventions: there are 51,"),
        ({}, {"interventions": SIZES, "horizon": WHOLE_LIFE}, "51, counting each larger size"),
        ({}, {"indicators": {f"i{n}": {"per_m": 1} for n in range(51)}}, "indicators: there are"),
        ({"pipes.csv": STREET}, {"targets": {"breaks": {"max": 1, "by": "id"}}}, "3,000 limits"),
        ({"pipes.csv": STREET + "x" * 700_000 + ",1950,CI,100,5,a"}, {}, "line 1503, id: the"),
        (
            {"net.inp": NETWORK + "[TIMES]\nHYDRAULIC TIMESTEP 0:00:01\n"},
            WITH_NETWORK | {"limits": {"min_pressure_m": 15, "hours": 48}},
            "limits.hours: that is 172,800 of the model's steps",
        ),
        ({"list.csv": "link,node" + ",h" * 18_000 + "\nP1,A" * 18_000}, VALVES, "000 cells"),
        (
            {"v.json": json.dumps({"features": [{"properties": {n: 1}} for n in range(18_000)]})},
            VALVES | {"valves": "v.json"},
            "v.json: its features and 18,000 fields",
        ),
    ],
    ids=["interventions", "sizes", "indicators", "zones", "id", "steps", "columns", "fields"],
)
def test_a_study_past_a_limit(files, keys, said):
    assert said in faults(write_study(files, **keys))[0]


def test_the_first_release_took_more_sizes_and_longer_ids():
    study = write_study({"pipes.csv": PIPES.replace("P1", LONG)}, interventions=SIZES)
    assert pipeplan.check(study).inventory.whole.pipes == 4


def test_a_programme_of_too_many_works():
    study = write_study({"pipes.csv": STREET, "own.csv": "group,year" + "\nHigh St,2030" * 1000})
    with pytest.raises(pipeplan.InputError, match=r"own\.csv: .* make 1,501,000 works"):
        pipeplan.score(study, "own.csv")


def test_a_zip_of_too_many_cells(monkeypatch):
    monkeypatch.setattr("pipeplan_gis.archives.MOST_CELLS", 30)
    with zipfile.ZipFile("pipes.zip", "w") as archive:
        for name in ("a.csv", "b.csv"):
            archive.writestr(name, PIPES)
    assert "pipes.zip: its tables have over 30 cells" in faults(write_study(pipes="pipes.zip"))[0]


def test_a_layer_of_too_many_features(monkeypatch):
    pytest.importorskip("pyogrio")
    study = write_study({"net.inp": NETWORK + "[COORDINATES]\nR 0 0\nA 9 0\n"}, network="net.inp")
    pipeplan.run(study, project="pipeplan.db")
    with pipeplan.open_project("pipeplan.db") as store:
        pipeplan.export(store, 1, "plan.gpkg")
    monkeypatch.setattr("pipeplan_gis.readers.MOST_FEATURES", 3)
    said = faults(study, {"pipes": {"file": "plan.gpkg", "sheet": "map"}})[0]
    assert "plan.gpkg: it has 4 features, and the most is 3" in said
