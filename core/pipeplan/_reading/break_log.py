"""Reads the break records, and keeps those that belong to today's pipes."""

import re
from typing import Self

import numpy as np
from pydantic import model_validator

from pipeplan._base.arrays import Floats, Ints, Texts
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.settings import Year, refuse
from pipeplan._contracts.context import Context
from pipeplan._engineering.pipes import BreakLog
from pipeplan._tables.sheets import TableFile
from pipeplan.wording import some

_NO_MAIN_BREAK = ("cancel", "void", "false", "duplicate", "service", "hydrant")


class BreakFile(TableFile):
    """A table with a row for each break: its `pipe` and its `date`."""

    since: Year | None = None
    """The first year whose records are complete. By default, judged from the yearly counts."""
    until: Year | None = None
    """The last such year."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.since and self.until and self.since > self.until:
            raise refuse("`since` is after `until`", "Swap them.")
        return self


def read_breaks(source: BreakFile, ids: Texts, installed: Ints, context: Context) -> BreakLog:
    table = context.read_table(source, ("pipe", "date"))
    place = {name: index for index, name in enumerate(ids.tolist())}
    names = zip(table.texts("pipe"), table.ids("pipe"), strict=True)
    pipe = np.array([place.get(text, place.get(name, -1)) for text, name in names], np.intp)
    year = table.years("date")
    named = np.array([name or "blank" for name in table.ids("pipe")], str)
    if len(pipe) and (pipe < 0).all():
        cause = f"none of its pipes ({some(named, 3)}) is in the register ({some(ids, 3)})"
        remedy = (
            'Name the column that holds the register\'s IDs, with columns = { pipe = "HEADER" }.'
        )
        raise InputError(Fault(cause, remedy, table.file))
    since, until = _complete_years(source, year[~np.isnan(year)], context)
    kept = np.ones(len(pipe), bool)
    for problem, rows, action in (
        ("with no date", np.isnan(year), "left out"),
        (f"outside {since} to {until}", (year < since) | (year > until), "left out"),
        ("on no pipe of the register", pipe < 0, "left out"),
        (
            "in or before the year that the pipe was laid",
            year <= installed[pipe],
            "left out, as the earlier pipe's",
        ),
    ):
        context.note(table.file, "break", problem, named[kept & rows], action)
        kept &= ~rows
    for header in table.header:
        if re.search("status|type", header, re.I) and table.header.count(header) == 1:
            cells = [cell.casefold() for cell in table.texts(table.use(header, "breaks"))]
            doubtful = kept & np.array([cell.startswith(_NO_MAIN_BREAK) for cell in cells], bool)
            problem = f"whose {header} says no main broke"
            action = "kept; leave them out with `keep`"
            context.note(table.file, "break", problem, np.array(cells, str)[doubtful], action)
    days = np.char.add(np.char.add(named, " on "), np.array(table.texts("date"), "U10"))[kept]
    again = np.ones(len(days), bool)
    again[np.unique(days, return_index=True)[1]] = False
    if any(len(date) > 6 for date in table.texts("date")):  # two in one year are no surprise
        context.note(
            table.file, "break", "on the same pipe and day as another", days[again], "kept"
        )
    return BreakLog(pipe[kept], year[kept].astype(np.intp), since, until)


def _complete_years(source: BreakFile, years: Floats, context: Context) -> tuple[int, int]:
    if source.since and source.until:
        if not len(years):
            context.warn(f"{source.file} has no dated breaks: it is taken that no pipe broke.")
        return source.since, source.until
    if not len(years):
        remedy = "Give `since` and `until` if no pipe broke in those years, or remove [breaks]."
        raise InputError(Fault("it has no dated breaks", remedy, source.file))
    listed, counts = np.unique(years, return_counts=True)
    # A few stray records before the log really began would pass for years with almost no breaks.
    typical = np.median(np.repeat(counts, counts))
    full = listed[counts >= (typical / 4 if typical >= 12 else 0)]
    since = source.since or min(int(full[0]), source.until or 9999)
    until = source.until or max(int(full[-1]), since)
    context.warn(
        f"{source.file}: the records are taken as complete from {since} to {until}. "
        "If they are not, set breaks.since and breaks.until."
    )
    return since, until
