"""The list that a contractor is given."""

import openpyxl
import pytest

import pipeplan
from support import WITH_NETWORK, write_study

PIPES = """\
id,installed,material,diameter_mm,length_m,group,ST_NAME,PRESSURE_ZONE,Ward,wkt
P1,1960,CI,100,123.45,B,=Oak Rd,Low,N,"LINESTRING (1000 0, 1010 0, 1010 90)"
P2,1940,CI,100,700,A,Elm St,High,S,"LINESTRING (1000 0, 1000 700)"
P3,1985,DI,100,600,B,Ash Ave,Low,N,"LINESTRING (1000 0, 1600 0)"
P4,2005,PVC,100,400,C,Fir Ln,Low,N,"LINESTRING (1000 0, 1400 0)"
"""


def export(to, year=None, **sections):
    costs = {"model": "table", "file": "costs.csv", "damage_per_break": 0, "per_project": 5000}
    controls = {"committed": {"P1": 2030, "P2": 2031, "P3": 2030}}
    study = write_study({"pipes.csv": PIPES}, costs=costs, controls=controls, **sections)
    pipeplan.run(study, project="p.db")
    with pipeplan.open_project("p.db") as store:
        assert not pipeplan.export(store, 1, to, year=year)[1:]


def sheet():
    head, *rows = openpyxl.load_workbook("plan.xlsx")["Works list"].values
    return dict(zip(head, zip(*rows, strict=True), strict=True))


def test_it_is_by_project_with_the_registers_own_columns_and_rounded_costs():
    export("plan.xlsx")
    columns = sheet()
    assert columns["Pipe"] == ("P1", "P3", "P2")
    assert columns["ST_NAME"] == ("=Oak Rd", "Ash Ave", "Elm St")
    assert columns["PRESSURE_ZONE"] == ("Low", "Low", "High")
    assert (columns["Middle x"][0], columns["Middle y"][0]) == (1010, 40)
    assert columns["Estimate"] == (12_300, 60_000, 70_000)
    assert columns["Project with set-up"] == (77_300, None, 75_000)


def test_the_study_can_name_a_column_and_the_model_gives_the_ends():
    pipes = {"file": "pipes.csv", "columns": {"zone": "Ward"}}
    export("plan.xlsx", 2031, pipes=pipes, network=WITH_NETWORK["network"])
    columns = sheet()
    assert "PRESSURE_ZONE" not in columns
    assert [columns[key] for key in ("Ward", "From node", "To node")] == [("S",), ("A",), ("B",)]


def test_it_is_a_layer_of_the_geopackage():
    pyogrio = pytest.importorskip("pyogrio")
    export("plan.gpkg", 2030)
    about, _, shapes, values = pyogrio.raw.read("plan.gpkg", layer="works_list")
    columns = dict(zip(about["fields"], values, strict=True))
    assert columns["street"].tolist() == ["=Oak Rd", "Ash Ave"]
    assert all(shapes)
