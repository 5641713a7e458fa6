"""Layers with a bad feature, a cut letter, an odd code page or no place on the earth."""

import json
import shutil
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

import pytest

import pipeplan
from gis_support import LENGTHS, MAINS, read, write_layer, zipped

CASES = Path(__file__).with_name("file_cases")


@pytest.mark.parametrize(
    ("file", "street", "said"),
    [
        ("onepoint.shp", "", "line of one point (feature 4)"),
        ("cut.shp", "Мира", "'Ленин' in feature 2"),
        ("srs0.gpkg", "", "no known coordinate system"),
        ("local-feet.shp", "", None),
        ("ldid-cp1250.shp", "Nádražní", None),
        ("cpgu0.shp", "Мира", None),
        ("cpg3.shp", "Мира", "says 'System'"),
    ],
)
def test_twelve_pipes_of_100_m(file, street, said):
    table, warnings = read(str(CASES / file), "id")
    assert said in warnings if said else not warnings
    assert not street or table.texts(table.use("street", ""))[0] == street
    result = pipeplan.run(pipeplan.new_study("forecast", "out", pipes=CASES / file)[0])
    assert [pipe.length_m for pipe in result.pipes] == pytest.approx([100] * 12)


def streets_in(names, saved_as, cpg=None, language=0, cut=False, **keys):
    """Written byte for byte. `cut` takes the last byte off the last name."""
    raw = [name.encode(saved_as) for name in names]
    raw[-1] = raw[-1][:-1] if cut else raw[-1]
    write_layer("m.shp", fields={"street": [r.decode("latin-1") for r in raw]}, encoding="latin1")
    Path("m.cpg").unlink()
    if cpg is not None:
        Path("m.cpg").write_bytes(cpg)
    dbf = bytearray(Path("m.dbf").read_bytes())
    dbf[29] = language
    Path("m.dbf").write_bytes(dbf)
    table, warnings = read("m.shp", "street", **keys)
    return table.texts("street"), warnings


CZECH, RUSSIAN = ["Nádražní", "Křížová", "Školní"], ["Мира", "Ленина", "Садовая"]
KOREAN, TURKISH = ["세종대로", "을지로", "테헤란로"], ["Bağdat", "İstiklal", "Şişli"]


@pytest.mark.parametrize(
    ("names", "encoding", "cpg", "language"),
    [
        (CZECH, "cp1250", b"ANSI 1250\r\n", 0),
        (CZECH, "cp1250", b"Windows-1250", 0x57),
        (CZECH, "iso8859-2", b"88592", 0),
        (CZECH, "iso8859-2", b"28592", 0),
        (CZECH, "cp852", b"", 0x64),
        (CZECH, "utf-8", b"\xef\xbb\xbfutf8\n", 0xC8),
        (CZECH, "utf-8", "UTF-8".encode("utf-16"), 0),
        (RUSSIAN, "cp866", b"OEM 866", 0),
        (RUSSIAN, "cp866", None, 0x65),
        (RUSSIAN, "cp1251", b"LDID/201", 0),
        (TURKISH, "cp1254", None, 0xCA),
        (KOREAN, "cp949", b"EUC-KR", 0),
        (KOREAN, "cp949", None, 0x79),
    ],
)
def test_a_stated_code_page_needs_no_guess(names, encoding, cpg, language):
    assert streets_in(names, encoding, cpg, language) == (names, "")


@pytest.mark.parametrize(
    ("encoding", "cpg"),
    [("cp1251", b"UTF-8"), ("utf-8", b"1251"), ("cp1251", b"hex"), ("cp1251", b"99999")],
)
def test_a_wrong_cpg_is_overruled_aloud(encoding, cpg):
    streets, warnings = streets_in(RUSSIAN, encoding, cpg)
    assert streets == RUSSIAN and "read as" in warnings


@pytest.mark.parametrize("encoding", ["utf-8", "cp949"])
@pytest.mark.parametrize("told_by", ["cpg", "study", "nothing"])
def test_a_cut_letter_is_named(encoding, told_by):
    cpg = encoding.encode() if told_by == "cpg" else None
    keys = {"encoding": encoding} if told_by == "study" else {}
    streets, warnings = streets_in(KOREAN, encoding, cpg, cut=True, **keys)
    assert streets == ["세종대로", "을지로", "테헤란"] and "'테헤란' in feature 3" in warnings


@pytest.mark.parametrize("encoding", ["utf-8", "no such"])
def test_a_wrong_encoding_in_the_study_is_an_error(encoding):
    with pytest.raises(pipeplan.InputError, match=encoding):
        streets_in(RUSSIAN, "cp1251", encoding=encoding)


def test_a_zip_keeps_the_count_of_flaws():
    shutil.copytree(CASES, "in", ignore=lambda _, names: [n for n in names if "onepoint" not in n])
    context = pipeplan.Context()
    context.read_table(pipeplan.TableFile(file=zipped("a.zip", "in")), ["id"])
    assert [note.examples for note in context.notes] == [("feature 4",)]


def test_a_geopackage_with_a_cut_letter_a_bad_date_and_damaged_geometry():
    write_layer("m.gpkg", "m", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect("m.gpkg")) as data, data:
        data.execute("UPDATE m SET MATERIAL = CAST(x'd0a7d183d0' AS TEXT) WHERE fid = 1")
        data.execute("UPDATE m SET geom = substr(geom, 1, 60) WHERE fid = 2")
        data.execute("ALTER TABLE m ADD laid DATE")
        data.execute("UPDATE m SET laid = iif(fid = 3, '1990-02-31', '1950-01-02')")
    table, warnings = read("m.gpkg", "material", "laid")
    assert table.texts("material") == ["Чу", "DI", "PVC"] and "'Чу' in feature 1" in warnings
    assert table.years("laid").tolist() == [1950, 1950, 1990]
    assert table.measured_m()[[0, 2]].tolist() == [50, 150] and "(feature 2)" in warnings


def test_a_shapefile_with_no_number_in_a_vertex_and_its_end_cut_off():
    write_layer("m.shp")
    shp = bytearray(Path("m.shp").read_bytes())
    struct.pack_into("<d", shp, 100 + 8 + 48, float("nan"))
    Path("m.shp").write_bytes(shp[:-10])
    table, warnings = read("m.shp", "MAIN_ID")
    assert table.texts("MAIN_ID") == MAINS["MAIN_ID"] and table.measured_m()[1] == LENGTHS[1]
    assert "feature 1" in warnings and "feature 3" in warnings


def test_a_shapefile_in_degrees_with_no_prj():
    write_layer("m.shp", crs="EPSG:4326")
    Path("m.prj").unlink()
    shp = bytearray(Path("m.shp").read_bytes())
    for n in range(3):
        struct.pack_into("<4d", shp, 100 + 88 * n + 8 + 48, 10 + n / 100, 0, 10.001 + n / 100, 0)
    Path("m.shp").write_bytes(shp)
    table, warnings = read("m.shp", "MAIN_ID")
    assert table.measured_m() == pytest.approx([111.32] * 3, abs=0.01) and "degrees" in warnings


@pytest.mark.parametrize(
    "coordinates",
    [[[10, 0]], [[10, 0], [None, 0]], [[10, 0], [11]], "none", [[5e5, 4e6], [5e5, 4.1e6]]],
)
def test_one_bad_feature_of_geojson(coordinates):
    lines = [[[10, n / 100], [10.001, n / 100]] for n in range(9)] + [coordinates]
    features = [
        {"properties": {"id": n}, "geometry": {"type": "LineString", "coordinates": line}}
        for n, line in enumerate(lines)
    ]
    Path("m.geojson").write_text(json.dumps({"features": [*features, None]}))
    table, warnings = read("m.geojson", "id")
    assert len(table) == 10 and "feature 10" in warnings and "feature 11" in warnings
    assert table.measured_m()[:9] == pytest.approx([111.32] * 9, abs=0.01)


def test_a_dbf_with_a_day_that_never_was():
    write_layer("m.shp", fields={"laid": ["19500102", "19900231", "19700304"]})
    dbf = bytearray(Path("m.dbf").read_bytes())
    dbf[32 + 11] = ord("D")
    Path("m.dbf").write_bytes(dbf)
    assert read("m.shp", "laid")[0].years("laid").tolist() == [1950, 1990, 1970]


@pytest.mark.parametrize(
    ("prj", "metres", "said"),
    [
        ('LOCAL_CS["시청",UNIT["Foot",0.3048]]', 0.3048, ""),
        ('LOCAL_CS["Undefined",UNIT["Foot",0.3048]]', 0.3048, ""),
        ('PROJCS["NAD83",GEOGCS["G', 1, ".prj file is damaged"),
    ],
)
def test_an_odd_prj(prj, metres, said):
    write_layer("m.shp")
    Path("m.prj").write_bytes(prj.encode("cp949"))
    table, warnings = read("m.shp", "MAIN_ID")
    assert table.measured_m() / metres == pytest.approx(LENGTHS)
    assert said in warnings if said else not warnings


def test_a_dbf_with_too_few_rows_and_an_area_among_lines():
    write_layer("m.shp")
    for file, place, value in (("m.dbf", 4, 2), ("m.shp", 108, 5)):
        data = bytearray(Path(file).read_bytes())
        struct.pack_into("<i", data, place, value)
        Path(file).write_bytes(data)
    warnings = read("m.shp", "MAIN_ID")[1]
    assert "3 shapes but 2 rows" in warnings and "(feature 1)" in warnings


def test_geojson_with_half_a_letter_and_a_bare_tab():
    Path("m.geojson").write_text('{"features": [{"properties": {"id": "A\tB\\ud83d"}}]}')
    table, warnings = read("m.geojson", "id")
    assert table.texts("id") == ["A\tB"] and "1 letter cut short" in warnings
