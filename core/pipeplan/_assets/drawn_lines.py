"""Lines on a map, and the nearest of them to a point."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from pipeplan._base.arrays import Bools, Floats, Ints
from pipeplan._results.map import Shape

_MOST_CUTS = 1_000_000
_ASTRAY = 100  # times as far out as most points: such a one has no say in the map's extent


def distances_from_middle(points: Floats) -> tuple[Floats, float]:
    """Each point's, and the distance within which four fifths of them lie."""
    distances = np.hypot(*(points - np.median(points, axis=0)).T)
    return distances, float(np.quantile(distances, 0.8, method="lower"))


class DrawnLines:
    """Distances are in the map's unit, which for degrees is one of latitude."""

    def __init__(self, shapes: Sequence[Shape], *, may_be_degrees: bool) -> None:
        lines = [line for shape in shapes for line in shape]
        shape_of = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
        line_of = np.repeat(np.arange(len(lines)), [len(line) for line in lines])  # by point
        points = np.fromiter(chain.from_iterable(chain.from_iterable(lines)), float).reshape(-1, 2)
        is_first = np.diff(line_of, prepend=-1) > 0
        tips = np.flatnonzero(np.column_stack([is_first, np.roll(is_first, -1)])) // 2
        self._ends = shape_of[line_of[tips]], points[tips]
        start = np.flatnonzero(~is_first[1:] & (points[1:] != points[:-1]).any(axis=1))
        steps = np.hstack([points[start], points[start + 1]])
        ends = steps.reshape(-1, 2) if len(steps) else np.zeros((1, 2))
        from_middle, usual = distances_from_middle(ends)
        ends = ends[from_middle <= _ASTRAY * usual] if usual else ends
        self.corners: Floats = np.array([ends.min(axis=0), ends.max(axis=0)])
        self._scale = np.ones(2)
        if may_be_degrees and len(steps) and (np.abs(ends) <= [180, 90]).all():
            self._scale[0] = np.cos(np.radians(ends[:, 1].mean()))
        self._line = shape_of[line_of[start]]  # by straight step, as are the next three
        self._start = steps[:, :2] * self._scale
        self._span = steps[:, 2:] * self._scale - self._start
        self._length = np.hypot(*self._span.T)
        self.lengths: Floats = np.bincount(self._line, self._length, len(shapes)).astype(float)

    def nearest(self, points: Floats, within: float) -> tuple[Ints, Floats, Bools]:
        """By point: its nearest line, or -1 if none is within reach; the share of that line's
        length that comes before it; and whether at least two others are as near."""
        point, step, share, distance = self._steps_near(points, within, all_of_them=False)
        least, length = np.full(len(points), np.inf), self._length
        np.minimum.at(least, point, distance)
        nearest = np.flatnonzero(distance <= np.minimum(least[point] + 1e-6 * within, within))
        nearest = nearest[np.lexsort((step[nearest], point[nearest]))]
        found, first = np.unique(point[nearest], return_index=True)
        step_of, share_of = step[nearest[first]], share[nearest[first]]
        line, along = np.full(len(points), -1), np.zeros(len(points))
        line[found] = its = self._line[step_of]
        before = length.cumsum()[step_of] - (1 - share_of) * length[step_of]
        along[found] = (before - self.lengths.cumsum()[its]) / self.lengths[its] + 1
        pairs = np.unique(point[nearest] * len(self.lengths) + self._line[step[nearest]])
        return line, along, np.bincount(pairs // len(self.lengths), minlength=len(points)) > 2

    def within(self, points: Floats, reach: float) -> tuple[Ints, Ints, Floats]:
        """Every pair of a point and a line within reach of it, and the distance between them."""
        point, step, _, distance = self._steps_near(points, reach, all_of_them=True)
        near = np.flatnonzero(distance <= reach)
        near = near[np.argsort(distance[near], kind="stable")]
        pairs = point[near] * len(self.lengths) + self._line[step[near]]
        near = near[np.unique(pairs, return_index=True)[1]]
        return point[near], self._line[step[near]], distance[near]

    @cached_property
    def _pieces(self) -> tuple[Any, Ints, float]:
        """A tree of their middles, each one's step, and the longest that one is."""
        from scipy.spatial import KDTree

        # Long steps are cut, so that every place on a line is near the middle of some piece.
        piece = max(float(np.median(self._length)), self._length.sum() / _MOST_CUTS)
        cuts = np.ceil(self._length / piece).astype(np.intp)
        step = np.repeat(np.arange(len(cuts)), cuts)
        share = (np.arange(len(step)) - (cuts.cumsum() - cuts)[step] + 0.5) / cuts[step]
        return KDTree(self._start[step] + share[:, None] * self._span[step]), step, piece

    def _steps_near(
        self, points: Floats, within: float, *, all_of_them: bool
    ) -> tuple[Ints, Ints, Floats, Floats]:
        """Pairs of a point and a step, among which are its nearest or all within reach; the share
        of the step that comes before the point; and the distance."""
        (middles, step_of, piece), points = self._pieces, points * self._scale
        real = np.flatnonzero((np.abs(points) < 1e15).all(axis=1))
        reach = within if all_of_them else np.minimum(middles.query(points[real])[0], within)
        near = middles.query_ball_point(points[real], reach + 0.501 * piece)
        step = step_of[np.fromiter(chain.from_iterable(near), np.intp)]
        point = np.repeat(real, np.fromiter(map(len, near), np.intp))
        offset, span = points[point] - self._start[step], self._span[step]
        share = np.clip((offset * span).sum(axis=1) / self._length[step] ** 2, 0, 1)
        return point, step, share, np.hypot(*(offset - share[:, None] * span).T)
