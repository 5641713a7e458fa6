"""A chart, as data that a page and a terminal can both draw."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, Literal, NamedTuple, Self

from pydantic import model_validator

from pipeplan._base.frozen_record import Record

Style = Literal["line", "bars", "points", "limit"]


class Series(Record):
    name: str
    x: tuple[float, ...]
    y: tuple[float | None, ...]
    style: Style = "line"
    low: tuple[float, ...] = ()  # with `high`, a range at each x, which a page shades
    high: tuple[float, ...] = ()

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.x) != len(self.y):
            raise ValueError(f"'{self.name}' has {len(self.x)} x values and {len(self.y)} y values")
        if {len(self.low), len(self.high)} not in ({0}, {len(self.x)}):
            raise ValueError(f"'{self.name}' needs a low and a high for each x, or none")
        return self


class Axis(NamedTuple):
    low: float
    high: float
    ticks: dict[float, str]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def _axis(
    low: float, high: float, ticks: int, *, years: bool = False, rounded: bool = True
) -> Axis:
    if high - low <= 1e-9 * abs(high):
        low, high = low - (low != 0) * abs(low) / 10, high + (abs(high) / 10 or 1)
    unit = 10.0 ** math.floor(math.log10((high - low) / ticks))
    step = max(next(unit * k for k in (1, 2, 5, 10) if unit * k * ticks >= high - low), years)
    if rounded:
        low, high = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    size, suffix = next(
        (
            each
            for each in ((1e9, " bn"), (1e6, " M"), (1e3, " k"))
            if max(high, -low) >= 2 * each[0] and not years
        ),
        (1, ""),
    )
    values = (
        k * step for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    )
    return Axis(
        low, high, {value: f"{value / size:z.8g}{suffix if value else ''}" for value in values}
    )


class Chart(Record):
    """Series on one pair of axes. Make one with `Chart.of`."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]  # the main one first
    from_zero: bool = False  # even where the values lie far from it

    @classmethod
    def of(
        cls,
        title: str,
        x_label: str,
        y_label: str,
        *series: tuple[str, Iterable[Any], Iterable[Any], Style],
    ) -> Self:
        """From each series' name, x, y and style. One with no values is left out."""
        made = (Series(name=n, x=tuple(x), y=tuple(y), style=style) for n, x, y, style in series)
        shown = tuple(each for each in made if any(y is not None for y in each.y))
        return cls(title=title, x_label=x_label, y_label=y_label, series=shown)

    def with_range(self, low: Iterable[float], high: Iterable[float]) -> Self:
        """Round the main series."""
        main = Series(**dict(self.series[0]) | {"low": tuple(low), "high": tuple(high)})
        return self.model_copy(update={"series": (main, *self.series[1:])})

    def bar_width(self) -> float:
        """In units of x; 0 if there are no bars."""
        places = sorted({x for each in self.series if each.style == "bars" for x in each.x})
        return min((b - a for a, b in pairwise(places)), default=1.0) if places else 0

    def axes(self, x_ticks: int = 6, y_ticks: int = 5) -> tuple[Axis, Axis]:
        """Round scales. That of y takes in 0, unless the values lie far from it."""
        x = [value for each in self.series for value in each.x]
        y = [
            value
            for each in self.series
            for value in (*each.y, *each.low, *each.high)
            if value is not None
        ]
        half = self.bar_width() / 2
        whole = all(value == round(value) and value < 3000 for value in x)
        y += [0] if half or self.from_zero or min(y) < max(y) / 2 else []
        return _axis(min(x) - half, max(x) + half, x_ticks, years=whole, rounded=False), _axis(
            min(y), max(y), y_ticks
        )
