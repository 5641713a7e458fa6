"""Lines on a map, and the nearest of them to a point."""

from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from pipeplan import Bools, Floats, Ints, Shape

_MOST_CUTS = 1_000_000


class DrawnLines:
    def __init__(self, shapes: Sequence[Shape], *, may_be_degrees: bool) -> None:
        rows = [
            (number, *start, *end)
            for number, shape in enumerate(shapes)
            for line in shape
            for start, end in pairwise(line)
            if start != end
        ]
        steps = np.array(rows, float).reshape(-1, 5)
        self._scale = np.ones(2)
        if may_be_degrees and rows and (np.abs(steps[:, 1:3]) <= [180, 90]).all():
            self._scale[0] = np.cos(np.radians(steps[:, 2].mean()))
        self._line = steps[:, 0].astype(np.intp)  # by straight step, as are the next three
        self._start = steps[:, 1:3] * self._scale
        self._span = steps[:, 3:] * self._scale - self._start
        self._length = np.hypot(*self._span.T)
        self.lengths: Floats = np.bincount(self._line, self._length, len(shapes)).astype(float)

    def nearest(self, points: Floats, within: float) -> tuple[Ints, Floats, Bools]:
        """By point: its nearest line, or -1 if none is within reach; the share of that line's
        length that comes before it; and whether at least two others are as near."""
        points = points * self._scale
        point, step = self._steps_near(points, within)
        offset, span, length = points[point] - self._start[step], self._span[step], self._length
        share = np.clip((offset * span).sum(axis=1) / length[step] ** 2, 0, 1)
        distance = np.hypot(*(offset - share[:, None] * span).T)
        least = np.full(len(points), np.inf)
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

    def _steps_near(self, points: Floats, within: float) -> tuple[Ints, Ints]:
        """Pairs of a point and a step, among which is each point's nearest within reach."""
        from scipy.spatial import KDTree

        # Long steps are cut, so that every place on a line is near the middle of some piece.
        piece = max(float(np.median(self._length)), self._length.sum() / _MOST_CUTS)
        cuts = np.ceil(self._length / piece).astype(np.intp)
        step = np.repeat(np.arange(len(cuts)), cuts)
        share = (np.arange(len(step)) - (cuts.cumsum() - cuts)[step] + 0.5) / cuts[step]
        middles = KDTree(self._start[step] + share[:, None] * self._span[step])
        real = np.flatnonzero((np.abs(points) < 1e15).all(axis=1))
        reach = np.minimum(middles.query(points[real])[0], within) + 0.501 * piece
        near = middles.query_ball_point(points[real], reach)
        pieces = np.fromiter(chain.from_iterable(near), np.intp)
        return np.repeat(real, [len(each) for each in near]), step[pieces]
