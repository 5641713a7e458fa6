"""A result's own account of how to show it. Screens and exporters draw this."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from pipeplan._arrays import Floats

Point = tuple[float, float]


class Record(BaseModel):
    """A frozen part of a result."""

    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)


class Column(Record):
    key: str
    heading: str
    style: Literal["text", "whole", "number", "money"] = "text"  # "whole" has no separators
    decimals: int | None = 0  # None suits them to each value's size

    @classmethod
    def text(cls, key: str, heading: str) -> Self:
        return cls(key=key, heading=heading)

    @classmethod
    def number(cls, key: str, heading: str, decimals: int | None = 0) -> Self:
        return cls(key=key, heading=heading, style="number", decimals=decimals)

    def show(self, value: Any) -> str:
        if value is None:
            return "-"
        if self.style in ("text", "whole"):
            return str(value)
        decimals = self.decimals
        if decimals is None:
            decimals = 0 if abs(value) >= 1000 or value == round(value) else 2
        return f"{value:z,.{decimals}f}"


class TableView(Record):
    """How to show a field of the result that holds a list of rows."""

    field: str
    title: str
    columns: tuple[Column, ...]
    where: dict[str, Any] = {}  # a summary screen shows only the rows with these values
    most: int | None = None  # the rows that a summary screen shows; 0 leaves the table out
    item: str | None = None  # the column that names a feature of the map
    heat: bool = False  # a matrix whose cells are worse toward the top right of each group of rows


class Figure(Record):
    """A headline number, for setting runs side by side."""

    label: str
    value: float | None


class Series(Record):
    name: str
    x: tuple[float, ...]
    y: tuple[float | None, ...]
    style: Literal["line", "bars", "points", "limit"] = "line"


class Chart(Record):
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]  # the main one first

    @classmethod
    def of(
        cls,
        title: str,
        x_label: str,
        y_label: str,
        *series: tuple[str, Iterable[Any], Iterable[Any], Any],
    ) -> Self:
        """From each series' name, x, y and style. One with no values is left out."""
        made = (Series(name=n, x=tuple(x), y=tuple(y), style=style) for n, x, y, style in series)
        shown = tuple(each for each in made if any(y is not None for y in each.y))
        return cls(title=title, x_label=x_label, y_label=y_label, series=shown)


class Layer(Record):
    """A way to colour a map. A frame has a character for each feature: its band's digit, or "-"."""

    title: str
    bands: tuple[str, ...]  # the one that most needs attention last
    frames: tuple[str, ...]  # one, or one for each of the map's years
    other: str = "no value"  # what "-" means

    @classmethod
    def of(
        cls,
        title: str,
        values: Floats,
        edges: Sequence[float] = (),
        *,
        falling: bool = False,
        bands: Sequence[str] = (),
        other: str = "no value",
    ) -> Self:
        """From values by feature, or years × features. By default the edges are round quantiles."""
        known = values[np.isfinite(values)]
        if not (edges or bands) and len(known):
            shares = [0.02, 0.1, 0.3, 0.6] if falling else [0.4, 0.7, 0.9, 0.98]
            edges = sorted({float(f"{edge:.2g}") for edge in np.quantile(known, shares)})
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
    ids: tuple[str, ...]
    shapes: tuple[tuple[tuple[Point, ...], ...], ...]  # each feature's lines; a lone point is a dot
    layers: tuple[Layer, ...]
    years: tuple[int, ...] = ()
    crs: str | None = None


class View(Record):
    """All that a screen or an exporter needs, so that neither knows the study kind."""

    headline: str = ""  # the decision, in a sentence
    tiles: tuple[tuple[str, str, str], ...] = ()  # a label, a short value and a note each
    charts: tuple[Chart, ...] = ()
    map: Map | None = None
    facts: tuple[tuple[str, str], ...] = ()  # the answer: a label and a sentence each
    tables: tuple[TableView, ...] = ()
    figures: tuple[Figure, ...] = ()
    compared: tuple[str, ...] = ()  # the main table's key column, then those that make a change
    main_table: str | None = None  # the field that a one-table export holds
    keys: dict[str, tuple[str, ...]] = {}  # every key of each table, for one that has no rows
