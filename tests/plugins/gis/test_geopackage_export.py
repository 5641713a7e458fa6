"""A plan as a GeoPackage, as GDAL reads it back."""

import json
from pathlib import Path

import pyogrio
import pytest
import shapely

import pipeplan
from gis_support import LINES, MAINS, write_layer
from support import write_study


def layer(name):
    about, _, shapes, fields = pyogrio.raw.read("out.gpkg", name)
    columns = dict(zip(about["fields"], (each.tolist() for each in fields), strict=True))
    return about["crs"], shapely.from_wkb(shapes), columns


def test_the_map_and_each_table_of_pipes_is_a_layer_in_the_inputs_own_system():
    write_layer("m.gpkg")
    columns = {"id": "MAIN_ID", "diameter_mm": "DIAMETER"}
    study = write_study(limits={"must_renew": True})
    run = pipeplan.run(study, {"pipes": {"file": "m.gpkg", "columns": columns}}, project="p.db")
    with pipeplan.open_project("p.db") as store:
        assert pipeplan.export(store, run.run, "out.gpkg") == []
        pipeplan.export(store, run.run, "out.geojson")
        assert {name for name, _ in pyogrio.list_layers("out.gpkg")} == {
            "map",
            "pipes",
            "works",
            "works_list",
        }
        features = json.loads(Path("out.geojson").read_text())["features"]
        crs, _, fields = layer("map")
        assert crs == "EPSG:26917"
        for place, feature in enumerate(features):
            stated = {k: v for k, v in feature["properties"].items() if v is not None}
            assert {key: fields[key][place] for key in stated} == stated
        _, shapes, fields = layer("works")
        assert fields["capital_cost"] == [work.capital_cost for work in run.works]
        drawn = dict(zip(MAINS["MAIN_ID"], LINES, strict=True))
        assert [list(s.geoms[0].coords) for s in shapes] == [drawn[w.pipe] for w in run.works]

        for year in (run.years[0].year, run.years[1].year, run.years[-1].year):
            pipeplan.export(store, run.run, "out.gpkg", year=year)
            assert layer("works")[2]["pipe"] == [w.pipe for w in run.works if w.year == year]

        write_layer("roads.gpkg")
        with pytest.raises(pipeplan.InputError, match="its layers would be lost"):
            pipeplan.export(store, run.run, "roads.gpkg")
        Path("out.gpkg-wal").touch()
        with pytest.raises(pipeplan.InputError, match="open in a GIS"):
            pipeplan.export(store, run.run, "out.gpkg")
