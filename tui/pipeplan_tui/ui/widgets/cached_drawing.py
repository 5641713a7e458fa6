"""A widget that draws itself whole, and only when something has changed."""

from rich.segment import Segment
from rich.text import Text
from textual.strip import Strip
from textual.widget import Widget


class CachedDrawing(Widget):
    _strips: list[Strip] | None = None
    _drawn_for: object = None

    def lines(self) -> list[list[Segment] | Text]:
        raise NotImplementedError

    def redraw(self) -> None:
        self._strips = None
        self.refresh()

    def render_line(self, y: int) -> Strip:
        if self._strips is None or self._drawn_for != (self.size, self.app.theme):
            self._drawn_for = self.size, self.app.theme
            lines = self.lines() if self.size.width > 16 and self.size.height > 4 else []
            self._strips = [
                Strip(line.render(self.app.console) if isinstance(line, Text) else line)
                for line in lines
            ]
        strip = self._strips[y] if y < len(self._strips) else Strip([])
        return strip.adjust_cell_length(self.size.width).apply_style(self.rich_style)
