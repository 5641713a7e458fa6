"""Features as rows. A feature's number stands for its line."""

import io
import json
import re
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
from pipeplan.wording import count
from pipeplan_gis.code_pages import decoded, stated_encoding
from pipeplan_gis.coordinates import FEW, INSTALL, NO_GEOMETRY, WGS84, lengths_m, placed, points_of
from pipeplan_gis.shapes import Binary, from_geojson

MOST_FEATURES, MOST_CELLS = 1_500_000, 300_000_000  # as in any table, but known before it is read
# Latin-1 keeps every byte, so that one bad letter does not stop the reading.
_AS_IT_IS = {
    "encoding": "ISO-8859-1",
    "datetime_as_string": True,
    "force_2d": True,
    "return_fids": True,
}
_HALF_A_LETTER = re.compile(r"(?<!\\)\\ud[89ab]\w\w(?!\\ud[c-f])", re.I)  # as JSON escapes it


def table_of(
    rows: list[list[Any]],
    found: list[Shape | None],
    crs: str | None,
    name: str,
    source: TableFile,
    context: Context,
) -> Cells:
    """`found` has None for a feature whose geometry is not sound."""
    drawn = any(found)  # then an empty shape, or an area, is a flaw too
    bad = (
        f"feature {n}" for n, shape in enumerate(found, 1) if not shape and (drawn or shape is None)
    )
    problem = "whose geometry is missing or damaged, or is a line of one point"
    context.note(source.file, "row", problem, bad, NO_GEOMETRY)
    sound = {number: shape for number, shape in enumerate(found, 1) if shape}
    sound, crs = placed(sound, crs, source.file, context, "feature")
    shapes = [sound.get(number, ()) for number in range(1, len(found) + 1)]
    lines, lengths = any(len(line) > 1 for shape in shapes for line in shape), {}
    if lines:
        lengths = dict(enumerate(lengths_m(shapes, crs, source.file, context).tolist(), start=1))
    elif (
        any(shapes)
        and not {"x_m", "y_m"} & set(rows[0])
        and (np.abs(points_of(shapes)) > 360).any()
    ):
        step = [(((x, y), (x + 1, y)),) for x, y in points_of(shapes)[:1]]
        metre = lengths_m(step, crs, source.file, context, are_lines=False)[0]
        places = [[each * metre for each in shape[0][0]] if shape else [] for shape in shapes]
        rows = [row + place for row, place in zip(rows, [["x_m", "y_m"], *places], strict=True)]
    cells = Cells.typed(rows, name, start=0)
    if not lines and any(shapes) and not all("".join(row).strip() for _, row in cells.rows):
        # A point needs no values, but a blank row would be skipped.
        numbered = ([*row, number or "feature"] for number, row in enumerate(rows))
        cells = Cells.typed(numbered, name, start=0)
    return replace(cells, shapes=dict(enumerate(shapes, 1)), lengths_m=lengths, crs=crs)


def read_geojson(source: TableFile, context: Context) -> Cells:
    remedy = "Export it again from your GIS."
    text, cut = _HALF_A_LETTER.subn("", context.read_text(source))
    if cut:
        context.warn(f"{source.file}: {count(cut, 'letter')} cut short: left out.")
    try:
        data = json.loads(text, strict=False)  # a name may hold a tab or a new line
        features = [_feature(each) for each in data["features"]]
        if features and not any(features):
            raise ValueError
        values = [feature.get("properties") or {} for feature in features]
        if not any("id" in map(str.lower, each) for each in values):
            values = [
                each | {"id": f["id"]} if "id" in f else each
                for each, f in zip(values, features, strict=True)
            ]
        keys = list(dict.fromkeys(key for each in values for key in each))
        shapes = [from_geojson(each.get("geometry")) if each else None for each in features]
        named = str((data.get("crs") or {}).get("properties", {}).get("name", ""))
    except json.JSONDecodeError as error:
        cause = f"this is not JSON ({error.msg.lower()})"
        raise InputError(Fault(cause, remedy, source.file, error.lineno)) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        cause = "this is not a GeoJSON feature collection"
        raise InputError(Fault(cause, remedy, source.file)) from None
    _refuse_the_large(len(values), len(keys), source)
    # The standard says degrees, but many programs write a projection's coordinates all the same.
    in_range = (np.abs(points_of([shape or () for shape in shapes])) <= [180, 90]).all(axis=1)
    crs = source.crs or named or (WGS84 if (~in_range).sum() <= FEW * in_range.size else None)
    rows: list[list[Any]] = [keys, *([each.get(key) for key in keys] for each in values)]
    return table_of(rows, shapes, crs, "", source, context)


def _feature(given: Any) -> dict[str, Any]:
    """Empty if it is not one."""
    is_sound = isinstance(given, dict) and isinstance(given.get("properties") or {}, dict)
    return given if is_sound else {}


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
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except OSError as error:
        raise no_room(source.file, error) from None
    except (RuntimeError, ValueError):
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
    data: bytes | Path,
    name: str,
    source: TableFile,
    context: Context,
    *,
    numbered: bool = False,
    encoding: str | None = "utf-8",
) -> tuple[list[list[Any]], list[Shape | None], str | None]:
    """Its rows under a header, its shapes and its system. `numbered` adds the features' numbers."""
    import pyogrio

    try:
        about, numbers, geometry, fields = pyogrio.raw.read(data, name, **_AS_IT_IS)
    except ValueError:  # such as for 31 February
        about, numbers, geometry, fields = _with_dates_as_text(data, name)
    header, columns = list(about["fields"]), [each.tolist() for each in fields]
    if numbered:
        header.append(pyogrio.read_info(data, name)["fid_column"] or "OBJECTID")
        columns.append(numbers.tolist())
    rows = list(map(list, zip(*columns, strict=True))) if columns else [[] for _ in numbers]
    # GDAL gives none for geometry that is damaged, as for any that is missing.
    drawn = geometry if geometry is not None and any(geometry) else []
    shapes = [Binary(each).shape if each else None for each in drawn]
    # A GeoPackage must name a system, and has these for none.
    is_undefined = re.match(r'\w+\["Undefined(?!.*f(oo|ee)t)', about["crs"] or "", re.I)
    crs = source.crs or (None if is_undefined else about["crs"])
    return decoded([header, *rows], encoding, source, context), shapes, crs


def _with_dates_as_text(data: bytes | Path, name: str) -> Any:
    import pyogrio

    about = pyogrio.read_info(data, name, _AS_IT_IS["encoding"])
    kinds = dict(zip(about["fields"], about["dtypes"], strict=True))
    dates = [field for field, kind in kinds.items() if str(kind).startswith("datetime")]
    if not dates or not all(re.fullmatch(r"[\w -]+", each) for each in (name, *dates)):
        raise ValueError(name)  # no other name may go into a query
    others = [field for field in kinds if field not in dates]
    about, numbers, geometry, fields = pyogrio.raw.read(data, name, columns=others, **_AS_IT_IS)
    casts = ", ".join(f'CAST("{field}" AS character(40))' for field in dates)
    query = f'SELECT {casts} FROM "{name}"'
    texts = pyogrio.raw.read(data, sql=query, sql_dialect="OGRSQL", read_geometry=False)[3]
    return about | {"fields": [*others, *dates]}, numbers, geometry, [*fields, *texts]


def read_layers(source: TableFile, context: Context) -> list[Cells]:
    data, packaged = context.read_bytes(source.file), source.file.lower().endswith(".gpkg")
    with using_gdal(source):
        # GDAL goes by content, and some of its formats reach for other files and hosts.
        if not data.startswith(b"SQLite format 3\0" if packaged else b"\0\0\x27\x0a"):
            raise unreadable(source)
        data, encoding = (data, "utf-8") if packaged else _zipped(source, context)
        layers = {
            name: read_layer(data, name, source, context, encoding=encoding)
            for name in layer_names(data, source, context)
        }
    return [
        table_of(*layer, name if packaged else "", source, context)
        for name, layer in layers.items()
    ]


def _zipped(source: TableFile, context: Context) -> tuple[bytes, str | None]:
    """A shapefile's parts as one archive, and the encoding that they state."""
    stem, parts = source.file[:-3], {"shp": context.read_bytes(source.file)}
    for part in ("dbf", "shx", "prj", *([] if source.encoding else ["cpg"])):
        names = (stem + each for each in (part, part.upper()))
        if file := next(filter(context.exists, names), None):
            parts[part] = context.read_bytes(file)
        elif part in ("dbf", "shx"):
            cause = f"its .{part} file is missing"
            raise InputError(Fault(cause, "Copy that beside it.", source.file))
    encoding = stated_encoding(parts.pop("cpg", b""), parts["dbf"], source.file, context)
    # A system's name may be in any code page, and only its numbers matter.
    prj = re.sub(rb"[^\0-\x7f]", b"", parts.pop("prj", b""))
    if prj.count(b"[") == prj.count(b"]"):
        parts["prj"] = prj
    elif not source.crs:
        context.warn(f"{source.file}: its .prj file is damaged, and is not used.")
    rows, shapes = int.from_bytes(parts["dbf"][4:8], "little"), (len(parts["shx"]) - 100) // 8
    if rows != shapes:
        context.warn(
            f"{source.file} has {count(shapes, 'shape')} but {count(rows, 'row')} in its .dbf, so "
            "some are left out and others may be mismatched. Export it again from your GIS."
        )
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for part, data in parts.items():
            archive.writestr(f"layer.{part}", data)
    return output.getvalue(), encoding
