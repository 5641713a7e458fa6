"""One feature's lines or points, from GeoJSON, well-known text or well-known binary.

Each reader gives None for geometry that is not sound. Areas, heights and measures are dropped.
None of them needs the `gis` extra.
"""

import math
import re
import struct
from collections.abc import Iterable
from typing import Any

from pipeplan import Shape

_Line = tuple[tuple[float, float], ...]

_INNERMOST = re.compile(r"\(([^()]*)\)")
_UNREADABLE = (LookupError, TypeError, ValueError, OverflowError, RecursionError, struct.error)
# The kinds of well-known binary, and the flags that PostGIS adds to them.
_POINT, _LINE, _POLYGON, _ARC = 1, 2, 3, 8
_COLLECTIONS, _AREAS = (4, 5, 7, 9, 11), (6, 10, 12, 15, 16, 17)
_HAS_Z, _HAS_M, _HAS_SRID = 0x80000000, 0x40000000, 0x20000000


def _sound(lines: list[_Line], points: list[_Line]) -> Shape | None:
    """A part of one vertex has no length, so the other parts do without it."""
    shape = tuple(line for line in lines if line[1:]) or tuple(filter(None, points))
    if not all(abs(x) + abs(y) < 1e12 for line in shape for x, y in line):
        return None
    return shape if shape or not any(lines) else None


def _line(points: Iterable[Any]) -> _Line:
    return tuple((float(point[0]), float(point[1])) for point in points)


def from_geojson(geometry: Any) -> Shape | None:
    lines: list[_Line] = []
    points: list[_Line] = []

    def gather(part: Any) -> None:
        kind = part["type"]
        if kind == "GeometryCollection":
            for each in part["geometries"]:
                gather(each)
        elif "Polygon" not in kind and (given := part["coordinates"]):
            for each in given if kind.startswith("Multi") else [given]:
                if kind in ("Point", "MultiPoint"):
                    points.append(_line([each]))
                else:
                    lines.append(_line(each))

    try:
        if geometry:
            gather(geometry)
    except (*_UNREADABLE, AttributeError):
        return None
    return _sound(lines, points)


def from_wkt(text: str) -> Shape | None:
    words = text.upper()
    if words.rstrip().endswith("EMPTY"):
        return ()
    if "POLYGON" in words:
        return None
    parts = [[point.split() for point in part.split(",")] for part in _INNERMOST.findall(text)]
    if text.count("(") != text.count(")") or any(len(p) > 4 for part in parts for p in part):
        return None
    try:
        lines = [_line(part) for part in parts]
    except _UNREADABLE:
        return None
    if "STRING" in words or "CURVE" in words:
        return _sound(lines, [])
    return _sound([], [(point,) for line in lines for point in line])


class Binary:
    """Well-known binary, in ISO's form or in PostGIS's with its SRID."""

    def __init__(self, data: bytes) -> None:
        self.srid, self.has_arcs = 0, False
        self._data, self._at, self._order = data, 0, "<"
        self._lines: list[_Line] = []
        self._points: list[_Line] = []
        try:
            self._gather()
            self.shape = _sound(self._lines, self._points)
        except _UNREADABLE:
            self.shape = None

    def _take(self, form: str) -> tuple[Any, ...]:
        values = struct.unpack_from(self._order + form, self._data, self._at)
        self._at += struct.calcsize(self._order + form)
        return values

    def _gather(self) -> None:
        self._order = "><"[self._take("B")[0]]
        (code,) = self._take("I")
        extra, kind = divmod(code & 0xFFFF, 1000)
        width = 2 + (0, 1, 1, 2)[extra] + bool(code & _HAS_Z) + bool(code & _HAS_M)
        if code & _HAS_SRID:
            (self.srid,) = self._take("i")
        if kind == _POINT:
            x, y, *_ = self._take(f"{width}d")
            if not (math.isnan(x) and math.isnan(y)):  # which is how an empty point is written
                self._points.append(((x, y),))
        elif kind in (_LINE, _ARC):
            values = self._take(f"{width * self._take('I')[0]}d")
            self._lines.append(tuple(zip(values[::width], values[1::width], strict=True)))
            self.has_arcs |= kind == _ARC
        elif kind == _POLYGON:
            for _ in range(self._take("I")[0]):
                self._take(f"{8 * width * self._take('I')[0]}x")
        elif kind in _COLLECTIONS:
            for _ in range(self._take("I")[0]):
                self._gather()
        elif kind not in _AREAS:
            raise ValueError(kind)
