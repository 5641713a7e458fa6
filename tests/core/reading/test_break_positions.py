"""Breaks that a log gives by position."""

import json
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeplan
from pipeplan._assets import projections
from support import NETWORK, command, write_study

UTM, FEET, DEGREES = "EPSG:32615", "EPSG:3418", "EPSG:4326"  # all in use in Iowa
ORIGIN = np.array([500_000, 4_600_000])
# Two mains in one street, 8 m apart, and one in the next.
MAINS = [
    ("OLD", 1950, "CI", 150, [(0, 0), (200, 0)]),
    ("NEW", 2015, "PVC", 300, [(0, 8), (200, 8)]),
    ("FAR", 1960, "DI", 200, [(0, 300), (100, 300), (100, 400)]),
]
PLACES = [(50, -3), (120, 2), (60, 302), (103, 350), (150, 9)]
FOUND = ["OLD", "OLD", "FAR", "FAR", "NEW"]


def placed(metres, crs):
    change = pyproj.Transformer.from_crs(UTM, crs, always_xy=True)
    return np.column_stack(change.transform(*(ORIGIN + np.reshape(metres, (-1, 2))).T.tolist()))


def write_layer(file, features, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    listed = [
        {"type": "Feature", "properties": values, "geometry": {"type": kind, "coordinates": at}}
        for values, kind, at in features
    ]
    Path(file).write_text(json.dumps({"type": "FeatureCollection", "features": listed} | named))


def write_mains(crs=DEGREES, is_named=True):
    keys = ("id", "installed", "material", "diameter_mm")
    features = [
        (dict(zip(keys, main, strict=False)), "LineString", placed(main[-1], crs).tolist())
        for main in MAINS
    ]
    write_layer("mains.geojson", features, crs if is_named else None)


def write_log(points, header="date,lon,lat", rows=None):
    rows = rows or [f"{2016 + n % 5}-12-2{n % 9}" for n in range(len(points))]
    lines = (f"{row},{x},{y}\n" for row, (x, y) in zip(rows, points, strict=True))
    Path("log.csv").write_text(f"{header}\n{''.join(lines)}")


def read(**keys):
    """What became of each break, and the warnings."""
    context = pipeplan.Context()
    register = pipeplan.read_register(
        pipeplan.TableFile(file="mains.geojson"),
        context,
        breaks=pipeplan.BreakFile(**{"file": "log.csv"} | keys),
    )
    context.stop_on_faults()
    result = register.with_break_matches(pipeplan.Result())
    return result.to_json().get("break_matches"), " ".join(context.warnings)


@pytest.mark.parametrize(
    ("mains", "is_named", "breaks", "keys", "said"),
    [
        (DEGREES, True, DEGREES, {}, "5 matched"),
        (FEET, True, DEGREES, {}, "5 matched"),
        (FEET, True, FEET, {}, "5 matched"),
        ("EPSG:3857", True, UTM, {"crs": UTM}, "5 matched"),
        (UTM, False, UTM, {}, "5 matched"),
        (DEGREES, True, FEET, {}, "Iowa South"),
        (UTM, False, DEGREES, {}, "zone 15N"),
    ],
)
def test_breaks_find_their_mains_across_projections(mains, is_named, breaks, keys, said):
    write_mains(mains, is_named)
    write_log(placed(PLACES, breaks), "date,x,y")
    rows, warnings = read(**keys)
    assert [row["main"] for row in rows] == FOUND
    assert [row["distance_m"] for row in rows] == pytest.approx([3, 2, 2, 3, 1], abs=1.1)
    assert said in warnings


def test_longitude_and_latitude_may_be_swapped():
    write_mains()
    write_log(placed(PLACES, DEGREES)[:, ::-1])
    rows, warnings = read()
    assert [row["main"] for row in rows] == FOUND and "the other way round" in warnings


def test_the_distance_allowed_is_in_metres_on_a_map_in_feet():
    write_mains(FEET)
    write_log(placed([(50, -9.9), (50, -10.1)], FEET))
    assert [row["main"] for row in read(within_m=10)[0]] == ["OLD", None]


def test_age_size_and_material_choose_between_mains_and_doubts_are_told():
    write_mains()
    cases = [
        ("2010,,", (50, 7), "OLD", "the nearest main was laid later"),
        ("2020,,", (51, 7), "NEW", None),
        ("2020,6,", (52, 6), "OLD", None),
        ("2020,,Cast Iron", (53, 6), "OLD", None),
        ("2020,,", (54, 4.2), "NEW", "another main fits almost as well"),
        ("2020,12,", (55, 301), "FAR", "the main's size or material is not the log's"),
        ("2020,,", (56, 150), None, "no main is within 30 m"),
    ]
    rows, places, mains, whys = zip(*cases, strict=True)
    write_log(placed(places, DEGREES), "date,diameter_in,material,lon,lat", rows)
    found, warnings = read()
    assert [(row["main"], row["why"]) for row in found] == list(zip(mains, whys, strict=True))
    assert "7 breaks: 3 matched, 3 doubtful, 1 unmatched" in warnings


def test_a_break_of_a_replaced_main_does_not_move_to_the_next_street():
    write_mains()
    write_log(placed([(50, 8), (60, 8)], DEGREES), "date,lon,lat", ["2010", "2020"])
    first, _ = read(within_m=10)[0]
    assert first["main"] == "NEW" and "laid" in first["left_out"]


def test_the_id_counts_first_and_the_position_for_the_rest():
    write_mains()
    points = [*placed([(50, 7), (50, 1), (60, 301), (70, 301)], DEGREES), (0, 0), ("", ""), (0, 0)]
    ids = ["OLD", "", "GONE", "OLD", "FAR", "", ""]
    write_log(points, "pipe,date,lon,lat", [f"{name},2020" for name in ids])
    rows, _ = read(within_m=30)
    assert [(row["main"], row["matched_by"], row["match"]) for row in rows] == [
        ("OLD", "ID", "matched"),
        ("OLD", "position", "matched"),
        ("FAR", "position", "matched"),
        ("OLD", "ID", "doubtful"),
        ("FAR", "ID", "matched"),
        *[(None, None, "unmatched")] * 2,
    ]
    assert rows[-1]["why"] == "it has no position"
    rows, warnings = read()
    assert rows is None and "set breaks.within_m" in warnings


def test_the_position_tells_apart_mains_that_share_an_id():
    write_mains()
    Path("mains.geojson").write_text(Path("mains.geojson").read_text().replace("FAR", "OLD"))
    write_log(placed([(50, 7), (60, 301)], DEGREES), "pipe,date,lon,lat", ["OLD,2020"] * 2)
    found = [(row["main"], row["match"]) for row in read(within_m=30)[0]]
    assert found == [("OLD", "matched"), ("OLD (2)", "matched")]


def test_points_may_be_wkt():
    write_mains()
    rows = (f"2020,POINT ({x} {y})\n" for x, y in placed(PLACES, DEGREES))
    Path("log.csv").write_text("date,geom\n" + "".join(rows))
    assert [row["main"] for row in read()[0]] == FOUND


def test_without_the_gis_extra_degrees_still_match_and_the_rest_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(projections, "find_spec", lambda name: None)
    write_mains()
    write_log(placed(PLACES, DEGREES))
    assert [row["main"] for row in read()[0]] == FOUND
    write_log(placed(PLACES, UTM))
    for keys in ({}, {"crs": UTM}):
        with pytest.raises(pipeplan.InputError, match=r"Install the gis extra"):
            read(**keys)


def test_breaks_far_from_every_main_are_refused():
    write_mains()
    write_log([(2.35, 48.85), (2.36, 48.86)])
    with pytest.raises(pipeplan.InputError, match="none of its breaks is within 30 m"):
        read()


def test_a_layer_of_points_is_matched_mapped_and_exported():
    write_mains()
    points = placed([*PLACES, (900, 900)], FEET).tolist()
    features = [
        ({"OBJECTID": n, "FECHA": "2020-12-30"}, "Point", at) for n, at in enumerate(points)
    ]
    write_layer("log.geojson", features, FEET)
    study, _ = pipeplan.new_study("forecast", "out", pipes="mains.geojson", breaks="log.geojson")
    assert "6 breaks: 5 matched, 0 doubtful, 1 unmatched" in command("run", study).stdout
    for file in ("map.geojson", "report.html", "tables.xlsx"):
        assert command("export", 1, "--to", file).returncode == 0
    dots = json.loads(Path("map.geojson").read_text())["features"][len(MAINS) :]
    assert [dot["properties"]["main"] for dot in dots] == [*FOUND, None]
    drawn = [dot["geometry"]["coordinates"] for dot in dots]
    assert drawn == pytest.approx(placed([*PLACES, (900, 900)], DEGREES), abs=1e-4)
    assert "Breaks on record" in Path("report.html").read_text("utf-8")


def test_a_renewal_study_matches_breaks_to_the_models_links():
    nodes = "[COORDINATES]\nR 0 0\nA 900 0\nB 1600 0\nC 1400 330\n"
    files = {"net.inp": NETWORK + nodes, "log.csv": "date,x,y\n2020,400,5\n2021,1200,-4\n"}
    keys = {"network": "net.inp", "breaks": "log.csv", "optimizer": {"name": "worst-first"}}
    result = pipeplan.run(write_study(files, **keys))
    assert [row.main for row in result.break_matches] == ["P1", "P2"]
    assert result.view.map.layers[-1].frames == ("----00",)
    with pytest.raises(pipeplan.InputError, match="the mains have no map"):
        pipeplan.check(write_study(files, breaks="log.csv"))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.floats(1, 60))
def test_the_lines_within_reach_are_those_that_shapely_finds(seed, reach):
    random = np.random.default_rng(seed)
    lines = random.uniform(0, 200, (12, 1, 2)) + random.normal(0, 9, (12, 4, 2)) ** 3 / 50
    points = random.uniform(0, 200, (30, 2))
    shapes = [(tuple(map(tuple, line)),) for line in lines.tolist()]
    point, line, distance = pipeplan.DrawnLines(shapes, may_be_degrees=False).within(points, reach)
    right = shapely.distance(shapely.points(points)[:, None], shapely.linestrings(lines))
    assert np.column_stack([point, line]).tolist() == np.argwhere(right <= reach).tolist()
    assert distance == pytest.approx(right[point, line])


def test_a_city_of_20000_mains():
    random, size = np.random.default_rng(0), 20_000
    corners = np.dstack(np.mgrid[:101, :101]) * 90 + random.normal(0, 12, (101, 101, 2))
    east, north = (
        np.stack([corners[:-1, :-1], to], 2) for to in (corners[1:, :-1], corners[:-1, 1:])
    )
    ends = np.vstack([east.reshape(-1, 2, 2), north.reshape(-1, 2, 2)])
    sizes = random.choice([100, 150, 200, 300], size)
    materials = random.choice(["CI", "DI", "PVC", "AC"], size)
    features = [
        (
            {"id": n, "installed": 1950, "material": materials[n], "diameter_mm": int(sizes[n])},
            "LineString",
            line,
        )
        for n, line in enumerate(placed(ends, DEGREES).reshape(-1, 2, 2).tolist())
    ]
    write_layer("mains.geojson", features)
    main, along = random.integers(size, size=5000), random.random((5000, 1))
    off = random.uniform(0, 6, 5000) * np.exp(2j * np.pi * random.random(5000))
    places = ends[main, 0] * (1 - along) + ends[main, 1] * along + np.c_[off.real, off.imag]
    rows = [f"2020,{sizes[n]},{materials[n]}" for n in main]
    write_log(placed(places, DEGREES), "date,diameter_mm,material,lon,lat", rows)
    found, _ = read()
    assert all(row["main"] for row in found)
    wrong = [row["match"] for row, n in zip(found, main, strict=True) if row["main"] != str(n)]
    # At a junction, a break may be nearer to another main of the same size and material.
    assert len(wrong) < 0.01 * len(main) and wrong.count("matched") <= 0.002 * len(main)
