"""The funding options in a terminal: a table and a chart that fit 80 columns, then the notes."""

from collections.abc import Iterator
from typing import Any

from rich.text import Text

from pipeplan import Chart, Column, Result
from pipeplan_tui.printing.output import console, hanging
from pipeplan_tui.text.plain_text import harmless, plain

_WIDTH, _HEIGHT = 80, 11


def print_funding(options: Result) -> None:
    out, view = console(), options.view
    out.width = min(out.width, _WIDTH)
    rows = options.rows("options")
    out.print(plain(options.title, "bold"))
    hanging(out, Text(), plain(view.headline))
    out.print()
    for number, line in enumerate(_table(view.tables[0].columns, rows)):
        out.print(plain(line, "bold" if number < 2 else ""), soft_wrap=True)
    out.print()
    out.print(plain(view.charts[0].title, "bold"))
    for line in _chart(view.charts[0]):
        out.print(plain(line), soft_wrap=True)
    out.print()
    width = max(len(label) for label, _ in view.facts) + 2
    for label, said in view.facts:
        hanging(out, plain(label.ljust(width), "bold"), plain(said))


def _table(columns: tuple[Column, ...], rows: list[dict[str, Any]]) -> Iterator[str]:
    """Headings take two lines, and money is rounded, so that every column fits."""
    shown = []
    for column in columns:
        top, _, rest = column.heading.partition(" ")
        values = [row[column.key] for row in rows]
        cells = _money(values) if column.style == "money" else map(column.show, values)
        lines = [*((top, rest) if rest else ("", top)), *map(harmless, cells)]
        pad, width = str.ljust if column.style == "text" else str.rjust, max(map(len, lines))
        shown.append([pad(line, width) for line in lines])
    gap = "  " if sum(len(each[0]) + 2 for each in shown) - 2 <= _WIDTH else " "
    return (gap.join(line).rstrip() for line in zip(*shown, strict=True))


def _money(amounts: list[float]) -> Iterator[str]:
    """In one unit, with three or four figures for the largest."""
    most = max(map(abs, amounts))
    size, unit = next(
        (u for u in ((1e9, " bn"), (1e6, " M"), (1e3, " k")) if most >= u[0]), (1, "")
    )
    decimals = 0 if size == 1 else 2 if most < 10 * size else 1
    return (f"{amount / size:z.{decimals}f}{unit}" for amount in amounts)


def _chart(chart: Chart) -> Iterator[str]:
    """Each line is drawn with its number in the key, which needs no colour and no special font."""
    x_axis, y_axis = chart.axes()
    margin = max(map(len, y_axis.ticks.values()))
    key = [f"{number} {harmless(each.name)}" for number, each in enumerate(chart.series, 1)]
    key.append("* more than one")
    width = _WIDTH - margin - max(map(len, key)) - 4
    per_tick = max(_HEIGHT // (len(y_axis.ticks) - 1), 1)
    height = per_tick * (len(y_axis.ticks) - 1)
    grid = [[" "] * width for _ in range(height + 1)]
    for number, series in enumerate(chart.series, 1):
        points = {
            round(x_axis.share(x) * (width - 1)): y for x, y in zip(series.x, series.y, strict=True)
        }
        for place, y in points.items():
            if y is not None:
                row = grid[height - round(y_axis.share(y) * height)]
                row[place] = str(number) if row[place] == " " else "*"
    labels = {height - round(y_axis.share(y) * height): said for y, said in y_axis.ticks.items()}
    for line, row in enumerate(grid):
        named = key[line] if line < len(key) else ""
        yield f"{labels.get(line, ''):>{margin}} |{''.join(row)}  {named}".rstrip()
    yield f"{'':>{margin}} +{'-' * width}"
    years = ""
    for x, said in x_axis.ticks.items():
        years = years.ljust(margin + round(x_axis.share(x) * (width - 1))) + f" {said}"
    yield years
