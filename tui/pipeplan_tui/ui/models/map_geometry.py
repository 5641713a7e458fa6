"""A map's lines as straight segments, ready to draw."""

from itertools import pairwise

import numpy as np

from pipeplan import Map


class MapGeometry:
    """A map's segments. Working them out takes a while, so it is done off the screen's thread."""

    def __init__(self, plan: Map) -> None:
        self.plan, self.place = plan, {name: number for number, name in enumerate(plan.ids)}
        pieces = [
            (number, *a, *b)
            for number, shape in enumerate(plan.fitted())
            for line in shape
            for a, b in pairwise(line if line[1:] else line * 2)
        ]
        table = np.reshape(pieces or [(0, 0, 0, 0, 0)], (-1, 5))
        self.feature, self.segments = table[:, 0].astype(np.intp), table[:, 1:]
        self.extent = np.maximum(self.segments.reshape(-1, 2).max(axis=0), 1e-6)
