"""Geometry that a table holds as well-known text: `LINESTRING (0 0, 30 40)`."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from pipeplan import Cells, Context, Fault, InputError, Shape, TableFile
from pipeplan.wording import some
from pipeplan_gis.coordinates import WGS84, is_wgs84, lengths_m, points_of

_START = re.compile(
    r"\s*(?:SRID=(?P<srid>-?\d{1,9})\s*;\s*)?"
    r"(?P<kind>(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|CIRCULARSTRING|COMPOUNDCURVE|MULTICURVE)"
    r"\s*(?:ZM|Z|M)?\s*(?:(?P<empty>EMPTY\s*$)|\((?=\s*(?:[-+.\d(]|[A-Z]+STRING|COMPOUND)))",
    re.I,
)
_INNERMOST = re.compile(r"\(([^()]*)\)")
_NONE = ("", "null", "<null>", "none", "na", "n/a", "nan", "-")
_SAMPLE, _KEPT_CHARACTERS = 500, 100


def with_geometry(cells: Cells, source: TableFile, context: Context) -> Cells:
    """The table with the shapes of its column of WKT, if it has one."""
    place = _column(cells)
    if place is None:
        return cells
    rows = [(line, row) for line, row in cells.rows if place < len(row)]
    first = next(n for n, (_, row) in enumerate(rows) if _START.match(row[place]))
    # Titles fill fewer cells than the header does.
    top = max(range(first), key=lambda n: sum(map(bool, rows[n][1])), default=-1)
    header = (top >= 0 and rows[top][1][place].strip()[:_KEPT_CHARACTERS]) or f"no. {place + 1}"
    texts = [(line, row[place]) for line, row in rows[top + 1 :]]
    shapes, codes = _shapes(texts, header, source.file, context)
    if not shapes:
        return cells
    try:
        shapes, crs = _placed(shapes, codes, source, context)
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
        ("POINT" not in start["kind"].upper(), place)
        for _, row in sample
        for place, cell in enumerate(row)
        if (start := _START.match(cell)) and "POLYGON" not in start["kind"].upper()
    )
    return max(found, key=lambda each: (each[0], found[each]))[1] if found else None


def _shapes(
    texts: list[tuple[int, str]], header: str, file: str, context: Context
) -> tuple[dict[int, Shape], set[int]]:
    """By line; and the EPSG codes that they state."""
    shapes, codes, bad, arcs = {}, set(), [], []
    for line, text in texts:
        start = _START.match(text)
        if start["empty"] if start else text.strip().lower() in _NONE:
            continue
        if not (start and (shape := _parsed(text, start["kind"].upper()))):
            bad.append(f"line {line}")
            continue
        shapes[line] = shape
        codes.add(int(start["srid"] or 0))
        if "CIRCULARSTRING" in text.upper():
            arcs.append(f"line {line}")
    problem = f"whose {header} is cut short, or is not a line or a point"
    context.note(file, "row", problem, bad, "read with no geometry")
    context.note(file, "row", "with an arc", arcs, "taken as straight from point to point")
    return shapes, {code for code in codes if code > 0}


def _parsed(text: str, kind: str) -> Shape:
    """Empty if it is not sound. Heights and measures are dropped, as a layer's are."""
    if "POLYGON" in kind or text.count("(") != text.count(")"):
        return ()
    lines: list[tuple[tuple[float, float], ...]] = []
    for part in _INNERMOST.findall(text):
        points = [point.split() for point in part.split(",")]
        if not all(2 <= len(point) <= 4 for point in points):
            return ()
        try:
            line = tuple((float(point[0]), float(point[1])) for point in points)
        except ValueError:
            return ()
        if not all(abs(x) + abs(y) < 1e12 for x, y in line):
            return ()
        lines += [(point,) for point in line] if "POINT" in kind else [line]
    return tuple(lines)


def _placed(
    shapes: dict[int, Shape], codes: set[int], source: TableFile, context: Context
) -> tuple[dict[int, Shape], str | None]:
    """The shapes with x before y, and their coordinate system."""
    if not source.crs and len(codes) > 1:
        cause = f"its rows are in different coordinate systems (SRID {some(sorted(codes))})"
        raise InputError(Fault(cause, "Export them all in one.", source.file))
    crs = source.crs or (f"EPSG:{min(codes)}" if codes else None)
    if crs and not is_wgs84(crs):
        return shapes, crs
    points = points_of(list(shapes.values()))
    reach = np.abs(points).max(axis=0)
    if not crs:
        # A small local grid has such numbers too, but no utility spans ten degrees.
        spread = np.ptp(np.quantile(points, [0.1, 0.9], axis=0, method="nearest"), axis=0)
        if reach.max() > 180 or reach.min() > 90 or spread.max() >= 10:
            return shapes, None
        context.warn(f"{source.file}: its coordinates are taken as degrees. `crs` names another.")
    if reach[0] <= 90 < reach[1] <= 180:
        context.warn(f"{source.file}: its coordinates are read as latitude before longitude.")
        shapes = {
            row: tuple(tuple((x, y) for y, x in line) for line in shape)
            for row, shape in shapes.items()
        }
    return shapes, WGS84
