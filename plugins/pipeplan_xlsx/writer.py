"""A run as a workbook. Numbers are numbers, and text is never a formula."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import xlsxwriter

from pipeplan import Column, Result, StoredRun, TableView
from pipeplan._kit.status import status_in_words

_LONGEST_TEXT = 32_767
SHEET_ROWS = 1_048_575  # Excel's limit, less the headings
_MANY_ROWS = 20_000


def workbook(run: StoredRun, year: int | None) -> bytes:
    result, output = run.result, io.BytesIO()
    tables = list(_tables(run, year))
    large = any(len(rows) > _MANY_ROWS for _, rows in tables)
    # A large one goes row by row through temporary files.
    with xlsxwriter.Workbook(output, {"constant_memory" if large else "in_memory": True}) as book:
        writer = _Writer(book)
        writer.summary(result, bool(run.provenance.settings.get("draft")))
        for table, rows in tables:
            writer.table(table.title, table.columns, rows)
        notes = [Column.text("warning", "Assumed, changed or left out")]
        writer.table("Data quality", notes, [{"warning": each} for each in result.warnings])
        settings = [{"key": key, "value": value} for key, value in run.assumptions().items()]
        writer.table(
            "Assumptions", [Column.text("key", "Setting"), Column.text("value", "Value")], settings
        )
    return output.getvalue()


def _tables(run: StoredRun, year: int | None) -> Iterator[tuple[TableView, list[dict[str, Any]]]]:
    main = run.result.view.main_table
    handover = run.handover()
    for source in filter(None, (run.result, handover, run.sweep())):
        for table in source.view.by_importance():
            rows = source.rows(table.field)
            if (table.field == main or source is handover) and year is not None:
                rows = [row for row in rows if row.get("year", year) == year]
            if rows or table.field == main:
                yield table, rows


def _decimals(column: Column, value: float) -> int | None:
    """As the column shows this value; None for a number that is a name, such as a year."""
    if column.style in ("whole", "text"):
        return None
    return len(column.show(value).partition(".")[2]) if column.decimals is None else column.decimals


def _pattern(decimals: int | None) -> str:
    if decimals is None:
        return "General"
    return "#,##0." + "0" * decimals if decimals else "#,##0"


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book, self._format = book, cache(lambda **style: book.add_format(style))

    def _put(
        self, sheet: Any, row: int, place: int, value: object, column: Column, **style: Any
    ) -> None:
        if isinstance(value, int | float) and not isinstance(value, bool):
            pattern = _pattern(_decimals(column, value))
            sheet.write_number(row, place, value, self._format(num_format=pattern, **style))
        elif value is not None:
            text = str(value)[:_LONGEST_TEXT]
            if text.startswith("<r>"):  # XlsxWriter 3.2 would take it for the workbook's own XML
                sheet.write_rich_string(row, place, *text[:2], text[2:], self._format(**style))
            else:
                sheet.write_string(row, place, text, self._format(**style))

    def _fixed_format(self, column: Column) -> Any:
        """The format of all its numbers; None if that depends on their size."""
        if column.decimals is None:
            return None
        return self._format(num_format=_pattern(_decimals(column, 0)))

    def summary(self, result: Result, draft: bool) -> None:
        sheet, view = self._book.add_worksheet("Summary"), result.view
        sheet.set_column(0, 0, 26)
        sheet.set_column(1, 1, 100)
        number = Column.number("", "", None)
        self._put(sheet, 0, 0, result.title, number, bold=True, font_size=14)
        self._put(sheet, 1, 0, view.headline, number)
        lines: Iterable[tuple[str, object]] = (
            ("Run", result.run),
            ("Status", status_in_words(result.status)),
            ("Draft", "the prices and limits are placeholders" if draft else None),
            *(("Limit broken", each.message) for each in result.violations),
            ("Currency", result.currency),
            *((figure.label, figure.value) for figure in view.figures),
            ("No plan costs under", result.lower_bound),
            ("", ""),
            ("In words", ""),
            *view.facts,
        )
        for row, (label, value) in enumerate((line for line in lines if line[1] is not None), 3):
            self._put(sheet, row, 0, label, number, bold=True, valign="top")
            self._put(sheet, row, 1, value, number, text_wrap=True, align="left")

    def table(self, title: str, columns: Sequence[Column], rows: list[dict[str, Any]]) -> None:
        """Rows that one sheet cannot hold go on in the next."""
        for start in range(0, len(rows) or 1, SHEET_ROWS):
            self._sheet(title, columns, rows[start : start + SHEET_ROWS])

    def _sheet(self, title: str, columns: Sequence[Column], rows: list[dict[str, Any]]) -> None:
        name = re.sub(r"[][*?/\\']", " ", re.split("[:,]", title)[0])[:28].strip() or "Table"
        taken = {sheet.name.casefold() for sheet in self._book.worksheets()}
        if name.casefold() in taken:
            name += f" {len(taken)}"
        sheet = self._book.add_worksheet(name)
        for place, column in enumerate(columns):
            side = "left" if column.style == "text" else "right"
            self._put(sheet, 0, place, column.heading, column, bold=True, bottom=1, align=side)
            shown = [column.heading, *(column.show(row.get(column.key)) for row in rows[:200])]
            width = max(map(len, shown))
            sheet.set_column(place, place, min(width + 4, 120))
        fixed = [self._fixed_format(column) for column in columns]
        for number, row in enumerate(rows, start=1):
            for place, column in enumerate(columns):
                value = row.get(column.key)
                if type(value) in (int, float) and fixed[place]:
                    sheet.write_number(number, place, value, fixed[place])
                elif column.words and value is not None:
                    self._put(sheet, number, place, column.show(value), column)
                else:
                    self._put(sheet, number, place, value, column)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
