"""Reads a planner's lists: tables whose rows name a pipe or a group, and years."""

from collections.abc import Sequence

import numpy as np

from pipeplan import Bools, Context, Fault, Floats, InputError, Ints, Table, TableFile
from pipeplan.wording import some
from pipeplan_renewal.inputs.lists.pipe_names import Named, PipeNames

MOST_ROWS = 250_000


def read_list(source: TableFile, columns: Sequence[str], context: Context) -> Table:
    table = context.read_table(source, (), columns)
    if len(table) > MOST_ROWS:
        cause = f"it has over {MOST_ROWS:,} rows"
        raise InputError(Fault(cause, "Name groups in place of their pipes.", table.file))
    table.refuse_long("pipe", "group")
    for wanted in (("pipe", "group"), [c for c in ("year", "from", "until") if c in columns]):
        if not any(column in table for column in wanted):
            remedy = (
                f'Add it, or name yours with columns = {{ {wanted[0]} = "HEADER" }}. '
                f"The file has: {some(filter(None, table.header), 12)}."
            )
            cause = "there is no column " + " or ".join(f"'{column}'" for column in wanted)
            raise InputError(Fault(cause, remedy, table.file))
    return table


def in_force(
    table: Table, named: list[Named], first: Floats, last: Floats, years: Ints, context: Context
) -> Bools:
    """The rows that name some pipes, and some of the plan's years."""
    found = np.array([bool(each.pipes) for each in named], bool)
    past, late = found & (last < years[0]), found & (first > years[-1])
    for rows, when in ((past, f"before {years[0]}"), (late, f"after {years[-1]}")):
        which = (f"{named[row].name} on line {table.lines[row]}" for row in np.flatnonzero(rows))
        context.note(table.file, "row", f"for years {when}", which, "left out")
    return np.asarray(found & ~past & ~late)


def by_pipe_and_year(
    table: Table, values: Floats, names: PipeNames, years: Ints, context: Context
) -> Floats:
    """Pipes × years: the greatest value among the rows that cover each, or 0."""
    named, (first, last) = names.in_rows(table, context), _spans(table, int(years[0]), context)
    # By name first, so that many rows for one large group stay quick.
    by_name: dict[tuple[str, bool], tuple[list[int], Floats]] = {}
    for row in np.flatnonzero(in_force(table, named, first, last, years, context)):
        name, is_group, pipes = named[row]
        _, by_year = by_name.setdefault((name, is_group), (pipes, np.zeros(len(years))))
        np.maximum(
            by_year, values[row] * ((first[row] <= years) & (years <= last[row])), out=by_year
        )
    greatest = np.zeros((len(names.pipes), len(years)))
    for pipes, by_year in by_name.values():
        greatest[pipes] = np.maximum(greatest[pipes], by_year)
    return greatest


def _spans(table: Table, start: int, context: Context) -> tuple[Floats, Floats]:
    """Each row's first and last year; infinite at an open end."""
    year = table._spans_ahead("year", start)
    first, last = table._spans_ahead("from", start)[0], table._spans_ahead("until", start)[1]
    table.reject(last < first, "until", "is before the row's first year", "Swap the two.")
    first, last = (np.where(np.isnan(end), year[n], end) for n, end in enumerate((first, last)))
    for end, problem, action in (
        (first, "with no first year", "taken to hold from the start"),
        (last, "with no last year", "taken to hold to the end"),
    ):
        lines = (f"line {table.lines[row]}" for row in np.flatnonzero(np.isnan(end)))
        context.note(table.file, "row", problem, lines, action)
    return np.nan_to_num(first, nan=-np.inf), np.nan_to_num(last, nan=np.inf)
