"""100,000 breaks, each within 6 m of its main, matched to a made-up city of 1,000,000 mains.

The mains are in UTM and the breaks in degrees. The peer is pyproj and shapely's STRtree, which
finds only the nearest main. Both start from coordinates in memory.
"""

import time

import numpy as np
import pyproj
import shapely
from measure import heading, row

from pipeplan import Context
from pipeplan._assets.joins import AssetMap
from pipeplan._reading.breaks.matching import Traits, match
from pipeplan._reading.breaks.positions import on_mains_map

MAINS, BREAKS, WITHIN_M = 1_000_000, 100_000, 30
UTM, DEGREES = "EPSG:32615", "EPSG:4326"


def streets(random):
    """Mains × 3 × 2: the blocks of an uneven grid, each main with a bend."""
    side = int((MAINS / 2) ** 0.5) + 2
    corners = np.dstack(np.mgrid[:side, :side]) * 90 + random.normal(0, 12, (side, side, 2))
    starts = np.vstack([corners[:-1, :-1].reshape(-1, 2)] * 2)
    ends = np.vstack([corners[1:, :-1].reshape(-1, 2), corners[:-1, 1:].reshape(-1, 2)])
    bends = (starts + ends) / 2 + random.normal(0, 3, starts.shape)
    return np.stack([starts, bends, ends], axis=1)[:MAINS] + np.array([470_000, 4_600_000])


def main():
    random = np.random.default_rng(0)
    lines = streets(random)
    sizes = random.choice([100.0, 150, 200, 300], MAINS)
    materials = random.choice(["CI", "DI", "PVC", "AC"], MAINS)
    mains = Traits(random.integers(1900, 2000, MAINS).astype(float), sizes, materials)
    main, half = random.integers(MAINS, size=BREAKS), random.integers(2, size=BREAKS)
    along = random.random((BREAKS, 1))
    off = random.uniform(0, 6, BREAKS) * np.exp(2j * np.pi * random.random(BREAKS))
    places = lines[main, half] * (1 - along) + lines[main, half + 1] * along
    places += np.column_stack([off.real, off.imag])
    to_degrees = pyproj.Transformer.from_crs(UTM, DEGREES, always_xy=True)
    degrees = np.column_stack(to_degrees.transform(*places.T))
    shapes = [(tuple(map(tuple, line)),) for line in lines.tolist()]
    length_m = np.linalg.norm(np.diff(lines, axis=1), axis=2).sum(axis=1)

    start = time.perf_counter()
    points = shapely.points(*to_degrees.transform(*degrees.T, direction="INVERSE"))
    tree = shapely.STRtree(shapely.linestrings(lines))
    _, nearest = tree.query_nearest(points, max_distance=WITHIN_M, all_matches=False)
    peer = time.perf_counter() - start

    heading(
        "The log gives",
        "s",
        "Peer's s",
        "Ratio",
        "Matched",
        "Right",
        "Peer's right",
        "Doubtful",
        "Wrong, not doubted",
    )
    years = np.full(BREAKS, 2020.0)
    for given, breaks in (
        ("Position", Traits(years, np.full(BREAKS, np.nan), np.full(BREAKS, ""))),
        ("Size and material too", Traits(years, sizes[main], materials[main])),
    ):
        start = time.perf_counter()
        drawn = AssetMap(shapes, UTM, length_m)
        points = on_mains_map(degrees, None, drawn, WITHIN_M, "breaks", Context())
        unnamed, is_gone = np.full(BREAKS, -1), np.zeros(BREAKS, bool)
        found = match(points, breaks, unnamed, np.arange(MAINS), is_gone, mains, drawn, WITHIN_M)
        ours, right = time.perf_counter() - start, found.pipe == main
        shares = (
            found.pipe >= 0,
            right,
            nearest == main,
            found.doubt > 0,
            ~right & (found.doubt == 0),
        )
        times = f"{ours:.1f}", f"{peer:.1f}", f"{ours / peer:.1f}"
        row(given, *times, *(f"{100 * each.mean():.2f} %" for each in shares))


if __name__ == "__main__":
    main()
