"""A workbook's sheets as cells."""

import io
import re
import zipfile
from dataclasses import replace
from datetime import date, time, timedelta
from typing import Any

from python_calamine import CalamineWorkbook

from pipeplan import Cells, Fault, InputError

MOST_UNPACKED_BYTES, MOST_CELLS = 600_000_000, 30_000_000
_FROM_1904 = re.compile(rb"""date1904\s*=\s*["'](1|true)""")

Rows = list[list[Any]]


def read(data: bytes, file: str) -> list[Cells]:
    try:
        _refuse_the_huge(data, file)
        return _sheets(data)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a Rust panic is no Exception
        remedy = "Open it in a spreadsheet and save it as .xlsx, with no password."
        raise InputError(Fault("this is not a readable workbook", remedy, file)) from None


def _sheets(data: bytes) -> list[Cells]:
    book, zero = CalamineWorkbook.from_filelike(io.BytesIO(data)), _day_zero(data)
    sheets, unformatted = [], None
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        rows: Rows = sheet.to_python(skip_empty_area=False)
        if any(time in map(type, row) for row in rows):
            unformatted = unformatted or CalamineWorkbook.from_filelike(_without_formats(data))
            numbers = unformatted.get_sheet_by_name(name).to_python(skip_empty_area=False)
            _restore_early_dates(rows, numbers, zero)
        _fill_merged(rows, sheet.merged_cell_ranges or [])
        sheets.append(replace(Cells.typed(rows, name), _day_zero=zero))
    return sheets


def _day_zero(data: bytes) -> date:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = (name for name in archive.namelist() if name.lower().endswith("workbook.xml"))
        from_1904 = any(_FROM_1904.search(archive.read(name)) for name in parts)
    return date(1904, 1, 1) if from_1904 else date(1899, 12, 30)


def _without_formats(data: bytes) -> io.BytesIO:
    """The same workbook, in which every date is its day number."""
    plain = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as archive,
        zipfile.ZipFile(plain, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy,
    ):
        for name in dict.fromkeys(archive.namelist()):
            if not name.lower().endswith("styles.xml"):
                copy.writestr(name, archive.read(name))
    plain.seek(0)
    return plain


def _restore_early_dates(rows: Rows, numbers: Rows, zero: date) -> None:
    """The library gives a date before day zero as a time of day."""
    for row, plain in zip(rows, numbers, strict=True):
        for place, (cell, days) in enumerate(zip(row, plain, strict=True)):
            # Minus one is rather "unknown" than the day before.
            if isinstance(cell, time) and isinstance(days, int | float) and -200_000 < days < -1:
                row[place] = zero + timedelta(days)


def _fill_merged(rows: Rows, ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A merged cell holds for all its rows; a number or a date for all its columns too."""
    if not ranges:
        return
    # A row with nothing of its own is only the lower part of a tall one.
    is_row = [any(cell != "" for cell in row) for row in rows]
    filled_to: dict[int, int] = {}  # by column, so that ranges that overlap take no longer
    for (top, column), (bottom, right) in sorted(ranges):
        if filled_to.get(column, -1) < top < len(rows) and column < len(rows[top]):
            value = rows[top][column]
            is_title = isinstance(value, str) or column == 0
            end = column + 1 if is_title else min(right + 1, len(rows[top]))
            filled_to |= dict.fromkeys(range(column, end), bottom)
            for row in range(top, min(bottom + 1, len(rows))):
                if is_row[row]:
                    rows[row][column:end] = [value] * (end - column)


def _refuse_the_huge(data: bytes, file: str) -> None:
    """The library unpacks all of a sheet, and makes room for every cell out to its farthest."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            cause = f"it unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB"
            raise InputError(Fault(cause, "Save only the rows and columns needed.", file))
        for name in archive.namelist():
            with archive.open(name) as part:
                rows, columns, tail = 0, 0, b""
                while chunk := part.read(1 << 22):
                    places = re.findall(rb"""\br=["']([A-Z]+)(\d+)["'][^>/]*>""", tail + chunk)
                    rows = max([rows, *(int(row) for _, row in places)])
                    columns = max([columns, *map(_column, {each for each, _ in places})])
                    tail = chunk[-200:]
                if rows * columns > MOST_CELLS:
                    cause = f"a sheet reaches out to row {rows:,} and column {columns:,}"
                    raise InputError(
                        Fault(cause, "Delete the stray cells far from the table.", file)
                    )


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
