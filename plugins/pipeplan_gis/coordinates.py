"""Lengths and longitudes, from lines in any coordinate system."""

import re
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from pipeplan import Bools, Context, Fault, Floats, InputError, Shape

WGS84 = "EPSG:4326"
INSTALL = 'Install the gis extra: pip install ".[gis]" in pipeplan\'s folder.'
NO_GEOMETRY = "read with no geometry"
FEW = 0.2  # of the features: so many may be wrong, and the rest still be believed
_RADIUS_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999014


def is_wgs84(crs: str) -> bool:
    return bool(re.search(r"(EPSG:+4326|CRS:?84)$", crs.upper()))


def points_of(shapes: Sequence[Shape]) -> Floats:
    points = [point for shape in shapes for line in shape for point in line]
    return np.array(points, float).reshape(-1, 2)


def _system(crs: str, file: str | None) -> Any:
    if not find_spec("pyproj"):
        raise InputError(Fault(f"the coordinate system {crs[:40]} needs pyproj", INSTALL, file))
    import pyproj

    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        cause = f"the coordinate system '{crs[:40]}' is not known"
        raise InputError(Fault(cause, 'Give its code, as crs = "EPSG:27700".', file)) from None


def _to_degrees(points: Floats, crs: str, file: str | None) -> Floats | None:
    if is_wgs84(crs):
        return points
    system = _system(crs, file)
    import pyproj

    try:
        to_wgs84 = pyproj.Transformer.from_crs(system, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
    return np.column_stack(to_wgs84.transform(*points.T.tolist()))


def _are_on_earth(degrees: Floats) -> Bools:
    return np.asarray((np.abs(degrees) <= [360, 90]).all(axis=1))


def in_degrees(points: Floats, crs: str, file: str | None = None) -> Floats | None:
    """Longitude and latitude in WGS 84. None for a local grid that is not tied to the earth."""
    degrees = _to_degrees(points, crs, file)
    if degrees is not None and not _are_on_earth(degrees).all():
        cause = f"its coordinates are not in {crs[:40]}"
        raise InputError(Fault(cause, 'Name the right system, as crs = "EPSG:27700".', file))
    return degrees


def placed(
    shapes: dict[int, Shape], crs: str | None, file: str, context: Context, noun: str = "line"
) -> tuple[dict[int, Shape], str | None]:
    """The shapes with x before y, less a few that cannot be in their system; and that system."""
    if not len(points := points_of(list(shapes.values()))):
        return shapes, crs
    reach = np.quantile(np.abs(points), 1 - FEW, axis=0, method="higher")
    if not crs:
        # A small local grid has such numbers too, but no utility spans ten degrees.
        spread = np.ptp(np.quantile(points, [0.1, 0.9], axis=0, method="nearest"), axis=0)
        if reach.max() > 180 or reach.min() > 90 or spread.max() >= 10:
            return shapes, None
        context.warn(f"{file}: its coordinates are taken as degrees. `crs` names another.")
    crs = WGS84 if not crs or is_wgs84(crs) else crs
    if crs == WGS84 and reach[0] <= 90 < reach[1] <= 180:
        context.warn(f"{file}: its coordinates are read as latitude before longitude.")
        points = points[:, ::-1]
        shapes = {
            row: tuple(tuple((x, y) for y, x in line) for line in shape)
            for row, shape in shapes.items()
        }
    try:
        degrees = _to_degrees(points, crs, file)
    except InputError:  # whatever needs the system will say so
        degrees = None
    if degrees is not None:
        row_of = np.repeat(list(shapes), [sum(map(len, shape)) for shape in shapes.values()])
        astray = dict.fromkeys(row_of[~_are_on_earth(degrees)].tolist())
        if len(astray) <= FEW * len(shapes):
            which, problem = (f"{noun} {row}" for row in astray), f"not in {crs[:40]}"
            context.note(file, "row", f"whose coordinates are {problem}", which, NO_GEOMETRY)
            shapes = {row: shape for row, shape in shapes.items() if row not in astray}
    return shapes, crs


def lengths_m(
    shapes: Sequence[Shape], crs: str | None, file: str, context: Context, *, are_lines: bool = True
) -> Floats:
    points = points_of(shapes)
    # Each step between points belongs to a shape, but for those from one line to the next.
    lines = ((number, line) for number, shape in enumerate(shapes) for line in shape)
    owners = [number if place else -1 for number, line in lines for place in range(len(line))]
    owner = np.array(owners[1:], np.intp)

    def summed(steps: Floats) -> Floats:
        return np.bincount(owner + 1, np.hypot(*steps.T), len(shapes) + 1)[1:].astype(float)

    flat, degrees = summed(np.diff(points, axis=0)), in_degrees(points, crs, file) if crs else None
    if crs is None:
        context.warn(
            f"{file} is in no known coordinate system, so its units are taken as metres. `crs` "
            "names one."
        )
        return flat
    if degrees is None:
        axes = _system(crs, file).axis_info
        return flat * float(axes[0].unit_conversion_factor if axes else 1)
    latitude = np.radians(degrees[1:, 1] + degrees[:-1, 1]) / 2
    turns = (np.diff(degrees, axis=0) + 180) % 360 - 180
    across = _RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    radii = across * np.cos(latitude), across**3 / _RADIUS_M**2 * (1 - _ECCENTRICITY_SQUARED)
    on_earth = summed(np.radians(turns) * np.column_stack(radii))
    if is_wgs84(crs) or not (system := _system(crs, file)).is_projected:
        return on_earth
    flat *= system.axis_info[0].unit_conversion_factor
    if abs(flat.sum() - on_earth.sum()) <= 0.01 * on_earth.sum():
        return flat
    if are_lines:
        context.warn(
            f"{file}: its projection stretches lengths by {flat.sum() / on_earth.sum() - 1:.0%}, "
            "so they are measured on the earth."
        )
    return on_earth
