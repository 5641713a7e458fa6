"""Features as rows. A feature's number stands for its line."""

import io
import json
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from tempfile import gettempdir
from typing import Any

import numpy as np

from pipeplan import Cells, Context, Fault, InputError, Shape, TableFile
from pipeplan_gis.coordinates import INSTALL, WGS84, is_wgs84, lengths_m, points_of

MOST_FEATURES, MOST_CELLS = 1_500_000, 300_000_000  # as in any table, but known before it is read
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


def table_of(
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
    _refuse_the_large(len(values), len(keys), source)
    # The standard says degrees, but many programs write a projection's coordinates all the same.
    crs = source.crs or named or (WGS84 if (np.abs(points_of(shapes)) <= [180, 90]).all() else None)
    rows: list[list[Any]] = [keys, *([each.get(key) for key in keys] for each in values)]
    return table_of(rows, shapes, WGS84 if crs and is_wgs84(crs) else crs, "", source, context)


def _refuse_the_large(features: int, fields: int, source: TableFile) -> None:
    if features > MOST_FEATURES:
        cause = f"it has {features:,} features, and the most is {MOST_FEATURES:,}"
        raise InputError(Fault(cause, "Export only those needed.", source.file))
    if features * fields > MOST_CELLS:
        cause = f"its features and {fields:,} fields make over {MOST_CELLS:,} cells"
        raise InputError(Fault(cause, "Export only the fields needed.", source.file))


def unreadable(source: TableFile) -> InputError:
    cause = "it cannot be read as its extension says"
    return InputError(Fault(cause, "Export it again from your GIS.", source.file))


def no_room(file: str | None, error: Exception) -> InputError:
    cause = f"a working copy cannot be written in {gettempdir()} ({error})"
    return InputError(Fault(cause, "Make room there, or set TMPDIR to another folder.", file))


@contextmanager
def using_gdal(source: TableFile) -> Iterator[None]:
    """Turns the lack of the libraries, and their errors, into the user's terms."""
    if not all(map(find_spec, ("pyogrio", "pyproj", "shapely"))):
        raise InputError(Fault("reading this format needs more libraries", INSTALL, source.file))
    import shapely

    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except OSError as error:
        raise no_room(source.file, error) from None
    except (RuntimeError, ValueError, shapely.errors.ShapelyError):
        raise unreadable(source) from None


def layer_names(data: bytes | Path, source: TableFile, context: Context) -> list[str]:
    """Only the one that `sheet` names, if it is there: the others may be many and large."""
    import pyogrio

    names = [str(name) for name, _ in pyogrio.list_layers(data)]
    names = [name for name in names if name.casefold() == (source.sheet or "").casefold()] or names
    kept = []
    for name in names:
        try:
            with suppress(RuntimeError):  # reading it will say what is wrong
                about = pyogrio.read_info(data, name)
                _refuse_the_large(about["features"], len(about["fields"]), source)
            kept.append(name)
        except InputError as error:
            if len(names) == 1:
                raise
            context.warn(f"{source.file}/{name} is left out: {error.faults[0].cause}.")
    return kept


def read_layer(
    data: bytes | Path, name: str, *, numbered: bool = False, encoding: str | None = None
) -> tuple[list[list[Any]], list[Shape], str | None]:
    """Its rows under a header, its shapes and its system. `numbered` adds the features' numbers."""
    import pyogrio
    import shapely

    about, numbers, geometry, fields = pyogrio.raw.read(
        data, name, encoding, datetime_as_string=True, force_2d=True, return_fids=True
    )
    header, columns = list(about["fields"]), [each.tolist() for each in fields]
    if numbered:
        header.append(pyogrio.read_info(data, name)["fid_column"] or "OBJECTID")
        columns.append(numbers.tolist())
    rows = list(map(list, zip(*columns, strict=True))) if columns else [[] for _ in numbers]
    drawn = [] if geometry is None else shapely.from_wkb(geometry)
    shapes = [_shape(each and shapely.geometry.mapping(each)) for each in drawn]
    return [header, *rows], shapes, about["crs"]


def read_layers(source: TableFile, context: Context) -> list[Cells]:
    data, packaged = context.read_bytes(source.file), source.file.lower().endswith(".gpkg")
    with using_gdal(source):
        # GDAL goes by content, and some of its formats reach for other files and hosts.
        if not data.startswith(b"SQLite format 3\0" if packaged else b"\0\0\x27\x0a"):
            raise unreadable(source)
        data, guess = (data, False) if packaged else _zipped(source, context)
        layers = {
            name: read_layer(data, name, encoding="ISO-8859-1" if guess else None)
            for name in layer_names(data, source, context)
        }
    return [
        table_of(
            _decoded(rows, source, context) if guess else rows,
            shapes,
            source.crs or crs,
            name if packaged else "",
            source,
            context,
        )
        for name, (rows, shapes, crs) in layers.items()
    ]


def _decoded(rows: list[list[Any]], source: TableFile, context: Context) -> list[list[Any]]:
    """With no .cpg file, a shapefile's bytes are decoded like any text's."""
    cells = (cell for row in rows for cell in row if isinstance(cell, str) and not cell.isascii())
    texts = sorted({cell.replace("\r", "") for cell in cells})
    decoded = context.read_text(source, "\x1f".join(texts).encode("latin-1")).split("\x1f")
    known = dict(zip(texts, decoded, strict=False))
    return [[known.get(cell, cell) for cell in row] for row in rows]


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
