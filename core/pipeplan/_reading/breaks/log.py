"""Reads the break records, and keeps those that belong to today's pipes or to retired ones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from pipeplan._base.arrays import Bools, Ints
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._base.settings import Year, refuse
from pipeplan._contracts.context import Context
from pipeplan._engineering.pipes import BreakLog, RetiredPipes
from pipeplan._reading.breaks.dates import Dated, read_dates, read_yearly_counts, year_columns
from pipeplan._reading.breaks.matches import BreakMatches
from pipeplan._reading.breaks.period import period_of
from pipeplan._reading.breaks.pipes import Mains, by_id, by_position
from pipeplan._reading.breaks.retired_pipes import as_first_laid, whose_breaks
from pipeplan._reading.breaks.sampled_columns import SampledColumns, cell_says, is_headed
from pipeplan._tables.sheets import Columns, TableFile, fold_header
from pipeplan._tables.table import Table
from pipeplan.wording import some

WITHIN_M = 30  # from a house's address to the main in its street
_COLUMNS = ("pipe", "date", "x", "y", "month", "day", "material", "diameter_mm", "diameter_in")
_AXES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))
_MOST_KINDS = 60


class BreakFile(TableFile):
    """A table with a row for each break: its `date`, and its `pipe` or its position."""

    since: Year | None = None
    """The first year whose records are complete. By default, judged from the yearly counts."""
    until: Year | None = None
    """The last such year; later records are left out. By default, the log counts to its end."""
    within_m: Annotated[float, Field(gt=0, le=200)] | None = None
    """How far from its main a break's position may be. By default 30, but a log with a `pipe`
    column is matched by position too only if this is given, or `columns` names `x` and `y`."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.since and self.until and self.since > self.until:
            raise refuse("`since` is after `until`", "Swap them.")
        return self


BreakRecords = Annotated[BreakFile | None, Columns(_COLUMNS)]


def read_breaks(
    source: BreakFile,
    mains: Mains,
    context: Context,
    retired: RetiredPipes | None = None,
    before: int | None = None,
) -> tuple[BreakLog, BreakMatches | None]:
    """With `before`, the records of that year and later are dropped before anything is guessed."""
    table = _open_table(source, context)
    file = table.file
    if before:
        source = source.model_copy(update={"until": min(source.until or before, before - 1)})
    if "date" in table:
        if before:
            later = read_dates(table.sample(len(table)), Feedback()).year >= before
            lines = (f"line {table.lines[row]}" for row in np.flatnonzero(later))
            context.note(file, "break", f"of {before} or later", lines, "kept from the plan")
            table.drop(later)
        dated = read_dates(table, context)
    else:
        years = {k: v for k, v in year_columns(table.header).items() if v < (before or np.inf)}
        dated = read_yearly_counts(table, years, context)
        context.warn(f"{file} is read as counts of breaks in each year: {some(years, 3)}.")
    places = replace(mains, traits=as_first_laid(mains.traits, retired)) if retired else mains
    pipe, matches = _pipes_of(source, table, dated, places, context)
    ids = np.array([name or "blank" for name in table.ids("pipe")], str)[dated.row]
    if matches:
        ids = np.where(matches.left_out_main == "", ids, matches.left_out_main)
    owner, laid = np.full(len(pipe), -1), mains.installed[pipe]
    if retired:
        owner = whose_breaks(retired, ids.tolist(), pipe, dated.year)
        laid[owner >= 0] = retired.installed[owner[owner >= 0]]
        matches = matches and matches.on_retired(owner >= 0, retired.ids[owner[owner >= 0]])
    named = matches.columns["break"] if matches else ids
    since, until, share = period_of(file, source.since, source.until, dated, context)
    year, reasons = dated.year, np.full(len(pipe), "", object)
    how = "remove breaks.until" if source.until else "set breaks.until"
    for problem, rows, action in (
        ("with no date", np.isnan(year), "left out"),
        (f"before {since}", year < since, "left out"),
        (f"after {until}", year > until, f"left out; {how} to count them"),
        *_on_no_pipe(np.maximum(pipe, owner), matches),
        (
            "in or before the year that the pipe was laid",
            year <= laid,
            "left out, as the earlier pipe's",
        ),
    ):
        rows = rows & (reasons == "")
        context.note(file, "break", problem, named[rows], action)
        reasons[rows] = problem
    kept, theirs = (reasons == "") & (owner < 0), (reasons == "") & (owner >= 0)
    if retired:
        context.note(file, "break", "on a retired pipe", named[theirs], "kept, as that pipe's")
        retired = replace(
            retired, break_pipe=owner[theirs], break_year=year[theirs].astype(np.intp)
        )
    if source.until and (late := year[year > until]).size:
        context.warn(
            f"{file} runs to {late.max():.0f}, but breaks.until is {until}: the records after "
            f"{until} are not used."
        )
    _note_other_jobs(table, dated.row[kept], context)
    _note_repeats(table, dated, pipe, kept, mains, context)
    if matches:
        matches = replace(matches, columns=matches.columns | {"left_out": reasons.astype(str)})
    return BreakLog(pipe[kept], year[kept].astype(np.intp), since, until, share, retired), matches


def _open_table(source: BreakFile, context: Context) -> Table:
    # A register has sizes and materials too, so those must not choose the sheet or the header.
    asked = [name for name in _COLUMNS if name in ("pipe", "date", *source.columns)]
    table = context.read_table(source, (), asked if {*source.columns} <= {*asked} else _COLUMNS)
    table.refuse_long("pipe", "material", most=None)
    headers = {fold_header(header): header for header in table.header}
    if ("x" in table) != ("y" in table):
        remedy = 'Name both, as columns = { x = "LONGITUDE", y = "LATITUDE" }.'
        raise InputError(Fault("`columns` names only one of x and y", remedy, table.file))
    if not (table.is_mapped("x") or any(table.shapes())):
        for axes in _AXES:
            if "x" not in table and all(axis in headers for axis in axes):
                for ours, theirs in zip("xy", axes, strict=True):
                    table._use_as(ours, headers[theirs])
    if _goes_by_position(source, table):
        for name in ("material", "diameter_mm", "diameter_in"):
            if not table.is_mapped(name) and fold_header(name) in headers:
                table._use_as(name, name)
    needed = {
        "pipe": "x" not in table and not any(table.shapes()),
        "date": not year_columns(table.header),
    }
    if missing := [name for name in needed if needed[name] and name not in table]:
        has = f"The file has: {some(filter(None, table.header), 12)}."
        remedies = {
            "pipe": 'columns = { pipe = "HEADER" }, or a position with { x = "LON", y = "LAT" }',
            "date": 'columns = { date = "HEADER" }',
        }
        raise InputError(
            *(
                Fault(
                    f"there is no column '{name}'",
                    f"Add it, or name yours with {remedies[name]}. {has}",
                    table.file,
                    table._header_line,
                )
                for name in missing
            )
        )
    return table


def _goes_by_position(source: BreakFile, table: Table) -> bool:
    is_asked = "pipe" not in table or source.columns.get("x") or source.within_m
    return bool(is_asked) and len(table) > 0 and ("x" in table or any(table.shapes()))


def _pipes_of(
    source: BreakFile, table: Table, dated: Dated, mains: Mains, context: Context
) -> tuple[Ints, BreakMatches | None]:
    of_row = by_id(table, mains.ids, context)
    pipe = of_row[dated.row]
    if _goes_by_position(source, table):
        crs = source.crs if "x" in table else table.crs
        try:
            return by_position(table, crs, dated, pipe, mains, source.within_m or WITHIN_M, context)
        except InputError as error:
            if (of_row < 0).all():
                raise
            fault = error.faults[0]
            context.warn(f"{table.file} is matched by ID alone: {fault.cause}. {fault.remedy}")
    elif (pipe < 0).any() and ("x" in table or any(table.shapes())):
        context.warn(
            f"{table.file} has positions. To use them where an ID finds no pipe, set "
            f"breaks.within_m to {WITHIN_M}."
        )
    if len(of_row) and (of_row < 0).all():
        names = some((name or "blank" for name in table.ids("pipe")), 3)
        cause = f"none of its pipes ({names}) is in the register ({some(mains.ids, 3)})"
        remedy = (
            'Name the column that holds the register\'s IDs, with columns = { pipe = "HEADER" }.'
        )
        raise InputError(Fault(cause, remedy, table.file))
    return pipe, None


def _on_no_pipe(pipe: Ints, matches: BreakMatches | None) -> list[tuple[str, Bools, str]]:
    if matches is None:
        return [("on no pipe of the register", pipe < 0, "left out")]
    is_placed = ~np.isnan(matches.written[:, 0])
    is_left_out = (pipe < 0) & (matches.left_out_main != "")
    return [
        ("on a main that is left out of the register", is_left_out, "left out too"),
        ("too far from any main", (pipe < 0) & is_placed, "left out; see breaks.within_m"),
        ("with no position, and on no pipe of the register", pipe < 0, "left out"),
    ]


def _note_repeats(
    table: Table, dated: Dated, pipe: Ints, kept: Bools, mains: Mains, context: Context
) -> None:
    on_a_day = kept & ~np.isnan(dated.day)  # two in one year are no surprise
    days = np.char.add(np.char.add(mains.ids[pipe[on_a_day]], " on "), dated.texts()[on_a_day])
    again = np.ones(len(days), bool)
    again[np.unique(days, return_index=True)[1]] = False
    context.note(table.file, "break", "on the same pipe and day as another", days[again], "kept")


def _note_other_jobs(table: Table, rows: Ints, context: Context) -> None:
    """`rows` has the row of each break that is counted."""
    for header, jobs in _other_jobs(table):
        cells = np.array([cell[:60] if cell in jobs else "" for cell in table.ids(header)])[rows]
        problem, action = f"whose {header} says no main broke", "kept; leave them out with `keep`"
        context.note(table.file, "break", problem, cells[cells != ""], action)


def _other_jobs(table: Table) -> Iterator[tuple[str, set[str]]]:
    log = SampledColumns(table)
    for header in log.headers:
        is_a_kind, seen = is_headed(header, "kind"), set(log.cells(header))
        # Under any other header, a few values that differ in this may tell the kind of job.
        if not is_a_kind and (is_headed(header, "a_name") or not 1 < len(seen) <= _MOST_KINDS):
            continue
        if jobs := set(filter(_is_other_job, set(table.ids(header)))):
            yield header, jobs


def _is_other_job(cell: str) -> bool:
    is_a_fitting = cell_says(cell, "fitting") and not cell_says(cell, "a_main")
    return is_a_fitting or cell_says(cell, "no_break")
