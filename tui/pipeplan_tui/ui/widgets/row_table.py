"""A table that draws only the rows in sight, so that any number of them is quick."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from pipeplan import Column
from pipeplan_tui.text.plain_text import harmless
from pipeplan_tui.ui.models.table_rows import Row, TableRows

_MARK = Column.text("", "")


class RowTable(ScrollView, can_focus=True):
    COMPONENT_CLASSES = {"row-table--heading", "row-table--cursor"}
    BINDINGS = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home", "move(-9999999)", show=False),
        Binding("end", "move(9999999)", show=False),
        Binding("enter", "choose", "Open", tooltip="Table: open the row"),
        Binding(
            "o", "sort", "Sort", tooltip="Table: sort by the next column; or click its heading"
        ),
        Binding("O", "reverse", "Reverse", show=False, tooltip="Table: reverse the order"),
    ]

    @dataclass
    class Chosen(Message):
        table: "RowTable"
        row: Row

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self._data, self.shown, self._cursor = TableRows((), []), list[int](), 0
        self._query, self._sorted_by, self._falling = "", -1, False
        self._mark: Callable[[Row], str] | None = None
        self._marks: dict[int, str] = {}  # by place, for the rows that have one
        self._margin = 0  # their width

    @property
    def row(self) -> Row | None:
        return self._data.rows[self.shown[self._cursor]] if self.shown else None

    def fill(self, data: TableRows) -> None:
        self._data, self._sorted_by, self._falling = data, -1, False
        self._find_marks()
        self.search(self._query)

    def mark_with(self, mark: Callable[[Row], str] | None) -> None:
        """Put a few words before some rows. A search finds them too."""
        self._mark = mark
        self._find_marks()
        self._set_size()
        self.refresh()

    def _find_marks(self) -> None:
        marks = map(self._mark, self._data.rows) if self._mark else ()
        self._marks = {place: said for place, said in enumerate(marks) if said}
        self._margin = min(max((len(said) + 2 for said in self._marks.values()), default=0), 20)

    def _set_size(self) -> None:
        width = self._margin + sum(self._data.widths) + 2 * len(self._data.widths) + 1
        self.virtual_size = Size(width, len(self.shown) + 1)

    def search(self, query: str) -> None:
        self._query, rows = query, self._data.rows
        self.shown = self._data.matching(query, self._marks)
        if self._sorted_by >= 0:
            key = self._data.columns[self._sorted_by].key
            known = [place for place in self.shown if rows[place].get(key) is not None]
            known.sort(key=lambda place: rows[place][key], reverse=self._falling)
            self.shown = known + [place for place in self.shown if rows[place].get(key) is None]
        elif self._falling:
            self.shown.reverse()
        self._set_size()
        self.action_move(-self._cursor)

    def render_line(self, y: int) -> Strip:
        columns, place, style = self._data.columns, self.scroll_offset.y + y - 1, self.rich_style
        cells, mark, said = [""] * len(columns), " ", ""
        if y == 0:
            cells = [column.heading for column in columns]
            if self._sorted_by >= 0:
                cells[self._sorted_by] += "▼" if self._falling else "▲"
            style += self.get_component_rich_style("row-table--heading")
        elif place < len(self.shown):
            row = self._data.rows[self.shown[place]]
            cells = [column.show(row.get(column.key)) for column in columns]
            said = self._marks.get(self.shown[place], "")
            if place == self._cursor:
                mark, style = ">", style + self.get_component_rich_style("row-table--cursor")
        parts = (
            _fitted(harmless(text), column, width)
            for text, column, width in zip(cells, columns, self._data.widths, strict=True)
        )
        left = self.scroll_offset.x
        said = _fitted(said, _MARK, self._margin - 2) + "  " if self._margin else ""
        segments = [
            Segment(mark + said, style + Style(bold=True)),
            Segment("  ".join(parts), style),
        ]
        return Strip(segments).crop_extend(left, left + self.size.width, style)

    def action_move(self, by: int) -> None:
        self._cursor = max(min(self._cursor + by, len(self.shown) - 1), 0)
        room = max(self.scrollable_content_region.height - 1, 1)
        top = min(max(self.scroll_offset.y, self._cursor - room + 1), self._cursor)
        self.scroll_to(y=top, animate=False, immediate=True)
        self.refresh()

    def action_page(self, way: int) -> None:
        self.action_move(way * max(self.size.height - 2, 1))

    def action_choose(self) -> None:
        if self.row is not None:
            self.post_message(self.Chosen(self, self.row))

    def action_sort(self, column: int | None = None) -> None:
        if self._data.columns:
            self._falling = column == self._sorted_by and not self._falling
            self._sorted_by = (
                (self._sorted_by + 1) % len(self._data.columns) if column is None else column
            )
            self.search(self._query)

    def action_reverse(self) -> None:
        self._falling = not self._falling
        self.search(self._query)

    def on_click(self, event: events.Click) -> None:
        if (at := event.get_content_offset(self)) is None:
            return
        if at.y == 0:
            edges = list(accumulate(width + 2 for width in self._data.widths))
            column = bisect_right(edges, at.x + self.scroll_offset.x - self._margin)
            self.action_sort(min(column, len(edges) - 1))
        elif (place := self.scroll_offset.y + at.y - 1) == self._cursor:
            self.action_choose()
        elif place < len(self.shown):
            self.action_move(place - self._cursor)


def _fitted(text: str, column: Column, width: int) -> str:
    if cell_len(text) > width:
        return set_cell_size(text, width - 1) + "…"
    gap = " " * (width - cell_len(text))
    return text + gap if column.style == "text" else gap + text
