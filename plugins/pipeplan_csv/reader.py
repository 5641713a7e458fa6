"""Separated values, with whichever separator."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from pipeplan import Cells, Context, Fault, InputError, TableFile, TableReader

_SHIELDS = ('="', "'=", "'+", "'-", "'@")
_QUOTED_CELL = re.compile(r'(?<![^\t;|,\n])"(?:[^"]|"")*+"(?![^\t;|,\n])')
MOST_CHARACTERS = 10_000_000  # in a cell, which may hold a long main's geometry


class CsvReader(TableReader):
    """Tables separated by commas, semicolons, tabs or bars."""

    name = "csv"
    extensions = (".csv", ".tsv", ".txt")

    def read(self, source: TableFile, context: Context) -> list[Cells]:
        text = context.read_text(source)
        if text.count("\n") > 3_000_000:
            raise InputError(Fault("it has millions of lines", "Split the study.", source.file))
        csv.field_size_limit(max(csv.field_size_limit(), MOST_CHARACTERS))
        declared = re.match(r'"?sep=(.)"?[,;]*\n', text)  # Excel's hint
        separator = declared[1] if declared else max("\t;|,", key=lambda s: _fit(text, s))
        rows = _rows(text, separator, source.file)
        if any(shield in text for shield in _SHIELDS):
            rows = [(line, [_unwrapped(cell) for cell in cells]) for line, cells in rows]
        return [Cells(rows, point_is_decimal=separator == ",")]


def _rows(text: str, separator: str, file: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    cause, remedy = "a quotation mark is opened and not closed", "Close it or remove it."
    try:
        for cells in reader:
            end = reader.line_num
            # An unclosed quote swallows the rows after it, or the last line's end.
            may_be_open = end > line or (cells and "\n" in cells[-1])
            if may_be_open and any("\n" in c and c.count(separator) > len(cells) for c in cells):
                break
            rows.append((line, cells))
            line = end + 1
        else:
            return rows
    except csv.Error:
        cause += f", or a cell has over {MOST_CHARACTERS:,} characters"
    raise InputError(Fault(cause, remedy, file, line))


def _fit(text: str, separator: str) -> int:
    """How many of the first rows this separator cuts into the same number of cells."""
    start = _QUOTED_CELL.sub("text", text[:100_000])  # which may hold any separator, and new lines
    reader = csv.reader(io.StringIO(start), delimiter=separator, skipinitialspace=True)
    try:
        widths = Counter(len(cells) for cells in islice(reader, 100) if len(cells) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)


def _unwrapped(cell: str) -> str:
    """Undo the two ways that text is shielded from a spreadsheet: `="007"` and `'=x`."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell[:2] in _SHIELDS[1:] else cell
