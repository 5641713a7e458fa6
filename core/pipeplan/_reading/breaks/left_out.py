"""The rows of the register that a study leaves out. Their breaks are no other main's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeplan._base.arrays import Floats, Texts
from pipeplan._contracts.context import Context
from pipeplan._reading.breaks.words import cell_says
from pipeplan._reading.columns.register_status import is_retired, out_of_use
from pipeplan._results.map import Shape
from pipeplan._tables.sheets import TableFile
from pipeplan._tables.table import Table


@dataclass(frozen=True)
class LeftOut:
    """By row."""

    ids: Texts
    shapes: Sequence[Shape]  # empty but for the mains that were once in use
    until: Floats  # the last year in which it may have been


def left_out_of(source: TableFile, kept: Table, context: Context) -> LeftOut:
    quiet = Context(registry=context.registry)  # all that it could say has been said
    quiet.inputs, quiet.folder, quiet.sealed = context.inputs, context.folder, context.sealed
    whole = source.model_copy(update={"keep": {}, "leave_out": {}})
    table = quiet.read_table(whole, (), ["id", "installed", "length_m", *source.columns])
    until = np.where(is_retired(table), table.years("retired"), -np.inf)
    for header, states in out_of_use(table).items():
        once_used = [state for state in states if not cell_says(state, "never_laid")]
        until[np.isin(table.ids(table.use(header, "pipes")), once_used) & (until < 0)] = np.inf
    rows = np.flatnonzero(~np.isin(table.lines, kept.lines))
    ids, shapes = table.ids("id"), table.shapes()
    return LeftOut(
        np.array([ids[row] or f"row {table.lines[row]}" for row in rows], str),
        [shapes[row] if until[row] > 0 else () for row in rows],
        until[rows],
    )
