"""Zips, file geodatabases, and a GeoPackage that a GIS has open."""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

import pipeplan
from gis_support import LENGTHS, LINES, MAINS, add_domains, read, write_layer, zipped
from pipeplan_gis.coded_values import CodedValues

LITTER = {
    "__MACOSX/data/._mains.shp": b"\0\5\x16\7",
    "data/.DS_Store": b"\0\0\0\1",
    "Read me.txt": "Our mains",
    "metadata.json": "{}",
}
BREAKS = {"MAIN_ID": ["A", "A", "B"], "BREAK_DATE": ["2019-01-05", "2020-02-01", "2021-03-04"]}


@pytest.mark.parametrize("name", ["mains.shp", "mains.gpkg", "mains.geojson", "mains.gdb"])
def test_a_zipped_layer_in_a_subfolder_among_litter(name):
    write_layer(f"data/2024/{name}")
    table, warnings = read(zipped("all.ZIP", "data", LITTER), "MAIN_ID")
    assert (table.ids("MAIN_ID"), warnings) == (["A", "B", "C"], "")
    assert table.measured_m() == pytest.approx(LENGTHS)


def test_a_zipped_table_or_workbook():
    table, warnings = read(
        zipped("a.zip", "none", {"a\\b.csv": b"id;v\nStra\xdfe;1,5\n"}), "id", "v"
    )
    assert (table.ids("id"), table.numbers("v")[0]) == (["Straße"], 1.5)
    assert "a.zip/a/b.csv is not Unicode" in warnings
    book = openpyxl.Workbook()
    book.active.append(["id"])
    book.active.append([7])
    book.save("b.xlsx")
    files = {"b.xlsx": Path("b.xlsx").read_bytes(), "~$b.xlsx": "lock"}
    assert read(zipped("b.zip", "none", files), "id")[0].ids("id") == ["7"]


def test_sheet_chooses_among_layers():
    for path in ("old/mains.shp", "new/mains.shp", "laterals.shp"):
        write_layer(f"data/{path}", fields={"id": [path] * 3})
    zipped("a.zip", "data")
    with pytest.raises(pipeplan.InputError, match="could each be the table"):
        read("a.zip", "id")
    assert read("a.zip", "id", sheet="Laterals")[0].ids("id")[0] == "laterals.shp"
    assert read("a.zip", "id", sheet="data/old/mains.shp")[0].ids("id")[0] == "old/mains.shp"


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.pdf": "x", "inner.zip": "x"}, "no table in it"),
        ({"a.shp": "<OGRVRTDataSource/>", "a.dbf": "x", "a.shx": "x"}, "as its extension says"),
        ({"a.gdb/a00000001.gdbtable": "<OGRVRTDataSource/>"}, "as its extension says"),
        ({"a.gdb/a00000001.gdbtable": "\3\0\0\0 cut short"}, "as its extension says"),
        ({"a.shp": "\0\0\x27\x0a"}, ".dbf file is missing"),
        ({"a.csv": "0" * 2_000_001}, "unpacks to over 2 MB"),
        ({f"{n}.csv": "x" for n in range(6)}, "over 5 files"),
    ],
)
def test_a_zip_that_cannot_be_used(files, cause, monkeypatch):
    monkeypatch.setattr("pipeplan_gis.archives.MOST_UNPACKED_BYTES", 2_000_000)
    monkeypatch.setattr("pipeplan_gis.archives.MOST_FILES", 5)
    with pytest.raises(pipeplan.InputError, match=cause):
        read(zipped("a.zip", "none", files))


def test_a_damaged_zip():
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("a.csv", "id\n1234\n")
    whole = Path("a.zip").read_bytes()
    for data, cause in (
        (whole[:60], "not a whole zip"),
        (whole.replace(b"234", b"999"), "damaged"),
    ):
        Path("a.zip").write_bytes(data)
        with pytest.raises(pipeplan.InputError, match=cause):
            read("a.zip")


def test_without_the_extra_the_user_is_told_how_to_get_it(monkeypatch):
    write_layer("a.gdb")
    write_layer("data/a.shp")
    monkeypatch.setattr("pipeplan_gis.readers.find_spec", lambda name: None)
    for file in ("a.gdb", zipped("a.zip", "data")):
        with pytest.raises(pipeplan.InputError, match=r"pip install .*\[gis\]"):
            read(file)


def test_a_geodatabase_from_new_to_a_stored_run_whose_files_are_gone():
    write_layer("gis/water.gdb", "wLateral", MAINS | {"MAIN_ID": ["x", "y", "z"]})
    write_layer("gis/water.gdb", "wMain")
    write_layer("gis/water.gdb", "wMainBreaks", BREAKS, lines=False)
    Path("gis/water.gdb/wMain.host.1.sr.lock").touch()
    study, _ = pipeplan.new_study("renewal", "out", pipes="gis/water.gdb", breaks="gis/water.gdb/")
    assert 'sheet = "wMain"' in study.read_text()
    assert 'sheet = "wMainBreaks"' in study.read_text()
    assert Path("out/water.gdb/gdb").is_file()
    shutil.rmtree("gis")
    run = pipeplan.run(study, project="p.db")
    assert sorted(row.pipe for row in run.pipes) == ["A", "B", "C"]
    shutil.rmtree("out")
    with pipeplan.open_project("p.db") as store:
        assert pipeplan.explain(store, run.run, "A").view.facts
        pipeplan.export(store, run.run, "plan.gpkg")
    assert read("plan.gpkg", sheet="map")[0].measured_m() == pytest.approx(LENGTHS)
    assert read("plan.gpkg", sheet="map_points")[0].shapes() == [((end,),) for _, end in LINES]


def test_a_layer_that_cannot_be_read_does_not_stop_the_others():
    for name in ("mains", "laterals"):
        write_layer("a.gdb", name)
    write_layer("a.gdb", "roads", crs="EPSG:4326")  # which its coordinates are not in
    _, notes = pipeplan.new_study("forecast", "out", pipes="a.gdb")
    assert notes[0].startswith("a.gdb/roads is left out: its coordinates are not in")
    assert notes[1].startswith("a.gdb: 'mains' is read")


def definition(domains, more=""):
    fields = "".join(
        f"<GPFieldInfoEx><Name>{field}</Name><DomainName>{domain}</DomainName>"
        "<FieldType>esriFieldTypeInteger</FieldType></GPFieldInfoEx>"
        for field, domain in domains.items()
    )
    return (
        "<DEFeatureClassInfo><Name>mains</Name><OIDFieldName>OBJECTID</OIDFieldName>"
        f"<GPFieldInfoExs>{fields}</GPFieldInfoExs>{more}</DEFeatureClassInfo>"
    )


def test_a_geodatabases_codes_are_read_as_their_names():
    subtypes = (
        "<SubtypeFieldName>KIND</SubtypeFieldName><Subtypes>"
        "<Subtype><SubtypeName>Local</SubtypeName><SubtypeCode>1</SubtypeCode></Subtype>"
        "<Subtype><SubtypeName>Trunk</SubtypeName><SubtypeCode>2</SubtypeCode><FieldInfos>"
        "<SubtypeFieldInfo><FieldName>mat</FieldName><DomainName>large</DomainName>"
        "</SubtypeFieldInfo></FieldInfos></Subtype></Subtypes>"
    )
    fields = {"MAT": [1, 9, 1], "SIZE": [6, 99, 8], "DN": [1, 2, 2], "KIND": [1, 1, 2]}
    about = definition({"MAT": "small", "SIZE": "inches", "DN": "classes"}, subtypes)
    write_layer("a.gdb", "mains", fields)
    add_domains(
        "a.gdb",
        {
            "small": {1: "Cast iron"},
            "large": {1: "Steel"},
            "inches": {6: '6"', 8: '8"', 99: "Other"},
            "classes": {1: "100 mm", 2: "150 mm"},
        },
        about,
    )
    table, warnings = read("a.gdb", *fields, "OBJECTID")
    assert [table.texts(name) for name in (*fields, "OBJECTID")] == [
        ["Cast iron", "9", "Steel"],
        ["6", "unknown", "8"],
        ["100 mm", "150 mm", "150 mm"],
        ["Local", "Local", "Trunk"],
        ["1", "2", "3"],
    ]
    assert "1 row whose MAT is not among its domain's codes (9)" in warnings


def test_sizes_in_fractions_of_an_inch_stay_numbers():
    names = {0.75: '3/4"', 1.5: '1 1/2"', 1.25: '1-1/4"'}
    values = "".join(
        f"<CodedValue><Name>{name}</Name><Code>{code}</Code></CodedValue>"
        for code, name in names.items()
    )
    domain = f"<D><DomainName>d</DomainName><CodedValues>{values}</CodedValues></D>"
    rows = [["SIZE"], [0.75], [1.5], [None]]
    codes = CodedValues([domain, definition({"SIZE": "d"})])
    codes.spell_out("mains", rows, "a.gdb", pipeplan.Context())
    assert rows == [["SIZE"], [0.75], [1.5], [None]]


def test_a_geopackage_that_is_open_in_a_gis_is_read_with_its_edits_and_not_touched():
    def on_disk():
        return {p: (p.read_bytes(), p.stat().st_mtime_ns) for p in Path("gis").iterdir()}

    write_layer("gis/m.gpkg", layer_options={"SPATIAL_INDEX": "NO"})
    with closing(sqlite3.connect("gis/m.gpkg", isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode = WAL")
        gis.execute("UPDATE m SET MATERIAL = 'PE' WHERE MAIN_ID = 'A'")
        gis.execute("BEGIN")
        gis.execute("UPDATE m SET MATERIAL = 'not saved'")
        before = on_disk()
        pipeplan.new_study("forecast", "out", pipes="gis/m.gpkg")
        for file in ("gis/m.gpkg", "out/m.gpkg", zipped("open.zip", "gis")):
            assert read(file, "MATERIAL")[0].texts("MATERIAL") == ["PE", "DI", "PVC"]
        assert on_disk() == before
        study, _ = pipeplan.new_study("forecast", "gis", pipes="gis/m.gpkg")
        assert study.is_file()
