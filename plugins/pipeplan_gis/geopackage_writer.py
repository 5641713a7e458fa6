"""A run's map, and its tables of pipes and works, as the layers of a GeoPackage."""

import json
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from pipeplan import Fault, InputError, Shape, StoredRun
from pipeplan.wording import count
from pipeplan_gis.coordinates import INSTALL, in_degrees, points_of
from pipeplan_gis.readers import no_room
from pipeplan_gis.writer import map_of, properties

Row = dict[str, Any]


def geopackage(run: StoredRun, year: int | None) -> bytes:
    if not all(map(find_spec, ("pyogrio", "pyproj", "shapely"))):
        raise InputError(Fault("writing a GeoPackage needs more libraries", INSTALL))
    from pyogrio.errors import DataSourceError, FeatureError

    plan = map_of(run.result)
    if plan.crs:
        in_degrees(points_of(plan.shapes[:1]), plan.crs)  # refuses a system that is not known
    else:
        run.context.warn(
            "The coordinate system is not known. Set it in your GIS, or give the file "
            'crs = "EPSG:..." in the study.'
        )
    drawn = {name: _geometry(shape) for name, shape in zip(plan.ids, plan.shapes, strict=True)}
    with TemporaryDirectory() as folder:
        path = Path(folder, "layers.gpkg")
        for layer, item, rows in _layers(run, drawn, year):
            shapes = [drawn.get(row[item]) for row in rows]
            if layer == "map" and (blank := sum(shape is None for shape in shapes)):
                run.context.warn(f"There is no geometry for {count(blank, 'feature')}.")
            keys = list(dict.fromkeys(key for row in rows for key in row))
            keys = keys or list(run.result.view.keys.get(layer, [item]))
            columns = {key: [row.get(key) for row in rows] for key in keys}
            try:
                _write(path, layer, columns, shapes, plan.crs)
            except (DataSourceError, FeatureError) as error:
                raise no_room(None, error) from None
        return path.read_bytes()


def _layers(
    run: StoredRun, drawn: dict[str, Any], year: int | None
) -> Iterator[tuple[str, str, list[Row]]]:
    """Each one's name, the key that names a feature of the map, and its rows."""
    features = properties(run.result, tuple(drawn), year).values()
    rows = [row for row in features if year is None or row.get("year") == year]
    points = {name for name, shape in drawn.items() if shape and shape.geom_type == "Point"}
    # Breaks and the like go apart from the mains, since ArcGIS takes one kind of shape a layer.
    yield "map", "id", [row for row in rows if row["id"] not in points]
    if points:
        yield "map_points", "id", [row for row in rows if row["id"] in points]
    for result in filter(None, (run.result, run.handover())):
        items = {table.field: table.item for table in result.view.tables if table.item}
        for field, item in items.items():
            rows = result.rows(field)
            if year is not None:
                rows = [row for row in rows if row.get("year", year) == year]
            yield field, item, rows


def _geometry(shape: Shape) -> Any:
    import shapely

    if lines := [line for line in shape if line[1:]]:
        return shapely.multilinestrings([shapely.linestrings(line) for line in lines])
    return shapely.points(shape[0][0]) if shape else None


def _write(
    path: Path, layer: str, columns: dict[str, list[Any]], shapes: list[Any], crs: str | None
) -> None:
    import pyogrio
    import shapely

    kinds = {shape.geom_type for shape in shapes if shape is not None}
    with warnings.catch_warnings(action="ignore"):  # of an unknown system, the user has been told
        pyogrio.raw.write(
            path,
            shapely.to_wkb(np.array(shapes, object)),
            [_typed(values) for values in columns.values()],
            list(columns),
            field_mask=[np.array([v is None for v in each], bool) for each in columns.values()],
            layer=layer,
            driver="GPKG",
            geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
            crs=crs,
            layer_metadata={"DESCRIPTION": "Exported by pipeplan"},  # so `export` may replace it
            dataset_options={"VERSION": "1.2"},  # which older GIS programs open without a warning
        )


def _typed(values: list[Any]) -> np.ndarray:
    """A field has one type. Lists, such as a pipe's later works, become JSON."""
    kinds = {type(value) for value in values if value is not None}
    for fitting, kind in (({bool}, bool), ({int}, np.int64), ({int, float}, float)):
        if kinds and kinds <= fitting:
            return np.array([value or 0 for value in values], kind)
    texts = [v if isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in values]
    return np.array(texts, object)
