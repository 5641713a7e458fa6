"""Where each break happened, in the coordinates that the mains are drawn in."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pipeplan._assets import projections
from pipeplan._assets.joins import AssetMap
from pipeplan._assets.projections import WGS84, are_degrees, reprojected
from pipeplan._base.arrays import Floats
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._results.map import Shape
from pipeplan._tables import cell_values
from pipeplan._tables.table import Table

_SAMPLE = 300  # breaks, on which a way to read the coordinates is tried
_ENOUGH = 0.25  # of them near a main, for that way to be believed


class _Reading(NamedTuple):
    """A way to read a file's coordinates."""

    source: str | None
    target: str | None
    is_swapped: bool
    warning: str = ""

    def of(self, points: Floats, file: str) -> Floats:
        points = points[:, ::-1] if self.is_swapped else points
        if self.source and self.target:
            return reprojected(points, self.source, self.target, file)
        return points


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
    points: Floats, crs: str | None, mains: AssetMap, within_m: float, file: str, feedback: Feedback
) -> Floats:
    """The points in the mains' coordinates. What the file leaves open, the mains settle."""
    given = points[~np.isnan(points[:, 0])]
    sample = given[:: -(-len(given) // _SAMPLE)]

    def fit(reading: _Reading) -> tuple[bool, float]:
        """Whether enough lie by a main, and how closely."""
        point, _, distance_m = mains.within(reading.of(sample, file), within_m)
        least_m = np.full(len(sample), float(within_m))
        np.minimum.at(least_m, point, distance_m)
        return len(set(point)) / len(sample) >= _ENOUGH, -round(float(least_m.mean()), 1)

    plain = list(_plain_readings(sample, crs, mains))
    best = max(plain, key=fit)
    if best.is_swapped and not fit(best)[0]:
        best = plain[0]
    is_open = not (crs and mains.crs)
    if not fit(best)[0] and is_open and projections.can_reproject():
        with suppress(InputError):  # a local grid is tied to no projection
            found = max(_projections(sample, crs, mains, file), key=fit, default=best)
            best = found if fit(found)[0] else best
    placed = best.of(points, file)
    if not fit(best)[0] and not len(mains.within(placed, within_m)[0]):
        (x, y), (main_x, main_y) = np.median(given, axis=0), mains.corners.mean(axis=0)
        cause = (
            f"none of its breaks is within {within_m:g} m of a main: they lie around {x:.7g}, "
            f"{y:.7g}, and the mains around {main_x:.7g}, {main_y:.7g}"
        )
        remedy = 'Give each file its coordinate system, as crs = "EPSG:27700", or raise within_m.'
        if is_open and not projections.can_reproject():
            remedy += f" Two systems need pyproj. {projections.INSTALL}"
        raise InputError(Fault(cause, remedy, file))
    if best.is_swapped:
        feedback.warn(f"{file}: x and y are read the other way round, as only that fits the mains.")
    if best.warning:
        feedback.warn(f"{file}: {best.warning}")
    return placed


def _plain_readings(sample: Floats, crs: str | None, mains: AssetMap) -> Iterator[_Reading]:
    for swapped in (False, True):
        in_degrees = are_degrees(sample[:, ::-1] if swapped else sample)
        yield _Reading(crs or (WGS84 if in_degrees else None), mains.crs, swapped)


def _projections(sample: Floats, crs: str | None, mains: AssetMap, file: str) -> Iterator[_Reading]:
    """The projections that the file which names none could be in."""
    mains_middle = mains.corners.mean(axis=0)
    for swapped in (False, True):
        these = sample[:, ::-1] if swapped else sample
        middle = np.median(these, axis=0)
        known = mains.crs or crs or (WGS84 if are_degrees(these) else None)
        if known is None:
            continue
        place, near = (mains_middle, middle) if mains.crs else (middle, mains_middle)
        degrees = reprojected(place[None], known, WGS84, file)[0]
        # The two files' middles are less than the mains' span apart, also in feet.
        reach = 4 * (np.hypot(*np.ptp(mains.corners, axis=0)) * mains.unit_m + 1000)
        for code, name in projections.projections_that_put(degrees, near, reach):
            whose, where = ("its", "[breaks]") if mains.crs else ("the mains'", "their file")
            said = (
                f"{whose} coordinates are taken as {name}, in which the breaks fit the mains best. "
                f'To confirm it, give {where} crs = "{code}".'
            )
            source, target = (code, known) if mains.crs else (known, code)
            yield _Reading(source, target, swapped, said)
