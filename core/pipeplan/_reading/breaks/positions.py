"""Where each break happened, in the coordinates that the mains are drawn in."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from pipeplan._base.arrays import Floats
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._engineering import projections
from pipeplan._engineering.drawn_lines import DrawnLines
from pipeplan._engineering.projections import WGS84, reprojected
from pipeplan._results.map import Shape
from pipeplan._tables import cell_values
from pipeplan._tables.table import Table

_SAMPLE = 300  # breaks, on which a way to read the coordinates is tried
_ENOUGH = 0.25  # of them near a main, for that way to be believed


class MainsMap:
    """The mains' lines, and how long a unit of their map is."""

    def __init__(self, shapes: Sequence[Shape], crs: str | None, length_m: Floats) -> None:
        self.lines = DrawnLines(shapes, may_be_degrees=crs is not None)
        self.unit_m = self._unit_m(length_m)
        if crs is None and 50_000 < self.unit_m < 200_000 and are_degrees(self.lines.corners):
            self.lines, crs = DrawnLines(shapes, may_be_degrees=True), WGS84
            self.unit_m = self._unit_m(length_m)
        self.crs = crs

    def _unit_m(self, length_m: Floats) -> float:
        """A map seldom says whether it is in feet or stretched, but its mains' lengths do."""
        both = (self.lines.lengths > 0) & (length_m > 0)
        return float(np.median(length_m[both] / self.lines.lengths[both])) if both.any() else 1.0

    def distances_m(self, points: Floats, within_m: float) -> Floats:
        """From each point to its nearest main; infinite if that is further than `within_m`."""
        point, _, distance = self.lines.within(points, within_m / self.unit_m)
        least = np.full(len(points), np.inf)
        np.minimum.at(least, point, distance * self.unit_m)
        return least


def are_degrees(points: Floats) -> bool:
    return bool((np.abs(points) <= [180, 90]).all(axis=1).mean() > 0.5)


def coordinates(cells: list[str]) -> Floats:
    """A column's numbers; NaN for any other cell, since a break may well lack a position."""
    if (plain := cell_values.plain_numbers(cells)) is not None:
        return plain
    mark = cell_values.decimal_mark(cells) or ("." if "." in "".join(cells) else ",")
    return np.array([cell_values.number(cell.removesuffix("°"), mark) for cell in cells], float)


def points_of(table: Table) -> Floats:
    """By row, from its columns or else its geometry. NaN where it has none."""
    if "x" in table:
        points = np.column_stack([coordinates(table.texts(axis)) for axis in "xy"])
    else:
        middles = [_middle(shape) if shape else (np.nan, np.nan) for shape in table.shapes()]
        points = np.array(middles, float).reshape(-1, 2)
    # 0, 0 is what a geocoder leaves where it fails.
    points[np.isnan(points).any(axis=1) | (points == 0).all(axis=1)] = np.nan
    return points


def _middle(shape: Shape) -> tuple[float, float]:
    line = shape[0]
    (x, y), (next_x, next_y) = line[(len(line) - 1) // 2], line[len(line) // 2]
    return (x + next_x) / 2, (y + next_y) / 2


def on_mains_map(
    points: Floats, crs: str | None, mains: MainsMap, within_m: float, file: str, feedback: Feedback
) -> Floats:
    """The points in the mains' coordinates. What the file leaves open, the mains settle."""
    given = points[~np.isnan(points[:, 0])]
    sample = given[:: -(-len(given) // _SAMPLE)]

    def moved(these: Floats, source: str | None, target: str | None, swapped: bool) -> Floats:
        these = these[:, ::-1] if swapped else these
        return reprojected(these, source, target, file) if source and target else these

    def fit(way: tuple[str | None, str | None, bool, str]) -> tuple[bool, float]:
        distances = mains.distances_m(moved(sample, *way[:3]), within_m)
        is_enough = bool(np.isfinite(distances).mean() >= _ENOUGH)
        return is_enough, -round(float(np.minimum(distances, within_m).mean()), 1)

    plain = list(_plain_ways(sample, crs, mains))
    best = max(plain, key=fit)
    if best[2] and not fit(best)[0]:
        best = plain[0]
    is_open = not (crs and mains.crs)
    if not fit(best)[0] and is_open and projections.can_reproject():
        with suppress(InputError):  # a local grid is tied to no projection
            found = max(_projections(sample, crs, mains, file), key=fit, default=best)
            best = found if fit(found)[0] else best
    placed = moved(points, *best[:3])
    if not fit(best)[0] and np.isinf(mains.distances_m(placed, within_m)).all():
        (x, y), (main_x, main_y) = np.median(given, axis=0), mains.lines.corners.mean(axis=0)
        cause = (
            f"none of its breaks is within {within_m:g} m of a main: they lie around {x:.7g}, "
            f"{y:.7g}, and the mains around {main_x:.7g}, {main_y:.7g}"
        )
        remedy = 'Give each file its coordinate system, as crs = "EPSG:27700", or raise within_m.'
        if is_open and not projections.can_reproject():
            remedy += f" Two systems need pyproj. {projections.INSTALL}"
        raise InputError(Fault(cause, remedy, file))
    if best[2]:
        feedback.warn(f"{file}: x and y are read the other way round, as only that fits the mains.")
    if best[3]:
        feedback.warn(f"{file}: {best[3]}")
    return placed


_Way = tuple[str | None, str | None, bool, str]  # from, to, whether swapped, and what to say of it


def _plain_ways(sample: Floats, crs: str | None, mains: MainsMap) -> Iterator[_Way]:
    for swapped in (False, True):
        if crs:
            yield crs, mains.crs, swapped, ""
        elif mains.crs and are_degrees(sample[:, ::-1] if swapped else sample):
            yield WGS84, mains.crs, swapped, ""
        else:
            yield None, None, swapped, ""


def _projections(sample: Floats, crs: str | None, mains: MainsMap, file: str) -> Iterator[_Way]:
    """The projections that the file which names none could be in."""
    mains_middle = mains.lines.corners.mean(axis=0)
    for swapped in (False, True):
        these = sample[:, ::-1] if swapped else sample
        middle = np.median(these, axis=0)
        known = mains.crs or crs or (WGS84 if are_degrees(these) else None)
        if known is None:
            continue
        place, near = (mains_middle, middle) if mains.crs else (middle, mains_middle)
        degrees = reprojected(place[None], known, WGS84, file)[0]
        # The two files' middles are less than the mains' span apart, also in feet.
        reach = 4 * (np.hypot(*np.ptp(mains.lines.corners, axis=0)) * mains.unit_m + 1000)
        for code, name in projections.projections_that_put(degrees, near, reach):
            whose, where = ("its", "[breaks]") if mains.crs else ("the mains'", "their file")
            said = (
                f"{whose} coordinates are taken as {name}, in which the breaks fit the mains best. "
                f'To confirm it, give {where} crs = "{code}".'
            )
            yield (code, known, swapped, said) if mains.crs else (known, code, swapped, said)
