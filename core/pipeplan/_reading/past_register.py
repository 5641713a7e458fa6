"""The register as it stood at the start of a past year."""

import numpy as np

from pipeplan._contracts.context import Context
from pipeplan._reading.columns.register_status import laid_since
from pipeplan._tables.table import Table

_MAY_TELL_OF_LATER = ("no_dig_until", "break_factor")


def leave_out_later(table: Table, year: int, context: Context) -> None:
    """Before any value is read, so that no median or guess can rest on a later main."""
    later, ids = laid_since(table, year), table.ids("id")
    names = (ids[row] or f"row {table.lines[row]}" for row in np.flatnonzero(later))
    context.note(table.file, "pipe", f"laid in {year} or later", names, "left out, for hindsight")
    table.drop(later)
    for column in _MAY_TELL_OF_LATER:
        if column in table:
            header = table.header_of(column)
            context.warn(f"{table.file}: {header} is not used, as it may tell of {year} or later.")
            table._forget(column)
