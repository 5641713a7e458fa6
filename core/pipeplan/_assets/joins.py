"""The ways to join a table or a layer to assets: by ID, nearest, within reach, touching ends."""

from collections.abc import Iterable, Sequence
from copy import copy

import numpy as np

from pipeplan._assets.drawn_lines import DrawnLines
from pipeplan._assets.projections import WGS84, are_degrees, reprojected
from pipeplan._base.arrays import Bools, Floats, Ints
from pipeplan._results.map import Shape


def places_by_id(ids: Iterable[str], names: Iterable[str], or_else: Iterable[str] = ()) -> Ints:
    """By name: its place among `ids`, or else that of its other spelling, or -1."""
    place = {name: index for index, name in enumerate(ids)}
    found = np.array([place.get(name, -1) for name in names], np.intp)
    other = np.array([place.get(name, -1) for name in or_else], np.intp)
    return np.where(found < 0, other, found) if len(other) else found


def touching(asset: Ints, ends: Floats, within: float) -> Ints:
    """Each pair of assets that have ends so near each other. Both arrays are by end."""
    from scipy.spatial import KDTree

    pairs = asset[KDTree(ends).query_pairs(within, output_type="ndarray")]
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0)


def metres_per_unit(length_m: Floats, drawn: Floats) -> float:
    """A map seldom says whether it is in feet or stretched, but its mains' lengths do."""
    both = (drawn > 0) & (length_m > 0)
    return float(np.median(length_m[both] / drawn[both])) if both.any() else 1.0


class AssetMap:
    """Assets' lines. Points are in the map's coordinates, and distances in metres on the ground."""

    def __init__(self, shapes: Sequence[Shape], crs: str | None, length_m: Floats) -> None:
        lines = DrawnLines(shapes, may_be_degrees=crs is not None)
        unit_m = metres_per_unit(length_m, lines.lengths)
        if crs is None and 50_000 < unit_m < 200_000 and are_degrees(lines.corners):
            lines, crs = DrawnLines(shapes, may_be_degrees=True), WGS84
            unit_m = metres_per_unit(length_m, lines.lengths)
        self.shapes, self.crs, self.unit_m, self._lines = shapes, crs, unit_m, lines
        self.corners, self.is_blank = lines.corners, not lines.lengths.any()

    def showing(self, shapes: Sequence[Shape]) -> "AssetMap":
        """The same map, with other lines in place of its own."""
        other = copy(self)
        other.shapes, other._lines = shapes, DrawnLines(shapes, may_be_degrees=self.crs is not None)
        return other

    def placed(self, points: Floats, crs: str | None, file: str) -> Floats:
        """A file's points in the map's coordinates: as they are, unless both name a system."""
        return reprojected(points, crs, self.crs, file) if crs and self.crs else points

    def nearest(self, points: Floats, within_m: float) -> tuple[Ints, Floats, Bools]:
        """As `DrawnLines.nearest`."""
        return self._lines.nearest(points, within_m / self.unit_m)

    def within(self, points: Floats, reach_m: float) -> tuple[Ints, Ints, Floats]:
        """Every pair of a point and an asset within reach of it, and the distance between them."""
        point, asset, distance = self._lines.within(points, reach_m / self.unit_m)
        return point, asset, distance * self.unit_m

    def ends_m(self) -> tuple[Ints, Floats]:
        """By end of a line: its asset, and its position in metres."""
        asset, ends = self._lines._ends
        return asset, ends * self._lines._scale * self.unit_m
