"""Joins are in metres on the ground, whatever the map's unit."""

import numpy as np
import pytest

from pipeplan._assets.joins import touching
from pipeplan._assets.table import MAIN, AssetTable

METRES = [[(0, 0), (100, 0)], [(100.4, 0), (100.4, 50), (150.4, 50)], [(151, 50), (251, 50)]]


@pytest.mark.parametrize(
    ("origin", "unit_m"), [(0, 1), (0, 0.3048), ([10, 60], [55_500, 111_000])], ids=str
)
def test_reach_and_touching_ends(origin, unit_m):
    def drawn(points):
        return np.array(points) / unit_m + origin

    shapes = [(tuple(map(tuple, drawn(line))),) for line in METRES]
    ids, years = np.array(list("abc")), np.zeros(3, int)
    mains = AssetTable(MAIN, ids, np.full(3, 100.0), years, lambda: (shapes, None)).on_map()
    _, main, distance_m = mains.within(drawn([(50, 7), (96.4, 30), (200, 70)]), 10)
    assert main.tolist() == [0, 1] and distance_m == pytest.approx([7, 4], abs=0.01)
    assert touching(*mains.ends_m(), 0.5).tolist() == [[0, 1]]
