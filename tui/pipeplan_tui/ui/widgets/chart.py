"""A chart. Series differ in their pattern as well as their colour."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from rich.segment import Segment
from rich.style import Style
from rich.text import Text

from pipeplan import Chart
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.ui.widgets.braille_canvas import BrailleCanvas
from pipeplan_tui.ui.widgets.cached_drawing import CachedDrawing
from pipeplan_tui.ui.widgets.wrapping import wrapped

_COLOURS = {
    True: ("#58b4f0", "#f5a142", "#b5bec8", "#5fd3a0"),
    False: ("#14578c", "#b85400", "#5b6877", "#17734f"),
}
_DASHES = {"⠒⠒⠒⠒": (1, 1), "⠒⠒ ⠒": (4, 6), "⠒ ⠒ ": (2, 4), "⠂⠂⠂⠂": (1, 2)}
_SAMPLES = {"bars": "██", "points": "●"}
_BLOCKS = " ▁▂▃▄▅▆▇█"


class ChartView(CachedDrawing):
    """With `take_key`, its key goes there and is not drawn, so that small charts can share one."""

    def __init__(
        self, chart: Chart | None = None, take_key: Callable[[Text], None] | None = None
    ) -> None:
        super().__init__()
        self.chart, self._take_key = chart, take_key

    def lines(self) -> list[list[Segment] | Text]:
        if not (chart := self.chart) or not chart.series:
            return []
        colours = _COLOURS[self.app.current_theme.dark]
        samples = [
            _SAMPLES.get("points" if len(each.x) == 1 and each.style != "bars" else each.style)
            or list(_DASHES)[3 if each.style == "limit" else number % 3]
            for number, each in enumerate(chart.series)
        ]
        key = [
            Text.assemble((sample, colours[number % 4]), " ", plain(each.name))
            for number, (sample, each) in enumerate(zip(samples, chart.series, strict=True))
        ]
        if self._take_key:
            self._take_key(Text("  ").join(key))
        key = [] if self._take_key else wrapped(key, self.size.width)
        key = key[: max(self.size.height // 3, 1)]
        rows = self.size.height - 2 - len(key)
        tick_room = 7 if self._take_key else 12
        across, up = chart.axes(max(self.size.width // tick_room, 2), max(rows // 2, 2))
        margin = max(map(len, up.ticks.values())) + 2
        dots = BrailleCanvas(self.size.width - margin - 1, rows)
        styles = [
            Style(),
            *(Style(color=colours[n % 4]) for n in reversed(range(len(chart.series)))),
        ]
        for number, series in enumerate(chart.series):
            ink = len(chart.series) - number
            points = [
                None
                if y is None
                else (across.share(x) * (dots.width - 1), (1 - up.share(y)) * (dots.height - 1))
                for x, y in zip(series.x, series.y, strict=True)
            ]
            if series.style == "bars":
                wide = int(chart.bar_width() / (across.high - across.low) * dots.width / 2)
                for x, y in filter(None, points):
                    _bar(
                        dots,
                        int(x / 2 - max(wide - 2, 0) / 2),
                        max(wide - 1, 1),
                        (dots.height - 1 - y) * 2 * rows * 4 / (dots.height - 1),
                        ink,
                    )
            elif series.style == "points" or len(points) == 1:
                for x, y in filter(None, points):
                    cell = round(y) // 4, round(x) // 2
                    dots.letters[cell], dots.ink[cell] = "●", ink
            else:
                segments = [(*a, *b) for a, b in pairwise(points) if a and b]
                dots.draw(np.reshape(segments, (-1, 4)), ink, _DASHES[samples[number]])
        labels = {
            round((1 - up.share(value)) * (dots.height - 1)) // 4: text
            for value, text in up.ticks.items()
        }
        below = " " * margin
        for value, text in across.ticks.items():
            at = min(
                margin + int(across.share(value) * (dots.width - 1) / 2) - len(text) // 2,
                self.size.width - len(text),
            )
            below = below[:at].ljust(at) + text if at > len(below.rstrip()) else below
        dim = Style(dim=True)
        return [
            Text.assemble(
                plain(chart.title, "bold"), plain(f"  {chart.y_label}, by {chart.x_label}", "dim")
            ),
            *(
                [
                    Segment(
                        f"{labels[n]} ┤".rjust(margin) if n in labels else "│".rjust(margin), dim
                    ),
                    *row,
                ]
                for n, row in enumerate(dots.rows(styles))
            ),
            [Segment(below, dim)],
            *key,
        ]


def _bar(dots: BrailleCanvas, first: int, wide: int, eighths: float, ink: int) -> None:
    rows, columns = dots.ink.shape
    for row in range(rows):
        if filled := min(max(round(eighths) - 8 * (rows - 1 - row), 0), 8):
            for column in range(max(first, 0), min(first + wide, columns)):
                dots.letters[row, column], dots.ink[row, column] = _BLOCKS[filled], ink
