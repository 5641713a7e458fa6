"""Lengths and longitudes, from lines in any coordinate system."""

import re
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from pipeplan import Context, Fault, Floats, InputError, Shape

WGS84 = "EPSG:4326"
INSTALL = 'Install the gis extra: pip install ".[gis]" in pipeplan\'s folder.'
_RADIUS_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999014


def is_wgs84(crs: str) -> bool:
    return bool(re.search(r"(EPSG:+4326|CRS:?84)$", crs.upper()))


def points_of(shapes: Sequence[Shape]) -> Floats:
    return np.array([point for shape in shapes for line in shape for point in line], float).reshape(
        -1, 2
    )


def _system(crs: str, file: str | None) -> Any:
    if not find_spec("pyproj"):
        raise InputError(Fault(f"the coordinate system {crs[:40]} needs pyproj", INSTALL, file))
    import pyproj

    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        cause = f"the coordinate system '{crs[:40]}' is not known"
        raise InputError(Fault(cause, 'Give its code, as crs = "EPSG:27700".', file)) from None


def in_degrees(points: Floats, crs: str, file: str | None = None) -> Floats | None:
    """Longitude and latitude in WGS 84. None for a local grid that is not tied to the earth."""
    if not is_wgs84(crs):
        if (system := _system(crs, file)).is_engineering:
            return None
        import pyproj

        to_wgs84 = pyproj.Transformer.from_crs(system, WGS84, always_xy=True)
        points = np.column_stack(to_wgs84.transform(*points.T.copy()))
    if not (np.abs(points) <= [360, 90]).all():
        cause = f"its coordinates are not in {crs[:40]}"
        raise InputError(Fault(cause, 'Name the right system, as crs = "EPSG:27700".', file))
    return points


def lengths_m(shapes: Sequence[Shape], crs: str | None, file: str, context: Context) -> Floats:
    points = points_of(shapes)
    # Each step between points belongs to a shape, but for those from one line to the next.
    owner = np.array(
        [
            n if i else -1
            for n, shape in enumerate(shapes)
            for line in shape
            for i in range(len(line))
        ],
        np.intp,
    )[1:]

    def summed(steps: Floats) -> Floats:
        return np.bincount(owner + 1, np.hypot(*steps.T), len(shapes) + 1)[1:].astype(float)

    flat, degrees = summed(np.diff(points, axis=0)), in_degrees(points, crs, file) if crs else None
    if crs is None or degrees is None:
        context.warn(
            f"{file} is in no known coordinate system, so its units are taken as metres. `crs` "
            "names one."
        )
        return flat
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
    context.warn(
        f"{file}: its projection stretches lengths by {flat.sum() / on_earth.sum() - 1:.0%}, so "
        "they are measured on the earth."
    )
    return on_earth
