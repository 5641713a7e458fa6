"""Points from one coordinate system to another. It needs pyproj, of the `gis` extra."""

from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np

from pipeplan._base.arrays import Floats
from pipeplan._base.errors import Fault, InputError

WGS84 = "EPSG:4326"
INSTALL = 'Install the gis extra: pip install ".[gis]" in pipeplan\'s folder.'


def can_reproject() -> bool:
    return find_spec("pyproj") is not None


def are_degrees(points: Floats) -> bool:
    return bool((np.abs(points) <= [180, 90]).all(axis=1).mean() > 0.5)


def reprojected(points: Floats, source: str, target: str, file: str) -> Floats:
    """A file's points, in the pipes' coordinate system. Infinite where they cannot be in it."""
    if source == target:
        return points
    both = f"its points are in {source[:40]}, and the pipes in {target[:40]}"
    if not can_reproject():
        raise InputError(Fault(f"{both}, which needs pyproj", INSTALL, file))
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        remedy = 'Give each its code, as crs = "EPSG:27700".'
        raise InputError(Fault(f"{both}, and no way between is known", remedy, file)) from None
    return np.column_stack(transformer.transform(*points.T.tolist()))


def projections_that_put(degrees: Floats, near: Floats, reach: float) -> Iterator[tuple[str, str]]:
    """The code and name of each projection in use at this longitude and latitude, in which that
    place has about the coordinates `near`."""
    import pyproj

    east, north = degrees.tolist()
    if not (abs(east) <= 180 and abs(north) <= 90):
        return
    area = pyproj.aoi.AreaOfInterest(east, north, east, north)
    for each in pyproj.database.query_crs_info("EPSG", pyproj.enums.PJType.PROJECTED_CRS, area):
        try:
            place = pyproj.Proj(f"EPSG:{each.code}")(east, north)
        except pyproj.exceptions.ProjError:
            continue
        if np.hypot(*(near - place)) <= reach:
            yield f"EPSG:{each.code}", each.name
