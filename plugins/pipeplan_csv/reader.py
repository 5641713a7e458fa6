"""Separated values, with whichever separator."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from pipeplan import Cells, Context, Fault, InputError, TableFile, TableReader


class CsvReader(TableReader):
    """Tables separated by commas, semicolons, tabs or bars."""

    name = "csv"
    extensions = (".csv", ".tsv", ".txt")

    def read(self, source: TableFile, context: Context) -> list[Cells]:
        text = context.read_text(source)
        if text.count("\n") > 3_000_000:
            raise InputError(Fault("it has millions of lines", "Split the study.", source.file))
        declared = re.match(r'"?sep=(.)"?[,;]*\n', text)  # Excel's hint
        separator = declared[1] if declared else max("\t;|,", key=lambda s: _fit(text, s))
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        rows, line = [], 1
        with suppress(csv.Error):
            for cells in reader:
                # An unclosed quote swallows the rows after it.
                if any(cell.count("\n") and cell.count(separator) > len(cells) for cell in cells):
                    break
                rows.append((line, [_unwrapped(cell) for cell in cells]))
                line = reader.line_num + 1
            else:
                return [Cells(rows, point_is_decimal=separator == ",")]
        cause = "a quotation mark is opened and not closed"
        raise InputError(Fault(cause, "Close it or remove it.", source.file, line))


def _fit(text: str, separator: str) -> int:
    """How many of the first rows this separator cuts into the same number of cells."""
    reader = csv.reader(io.StringIO(text[:100_000]), delimiter=separator, skipinitialspace=True)
    try:
        widths = Counter(len(cells) for cells in islice(reader, 100) if len(cells) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)


def _unwrapped(cell: str) -> str:
    """Undo the two ways that text is shielded from a spreadsheet: `="007"` and `'=x`."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell
