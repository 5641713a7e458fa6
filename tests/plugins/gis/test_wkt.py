"""Geometry as text in a table."""

import csv
from pathlib import Path

import openpyxl
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from gis_support import LENGTHS, LINES, MAINS, read


def table_with(*texts, **keys):
    with Path("a.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("id", "geom"), *enumerate(texts)])
    return read("a.csv", "id", **keys)


coordinates = st.floats(1000, 1e7)
lines = st.lists(st.tuples(coordinates, coordinates, coordinates), min_size=2, max_size=4)


@given(st.lists(lines, min_size=1, max_size=3), st.sampled_from([2, 3]))
def test_what_shapely_writes_is_read(parts, dimensions):
    shape = shapely.MultiLineString(parts) if parts[1:] else shapely.LineString(parts[0])
    table, _ = table_with(shapely.to_wkt(shape, -1, output_dimension=dimensions))
    read_back = shapely.MultiLineString(table.shapes()[0])
    assert shapely.get_coordinates(read_back) == pytest.approx(shapely.get_coordinates(shape))
    assert read_back.length == pytest.approx(shape.length, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "linestring(500 500,530 540)",
        "LINESTRING ZM (500 500 1 NaN, 5.3e2 540 90 7)",
        "LineStringM (500 500 0, 530 540 1)",
        "MULTILINESTRING ((500 500, 500 520), (900 900, 930 900))",
        "MultiCurve (CompoundCurve ((500 500, 530 540)))",
    ],
)
def test_each_spelling_has_its_length(text):
    assert table_with(text)[0].measured_m().tolist() == [50]


def test_points():
    table, _ = table_with("POINT Z (500 600 7)", "MULTIPOINT (500 600, 700 800)", "POINT EMPTY")
    assert table.shapes() == [(((500, 600),),), (((500, 600),), ((700, 800),)), ()]
    assert not table.has_lines


def test_a_bad_cell_in_the_first_row_is_not_taken_for_the_header():
    assert "1 row whose geom is cut short" in table_with("see plan", "POINT (500 600)")[1]


def test_words_are_not_geometry():
    table, warnings = table_with("Point (near school)", "Point Road")
    assert (table.shapes(), warnings) == ([(), ()], "")


def test_the_coordinate_system():
    feet = "SRID=2262;LINESTRING (1100000 1000000, 1100300 1000400)"
    assert table_with(feet)[0].measured_m() == pytest.approx([152.4], rel=1e-4)
    assert table_with(feet, crs="EPSG:27700")[0].crs == "EPSG:27700"
    assert "different coordinate systems" in table_with(feet, feet.replace("2262", "2263"))[1]
    metres = pyproj.Geod(ellps="WGS84").inv(127, 37, 127.001, 37.001)[2]
    for text in ("LINESTRING (127 37, 127.001 37.001)", "LINESTRING (37 127, 37.001 127.001)"):
        table, _ = table_with(text)
        assert (table.crs, table.measured_m()[0]) == ("EPSG:4326", pytest.approx(metres))
    table, warnings = table_with("LINESTRING (0 0, 30 40)")
    assert (table.measured_m()[0], "taken as metres" in warnings) == (50, True)


def test_a_long_cell_is_read_and_one_cut_short_is_counted():
    long = f"LINESTRING ({', '.join(f'{500_000 + n} 4000000' for n in range(20_001))})"
    table, warnings = table_with(long, long[:32_767], "NULL", "LINESTRING (1,5 2,5, 3,5 4,5)")
    assert (table.measured_m()[0], table.shapes()[1:]) == (20_000, [(), (), ()])
    assert (
        "2 rows whose geom is cut short, or is not a line or a point (line 3, line 5)" in warnings
    )


def test_a_new_study_from_a_workbook_with_geometry():
    book = openpyxl.Workbook()
    book.active.append([*MAINS, "SHAPE"])
    for *row, line in zip(*MAINS.values(), LINES, strict=True):
        book.active.append([*row, shapely.LineString(line).wkt])
    book.save("mains.xlsx")
    study, notes = pipeplan.new_study("forecast", "out", pipes="mains.xlsx")
    assert "mains.xlsx: the geometry is read from the column SHAPE." in notes
    study.write_text(study.read_text().replace('# crs = "EPSG:27700"', 'crs = "EPSG:26917"'))
    result = pipeplan.run(study)
    assert result.view.map.crs == "EPSG:26917"
    assert [shapely.LineString(shape[0]).length for shape in result.view.map.shapes] == LENGTHS


@given(
    st.lists(lines, min_size=1, max_size=3),
    st.sampled_from([2, 3]),
    st.sampled_from([0, 1]),
    st.sampled_from(["iso", "extended"]),
    st.sampled_from(["", "\\x", "0x"]),
)
def test_binary_that_shapely_writes_is_read(parts, dimensions, order, flavor, prefix):
    shape = shapely.MultiLineString(parts) if parts[1:] else shapely.LineString(parts[0])
    text = shapely.to_wkb(shape, True, dimensions, order, flavor=flavor)
    table, _ = table_with(prefix + (text.lower() if prefix else text))
    assert table.shapes() == [tuple(tuple(point[:2] for point in part) for part in parts)]


@pytest.mark.parametrize(
    ("srid", "crs", "metres"),
    [(27700, "EPSG:27700", 50), (2263, "EPSG:2263", 15.24), (102718, "ESRI:102718", 15.24)],
)
def test_binary_states_its_system(srid, crs, metres):
    def binary(shape, code=srid):
        return shapely.to_wkb(shapely.set_srid(shape, code), hex=True, include_srid=True)

    line = shapely.LineString([(500_000, 200_000), (500_030, 200_040)])
    odd = [binary(line)[:-8], binary(line, 3857), binary(shapely.LineString())]
    table, warnings = table_with(*[binary(line)] * 5, *odd)
    assert table.crs == crs and table.measured_m()[:5] == pytest.approx([metres] * 5, abs=0.001)
    assert "(line 7): read with no" in warnings and f"SRID is not {srid} (line 8)" in warnings
    points, _ = table_with(binary(shapely.Point(500_000, 200_000)))
    assert (points.crs, points.shapes()) == (crs, [(((500_000, 200_000),),)])


def test_geojson_in_a_cell():
    text = shapely.to_geojson(shapely.LineString([(500, 500), (530, 540)]))
    assert table_with(text)[0].measured_m().tolist() == [50]


def test_long_numbers_are_no_geometry():
    table, warnings = table_with("010100000012345678", "000000000200000000", "0000000001" * 3)
    assert not any(table.shapes()) and not warnings
