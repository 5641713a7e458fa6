"""Geometry that a table holds in a column: as well-known text, hexadecimal binary or GeoJSON."""

import json
import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from pipeplan import Cells, Context, Fault, InputError, Shape, TableFile
from pipeplan.wording import some
from pipeplan_gis.coordinates import FEW, NO_GEOMETRY, lengths_m, placed
from pipeplan_gis.shapes import Binary, from_geojson, from_wkt

_START = re.compile(
    r"\s*(?:SRID=(?P<srid>-?\d{1,9})\s*;\s*)?(?:"
    r"(?P<text>(?:MULTI)?(?:POINT|LINESTRING|POLYGON|CURVE)|CIRCULARSTRING|COMPOUNDCURVE"
    r"|GEOMETRYCOLLECTION)\s*(?:ZM|Z|M)?\s*"
    r"(?:EMPTY\s*$|\((?=\s*(?:[-+.\d(]|[A-Z]+STRING|COMPOUND|POINT)))"
    r"|(?:\\{1,2}x|0x)?(?P<binary>(?:01[0-9A-F]{4}00[02468ACE]0|00[02468ACE]0000[0-9A-F]{3})"
    r"[0-9A-F]{8,})\s*$"
    r'|(?P<json>\{\s*"(?:type|coordinates|crs)"\s*:))',
    re.I,
)
_NONE = ("", "null", "<null>", "\\n", "none", "na", "n/a", "nan", "-")
_SAMPLE, _KEPT_CHARACTERS = 500, 100
_FIRST_OF_ESRI, _LAST_OF_ESRI = 100_000, 199_999  # PostGIS lists these beside EPSG's


class _Geometry(NamedTuple):
    shape: Shape | None  # None if it is not sound
    srid: int = 0
    has_arcs: bool = False


def with_geometry(cells: Cells, source: TableFile, context: Context) -> Cells:
    """The table with the shapes of its column of geometry, if it has one."""
    place = _column(cells)
    if place is None:
        return cells
    rows = [(line, row) for line, row in cells.rows if place < len(row)]
    first = next(n for n, (_, row) in enumerate(rows) if _START.match(row[place]))
    # Titles fill fewer cells than the header does.
    top = max(range(first), key=lambda n: sum(map(bool, rows[n][1])), default=-1)
    header = (top >= 0 and rows[top][1][place].strip()[:_KEPT_CHARACTERS]) or f"no. {place + 1}"
    found = {
        line: _geometry(row[place])
        for line, row in rows[top + 1 :]
        if row[place].strip().lower() not in _NONE
    }
    bad = (f"line {line}" for line, each in found.items() if each.shape is None)
    problem = f"whose {header} is cut short, or is not a line or a point"
    context.note(source.file, "row", problem, bad, NO_GEOMETRY)
    arcs = (f"line {line}" for line, each in found.items() if each.shape and each.has_arcs)
    context.note(source.file, "row", "with an arc", arcs, "taken as straight from point to point")
    try:
        shapes, crs = placed(*_in_one_system(found, source, context), source.file, context)
        lengths = {}
        if any(line[1:] for shape in shapes.values() for line in shape):
            measured = lengths_m(list(shapes.values()), crs, source.file, context)
            lengths = dict(zip(shapes, measured.tolist(), strict=True))
    except InputError as error:
        if source.crs:
            raise
        # Nobody asked for the geometry, and the table may well do without.
        fault = error.faults[0]
        context.warn(f"{source.file}: {header} is not used: {fault.cause}. {fault.remedy}")
        return cells
    context.warn(f"{source.file}: the geometry is read from the column {header}.")
    for _, row in cells.rows:  # so that nothing else has to carry the long cells
        if place < len(row):
            row[place] = row[place][:_KEPT_CHARACTERS]
    return replace(cells, shapes=shapes, lengths_m=lengths, crs=crs)


def _column(cells: Cells) -> int | None:
    """Of several, lines come before points, which are then their ends or middles."""
    sample = cells.rows[:_SAMPLE] + cells.rows[_SAMPLE :: len(cells.rows) // _SAMPLE + 1]
    found = Counter(
        (len(shape[0]) > 1, place)
        for _, row in sample
        for place, cell in enumerate(row)
        if _START.match(cell) and (shape := _geometry(cell).shape)
    )
    return max(found, key=lambda each: (each[0], found[each]))[1] if found else None


def _geometry(cell: str) -> _Geometry:
    if not (start := _START.match(cell)):
        return _Geometry(None)
    srid = int(start["srid"] or 0)
    if start["text"]:
        return _Geometry(from_wkt(cell), srid, "CIRCULARSTRING" in cell.upper())
    try:
        if start["json"]:
            return _Geometry(from_geojson(json.loads(cell[start.start("json") :])), srid)
        binary = Binary(bytes.fromhex(start["binary"]))
    except (ValueError, RecursionError):
        return _Geometry(None)
    return _Geometry(binary.shape, binary.srid or srid, binary.has_arcs)


def _in_one_system(
    found: dict[int, _Geometry], source: TableFile, context: Context
) -> tuple[dict[int, Shape], str | None]:
    """The shapes by line, and the system that the study or else nearly all of them state."""
    shapes = {line: each.shape for line, each in found.items() if each.shape}
    codes = Counter(found[line].srid for line in shapes if found[line].srid > 0)
    if source.crs or not codes:
        return shapes, source.crs
    code = max(codes, key=codes.__getitem__)
    others = dict.fromkeys(line for line in shapes if 0 < found[line].srid != code)
    if len(others) > FEW * len(shapes):
        cause = f"its rows are in different coordinate systems (SRID {some(sorted(codes))})"
        raise InputError(Fault(cause, "Export them all in one.", source.file))
    which = (f"line {line}" for line in others)
    context.note(source.file, "row", f"whose SRID is not {code}", which, NO_GEOMETRY)
    authority = "ESRI" if _FIRST_OF_ESRI <= code <= _LAST_OF_ESRI else "EPSG"
    return {line: s for line, s in shapes.items() if line not in others}, f"{authority}:{code}"
