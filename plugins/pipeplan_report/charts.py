"""Lays a chart out in SVG units. The template draws it, and so does the escaping."""

from itertools import groupby
from typing import Any

from pipeplan import Chart

WIDTH, HEIGHT = 520, 270
_LEFT, _MARGIN, _TOP, _BOTTOM = 56, 24, 26, 228
_COLOURS = 6


def plot(chart: Chart, width: int = WIDTH) -> dict[str, Any]:
    (across, up), right = chart.axes(6 * width // WIDTH), width - _MARGIN

    def x(value: float) -> float:
        return round(_LEFT + across.share(value) * (right - _LEFT), 1)

    def y(value: float) -> float:
        return round(_BOTTOM - up.share(value) * (_BOTTOM - _TOP), 1)

    half, series = min(0.4 * (x(chart.bar_width()) - x(0)), 24), []
    for number, each in enumerate(chart.series):
        pairs = groupby(zip(each.x, each.y, strict=True), lambda pair: pair[1] is not None)
        runs = [[(x(a), y(b)) for a, b in run if b is not None] for known, run in pairs if known]
        points = [point for run in runs for point in run]
        path = "".join("M" + "L".join(f"{a} {b}" for a, b in run) for run in runs)
        if each.style == "bars":
            path = "".join(f"M{a - half:.1f} {y(0)}V{b}h{2 * half:.1f}V{y(0)}z" for a, b in points)
        few = each.style == "points" or (each.style == "line" and len(points) <= 12)
        edge = [
            *zip(each.x, each.low, strict=False),
            *[*zip(each.x, each.high, strict=False)][::-1],
        ]
        series.append(
            {
                "name": each.name,
                "class": f"{each.style} s{number % _COLOURS}",
                "path": "" if each.style == "points" else path,
                "range": " ".join(f"{x(a)},{y(b)}" for a, b in edge),
                "dots": points if few else [],
            }
        )
    return {
        "chart": chart,
        "box": (width, HEIGHT, _LEFT, right, _BOTTOM),
        "x_ticks": [(x(value), label) for value, label in across.ticks.items()],
        "y_ticks": [(y(value), label) for value, label in up.ticks.items()],
        "series": series,
    }
