"""A map, as data that a page and a terminal can both draw."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Self

import numpy as np

from pipeplan._base.arrays import Floats
from pipeplan._base.frozen_record import Record

Shape = tuple[tuple[tuple[float, float], ...], ...]
"""A feature's lines on a map. A line of one point is a dot."""


class Layer(Record):
    """A way to colour a map. A frame has a character for each feature: its band's digit, or "-".

    Features past a frame's end are not drawn in this layer.
    """

    title: str
    bands: tuple[str, ...]  # the one that most needs attention last
    frames: tuple[str, ...]  # one, or one for each of the map's years
    other: str = "no value"  # what "-" means

    @staticmethod
    def edges(values: Floats, *, falling: bool = False) -> list[float]:
        """Round figures that set apart the worst few."""
        known = values[np.isfinite(values)]
        shares = [0.02, 0.1, 0.3, 0.6] if falling else [0.4, 0.7, 0.9, 0.98]
        return (
            sorted({float(f"{edge:.2g}") for edge in np.quantile(known, shares)})
            if len(known)
            else []
        )

    @classmethod
    def of(
        cls,
        title: str,
        values: Floats,
        edges: Sequence[float],
        *,
        falling: bool = False,
        bands: Sequence[str] = (),
        other: str = "no value",
    ) -> Self:
        """From values by feature, or years × features. With `falling`, low ones are worst."""
        if not bands:
            shown = [f"{edge:,.10g}" for edge in edges]
            between = (f"{low} to {high}" for low, high in pairwise(shown))
            bands = [f"under {shown[0]}", *between, f"{shown[-1]} and over"] if shown else ["all"]
        band = np.digitize(values, edges)
        digits = np.where(
            np.isfinite(values), ord("0") + (len(edges) - band if falling else band), ord("-")
        )
        frames = tuple(row.tobytes().decode() for row in np.atleast_2d(digits).astype(np.uint8))
        return cls(
            title=title, bands=tuple(bands[:: -1 if falling else 1]), frames=frames, other=other
        )


class Map(Record):
    """Features by ID, each with a shape, and the ways to colour them."""

    ids: tuple[str, ...]
    shapes: tuple[Shape, ...]
    layers: tuple[Layer, ...]
    years: tuple[int, ...] = ()
    crs: str | None = None

    def fitted(self) -> list[Shape]:
        """The shapes for a screen: from 0 to at most 1 each way, with y running down."""
        points = np.array(
            [point for shape in self.shapes for line in shape for point in line] or [(0, 0)]
        )
        (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        in_degrees = self.crs is not None and max(-west, east) <= 180 and max(-south, north) <= 90
        squeeze = math.cos(math.radians((south + north) / 2)) if in_degrees else 1
        span = max((east - west) * squeeze, north - south) or 1
        return [
            tuple(
                tuple(((x - west) * squeeze / span, (north - y) / span) for x, y in line)
                for line in shape
            )
            for shape in self.shapes
        ]
