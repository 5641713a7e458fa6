"""Features as rows. A feature's number stands for its line."""

import io
import json
import warnings
import zipfile
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import numpy as np

from pipeplan import Cells, Context, Fault, InputError, Shape, TableFile
from pipeplan_gis.coordinates import INSTALL, WGS84, is_wgs84, lengths_m, points_of

_DEPTH = {"Point": 0, "MultiPoint": 2, "LineString": 1, "MultiLineString": 2}


def _shape(geometry: Any) -> Shape:
    if not geometry or geometry["type"] not in _DEPTH or not geometry["coordinates"]:
        return ()
    lines = geometry["coordinates"]
    if geometry["type"] == "MultiPoint":
        lines = [[point] for point in lines]
    for _ in range(2 - _DEPTH[geometry["type"]]):
        lines = [lines]
    return tuple(tuple((float(p[0]), float(p[1])) for p in line) for line in lines if line)


def _table(
    rows: list[list[Any]],
    shapes: list[Shape],
    crs: str | None,
    name: str,
    source: TableFile,
    context: Context,
) -> Cells:
    if not (np.abs(points_of(shapes)) < 1e12).all():
        raise InputError(Fault("a coordinate is not a number", "Mend the geometry.", source.file))
    lines, lengths = any(len(line) > 1 for shape in shapes for line in shape), {}
    if lines:
        lengths = dict(enumerate(lengths_m(shapes, crs, source.file, context).tolist(), start=1))
    elif (
        any(shapes)
        and not {"x_m", "y_m"} & set(rows[0])
        and (np.abs(points_of(shapes)) > 360).any()
    ):
        metre = lengths_m(
            [(((x, y), (x + 1, y)),) for x, y in points_of(shapes)[:1]], crs, source.file, context
        )[0]
        places = [[each * metre for each in shape[0][0]] if shape else [] for shape in shapes]
        rows = [row + place for row, place in zip(rows, [["x_m", "y_m"], *places], strict=True)]
    cells = Cells.typed(rows, name, start=0)
    if not lines and any(shapes) and not all("".join(row).strip() for _, row in cells.rows):
        # A point needs no values, but a blank row would be skipped.
        numbered = ([*row, number or "feature"] for number, row in enumerate(rows))
        cells = Cells.typed(numbered, name, start=0)
    return replace(
        cells,
        shapes=dict(enumerate(shapes, 1)),
        lengths_m=lengths,
        crs=crs,
    )


def read_geojson(source: TableFile, context: Context) -> Cells:
    remedy = "Export it again from your GIS."
    try:
        data = json.loads(context.read_text(source))
        values = [feature.get("properties") or {} for feature in data["features"]]
        if not any("id" in map(str.lower, each) for each in values):
            values = [
                each | {"id": f["id"]} if "id" in f else each
                for each, f in zip(values, data["features"], strict=True)
            ]
        keys = list(dict.fromkeys(key for each in values for key in each))
        shapes = [_shape(feature.get("geometry")) for feature in data["features"]]
        named = str((data.get("crs") or {}).get("properties", {}).get("name", ""))
    except json.JSONDecodeError as error:
        raise InputError(
            Fault(f"this is not JSON ({error.msg.lower()})", remedy, source.file, error.lineno)
        ) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            Fault("this is not a GeoJSON feature collection", remedy, source.file)
        ) from None
    # The standard says degrees, but many programs write a projection's coordinates all the same.
    crs = source.crs or named or (WGS84 if (np.abs(points_of(shapes)) <= [180, 90]).all() else None)
    rows: list[list[Any]] = [keys, *([each.get(key) for key in keys] for each in values)]
    return _table(rows, shapes, WGS84 if crs and is_wgs84(crs) else crs, "", source, context)


def read_layers(source: TableFile, context: Context) -> list[Cells]:
    if not all(map(find_spec, ("pyogrio", "pyproj", "shapely"))):
        raise InputError(Fault("reading this format needs more libraries", INSTALL, source.file))
    import pyogrio
    import shapely

    data, packaged = context.read_bytes(source.file), source.file.lower().endswith(".gpkg")
    unreadable = InputError(
        Fault(
            "it cannot be read as its extension says", "Export it again from your GIS.", source.file
        )
    )
    # GDAL goes by content, and some of its formats reach for other files and hosts.
    if not data.startswith(b"SQLite format 3\0" if packaged else b"\0\0\x27\x0a"):
        raise unreadable
    data, guess = (data, False) if packaged else _zipped(source, context)
    try:
        with warnings.catch_warnings(action="ignore"):
            options: dict[str, Any] = {"datetime_as_string": True, "force_2d": True} | (
                {"encoding": "ISO-8859-1"} if guess else {}
            )
            layers = {
                name: pyogrio.raw.read(data, layer=name, **options)
                for name, _ in pyogrio.list_layers(data)
            }
            drawn: dict[str, Any] = {
                name: [] if layer[2] is None else shapely.from_wkb(layer[2])
                for name, layer in layers.items()
            }
    except (RuntimeError, ValueError, shapely.errors.ShapelyError):
        raise unreadable from None
    tables = []
    for name, (about, _, _, fields) in layers.items():
        rows = [
            list(about["fields"]),
            *map(list, zip(*(each.tolist() for each in fields), strict=True)),
        ]
        if not len(fields):
            rows += [[] for _ in drawn[name]]
        if guess:  # with no .cpg file, its bytes are decoded like any text's
            texts = list(
                {
                    cell.replace("\r", "")
                    for row in rows
                    for cell in row
                    if isinstance(cell, str) and not cell.isascii()
                }
            )
            decoded = context.read_text(source, "\x1f".join(sorted(texts)).encode("latin-1")).split(
                "\x1f"
            )
            known = dict(zip(sorted(texts), decoded, strict=False))
            rows = [[known.get(cell, cell) for cell in row] for row in rows]
        shapes = [_shape(each and shapely.geometry.mapping(each)) for each in drawn[name]]
        tables.append(
            _table(
                rows, shapes, source.crs or about["crs"], name if packaged else "", source, context
            )
        )
    return tables


def _zipped(source: TableFile, context: Context) -> tuple[bytes, bool]:
    """A shapefile's parts as one archive, and whether its encoding is not stated in them."""
    stem, output = source.file[:-3], io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("layer.shp", context.read_bytes(source.file))
        for part in ("dbf", "shx", "prj", *([] if source.encoding else ["cpg"])):
            file = next(
                (stem + each for each in (part, part.upper()) if context.exists(stem + each)), None
            )
            if file:
                archive.writestr(f"layer.{part}", context.read_bytes(file))
            elif part in ("dbf", "shx"):
                raise InputError(
                    Fault(f"its .{part} file is missing", "Copy that beside it.", source.file)
                )
        unstated = "layer.cpg" not in archive.namelist()
    return output.getvalue(), unstated
