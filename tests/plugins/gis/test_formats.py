"""The same register in every format, and every export."""

import datetime
import json
from pathlib import Path

import numpy as np
import openpyxl
import pyogrio
import pyproj
import pytest
import shapely

import pipeplan
from support import PIPES, faults, write_study

ROWS = [line.split(",") for line in PIPES.split()[1:]]
EVERY = {"must_renew": True}


@pytest.fixture
def clean():
    return pipeplan.run(write_study(limits=EVERY)).cost


def cost(source):
    return pipeplan.run("study.toml", {"pipes": source}).cost


def export(name, overrides=None):
    run = pipeplan.run("study.toml", overrides, project="p.db")
    with pipeplan.open_project("p.db") as store:
        return run, pipeplan.export(store, run.run, name)


def test_a_workbook_with_titles_dates_and_other_sheets(clean):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the register"])
    sheet = book.create_sheet("Mains")
    for row in (["Our mains"], [], ["ID", " Installed", "Material", "Diameter (mm)", "Length M"]):
        sheet.append(row)
    for name, year, material, size, length in ROWS:
        sheet.append([name, datetime.datetime(int(year), 3, 4), material, float(size), length])
    book.save("mains.xlsx")
    assert cost("mains.xlsx") == clean
    book.copy_worksheet(sheet)
    book.save("mains.xlsx")
    assert "sheet = " in faults("study.toml", {"pipes": "mains.xlsx"})[0]
    assert cost({"file": "mains.xlsx", "sheet": "mains"}) == clean


def test_a_number_in_a_workbook_is_never_taken_for_thousands():
    book = openpyxl.Workbook()
    for row in (["a"], [1.234], ["2,5"], ["3,5"]):
        book.active.append(row)
    book.save("a.xlsx")
    table = pipeplan.Context().read_table(pipeplan.TableFile(file="a.xlsx"), ["a"])
    assert table.numbers("a").tolist() == [1.234, 2.5, 3.5]


def write_layer(name, crs, material="CI", **options):
    """Lines of the register's lengths, heading north-east in Kitchener."""
    earth = pyproj.Geod(ellps="WGS84")
    project = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    ends = [
        [(-80.5, 43.4), earth.fwd(-80.5, 43.4, 40 + n, float(row[4]))[:2]]
        for n, row in enumerate(ROWS)
    ]
    lines = shapely.linestrings([[project.transform(*point) for point in pair] for pair in ends])
    ids, years, materials, sizes, _ = np.array(ROWS, object).T
    fields = {
        "id": ids,
        "installed": years.astype(int),
        "material": np.where(materials == "CI", material, materials),
        "size": sizes.astype(float),
    }
    pyogrio.raw.write(
        name,
        shapely.to_wkb(lines),
        list(fields.values()),
        list(fields),
        crs=f"EPSG:{crs}",
        geometry_type="LineString",
        **options,
    )
    return {"file": name, "columns": {"diameter_mm": "size"}}


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("m.geojson", 4326),
        ("m.geojson", 26917),
        ("m.gpkg", 4326),
        ("m.gpkg", 3857),
        ("m.shp", 26917),
        ("m.shp", 2262),
    ],
)
def test_lengths_come_from_geometry_and_the_export_lies_in_the_right_place(clean, name, crs):
    result, warnings = export("out.geojson", {"pipes": write_layer(name, crs)})
    assert (result.cost, warnings) == (pytest.approx(clean, rel=1e-3), [])
    about, _, lines, fields = pyogrio.raw.read("out.geojson")
    assert about["crs"] == "EPSG:4326"
    assert shapely.get_coordinates(shapely.from_wkb(lines))[0] == pytest.approx(
        [-80.5, 43.4], abs=1e-4
    )
    assert sorted(fields[list(about["fields"]).index("year")]) == [
        work.year for work in result.works
    ]


@pytest.mark.parametrize("stated", [True, False])
def test_a_korean_shapefile_and_a_new_study_from_it(clean, stated):
    write_layer("m.shp", 26917, "주철관", encoding="CP949")
    if not stated:
        Path("m.cpg").unlink()
    result = pipeplan.run(pipeplan.new_study("forecast", "out", pipes="m.shp")[0])
    assert {row.material for row in result.materials} == {"주철관", "DI", "PVC"}


def test_an_unknown_coordinate_system_is_said():
    write_study(
        {
            "net.inp": Path(pipeplan.write_example("branched", "b"))
            .with_name("network.inp")
            .read_text(),
            "pipes.csv": "id,installed\n0-1,1950\n",
        },
        network="net.inp",
    )
    assert "coordinate system is not known" in export("out.geojson")[1][0]
    assert json.loads(Path("out.geojson").read_text())["features"][0]["geometry"][
        "coordinates"
    ] == [[[0, 1000], [1000, 1000]]]


def test_a_workbook_has_real_numbers_and_text_stays_text():
    write_study({"pipes.csv": PIPES.replace("P1", "=1+1").replace("P2", "007")}, limits=EVERY)
    result, _ = export("out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    assert book.sheetnames[:3] == ["Summary", "Works", "By year"]
    head, *rows = book["Works"].rows
    column = {cell.value: place for place, cell in enumerate(head)}
    assert [
        (r[column["Pipe"]].value, r[column["Pipe"]].data_type, r[column["Cost"]].value)
        for r in rows
    ] == [(w.pipe, "s", w.capital_cost) for w in result.works]
    assert rows[0][column["Cost"]].number_format == "#,##0"


def test_an_export_that_fails_leaves_nothing_and_spares_any_runs_input(clean):
    Path("old.csv").write_text(PIPES + "\n")
    export("first.csv", {"pipes": "old.csv"})
    for name in ("old.csv", "out.geojson", "out.inp"):
        before = {path: path.read_bytes() for path in Path().iterdir() if path.name != "p.db"}
        with pytest.raises(pipeplan.InputError):
            export(name)
        assert {
            path: path.read_bytes() for path in Path().iterdir() if path.name != "p.db"
        } == before


def test_a_long_table_goes_on_in_a_further_sheet(monkeypatch):
    monkeypatch.setattr("pipeplan_xlsx.writer.SHEET_ROWS", 3)
    monkeypatch.setattr("pipeplan_xlsx.writer._MANY_ROWS", 3)
    write_study({"pipes.csv": PIPES.replace("P1", "=1+1").replace("P2", "<r>&</r>")}, limits=EVERY)
    result, _ = export("out.xlsx")
    sheets = [
        each
        for each in openpyxl.load_workbook("out.xlsx")
        if each.title.rstrip(" 0123456789") == "Works"
    ]
    rows = [row for sheet in sheets for row in list(sheet.values)[1:]]
    assert [sheet.max_row for sheet in sheets] == [4, 2]
    assert [row[:2] for row in rows] == [(work.year, work.pipe) for work in result.works]


def test_a_report_says_when_it_holds_only_part_of_a_table(monkeypatch):
    monkeypatch.setattr("pipeplan_report.page.MOST_ROWS", 3)
    write_study(limits=EVERY)
    export("out.html")
    assert "the first 3 of 4 rows" in Path("out.html").read_text("utf-8")
