"""A table's headers and first rows, to map its columns by."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from pipeplan import Context, InputError, TableFile

_ROWS = 3


@dataclass(frozen=True)
class TablePreview:
    cells: dict[str, list[str]] = field(default_factory=dict)  # the first few, by header

    @classmethod
    def of(cls, source: TableFile, expected: list[str], context: Context) -> "TablePreview":
        table = context.read_table(source, (), expected)
        table = table.with_rows(np.arange(min(len(table), _ROWS)))
        cells: dict[str, list[str]] = {}
        for header in filter(None, table.header):
            cells[header] = []
            with suppress(InputError):  # two columns share it, which the check tells
                cells[header] = table.texts(table.use(header, "columns"))
        return cls(cells)
