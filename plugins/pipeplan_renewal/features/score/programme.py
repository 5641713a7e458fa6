"""Reads a utility's own programme: a table of works, which are taken exactly as given."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pipeplan import Context, Fault, InputError, Table, TableFile
from pipeplan._kit.names import is_placeholder, name_key
from pipeplan._kit.units import DIAMETER_MM
from pipeplan.wording import some
from pipeplan_renewal.inputs.lists.pipe_names import PipeNames
from pipeplan_renewal.model.paths import Paths, Works
from pipeplan_renewal.model.renewal_model import RenewalModel

# Each column's usual headers, the likeliest first. The register's own headers count too.
_HEADERS = {
    "pipe": ("pipe", "pipe id", "main id", "asset id", "id", "main"),
    "group": ("group", "project", "street"),
    "year": ("year", "planned year", "programme year", "program year", "work year", "date"),
    "action": ("action", "intervention", "treatment", "work", "works", "method"),
    "new_diameter_mm": ("new_diameter_mm", "new mm", "new size mm"),
}
MOST_WORKS = 1_500_000
_SIZE_MM = 0.51  # a spreadsheet may have rounded it


class _Row(NamedTuple):
    number: int
    year: int  # counted from 0
    action: str
    size_mm: float  # NaN for the old pipe's


class _Refusal(NamedTuple):
    column: str
    cause: str
    remedy: str


def read_programme(
    source: TableFile, model: RenewalModel, context: Context, *, is_cut_short: bool = False
) -> Paths:
    """Raises `InputError` with every row that cannot be priced."""
    table, column = _open(source, model, context)
    if is_cut_short:
        last = model.calendar[-1]
        later = table._years_ahead(column["year"], model.calendar.start) > last
        lines = (f"line {table.lines[row]}" for row in np.flatnonzero(later))
        context.note(table.file, "row", f"after {last}", lines, "left out, as --until asks")
        table.drop(later)
    refused: dict[_Refusal, list[int]] = defaultdict(list)
    works: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)  # pipe: year: work and row
    repeated, unsuited = [], []
    for row, pipes in _rows(table, column, model, context):
        found = {pipe: _intervention(model, pipe, row) for pipe in pipes}
        possible = {pipe: each for pipe, each in found.items() if isinstance(each, int)}
        for pipe, each in found.items():
            if isinstance(each, _Refusal) and possible:
                unsuited.append(model.pipes.ids[pipe])
            elif isinstance(each, _Refusal):
                refused[each].append(row.number)
                break
        for pipe, work in possible.items():
            earlier = works[pipe].setdefault(row.year, (work, row.number))
            if earlier[0] != work:
                refused[_TWO_IN_A_YEAR].append(row.number)
            elif earlier[1] != row.number:
                repeated.append(f"{model.pipes.ids[pipe]} on line {table.lines[row.number]}")
    for pipe, by_year in works.items():
        for number, refusal in _out_of_turn(model, pipe, by_year):
            refused[refusal].append(number)
    _reject(table, column, refused)
    context.stop_on_faults()
    if not works:
        context.warn(f"{table.file} lists no works, so this is the cost of repair only.")
    context.note(table.file, "work", "listed twice", repeated, "counted once")
    problem = "of a named group that cannot have its work"
    context.note(table.file, "pipe", problem, unsuited, "not given it")
    listed = [(p, work, t) for p, by_year in works.items() for t, (work, _) in by_year.items()]
    return Paths.of(
        Works(*np.array(listed, np.intp).reshape(-1, 3).T), len(model.pipes), model.years
    )


def _open(source: TableFile, model: RenewalModel, context: Context) -> tuple[Table, dict[str, str]]:
    """Also the name under which the table has each column."""
    register, headers = model.pipes.table, dict(_HEADERS)
    headers["pipe"] = ("pipe", register.header_of("id"), *headers["pipe"])
    headers["group"] = ("group", register.header_of("group"), *headers["group"])
    table = context.read_table(source, (), [name for each in headers.values() for name in each])
    column = {
        ours: next((name for name in theirs if name in table), ours)
        for ours, theirs in headers.items()
    }
    missing = ["pipe"] if column["pipe"] not in table and column["group"] not in table else []
    missing += ["year"] if column["year"] not in table else []
    if missing:
        remedy = f"Give one that header. The file has: {some(filter(None, table.header), 12)}."
        raise InputError(*(Fault(f"there is no column '{c}'", remedy, table.file) for c in missing))
    table.refuse_long(column["pipe"], column["group"])
    return table, column


def _rows(
    table: Table, column: dict[str, str], model: RenewalModel, context: Context
) -> Iterator[tuple[_Row, list[int]]]:
    """Those that can be read, each with the pipes that it names."""
    calendar, named = model.calendar, _pipes_named(table, column, model, context)
    if (works := sum(map(len, named))) > MOST_WORKS:
        cause = f"its rows and their groups make {works:,} works, and the most is {MOST_WORKS:,}"
        remedy = "List a group once for each year, or give each row its pipe."
        raise InputError(Fault(cause, remedy, table.file))
    years = table._years_ahead(column["year"], calendar.start)
    sizes = table.numbers(column["new_diameter_mm"], DIAMETER_MM)
    table.reject(np.isnan(years), column["year"], "is blank", "Give the year of the work.")
    cause = f"is outside the study's years, {calendar[0]} to {calendar[-1]}"
    outside = (years < calendar[0]) | (years > calendar[-1])
    remedy = "Change the horizon, or take the row out. With --until, later rows are left out."
    table.reject(outside, column["year"], cause, remedy)
    known = {name_key(each.name): each.name for each in model.interventions}
    usual, cells = model.interventions[0].name, table.texts(column["action"])
    actions = [known.get(name_key(cell or usual)) for cell in cells]
    unknown = np.array([action is None for action in actions], bool)
    cause, remedy = "is not an intervention of the study", f"Use {some(known.values(), 12)}."
    table.reject(unknown, column["action"], cause, remedy)
    if known.keys() - {name_key(usual)}:
        blank = (f"line {line}" for line, cell in zip(table.lines, cells, strict=True) if not cell)
        context.note(table.file, "row", "with no action", blank, f"taken as {usual}")
    for number in np.flatnonzero(~np.isnan(years) & ~outside).tolist():
        if action := actions[number]:
            year = int(years[number]) - calendar.start
            yield _Row(number, year, action, sizes[number]), named[number]


def _pipes_named(
    table: Table, column: dict[str, str], model: RenewalModel, context: Context
) -> list[list[int]]:
    names = PipeNames(model.pipes)
    guessed, both, named = [], [], []
    cells = table.texts(column["pipe"]), table.ids(column["pipe"]), table.ids(column["group"])
    for written, name, group in zip(*cells, strict=True):
        pipes = names.pipe(written) or names.pipe(name)
        if pipes and names.group(name) not in ([], pipes) and not group:
            both.append(name)
        street = group if group and is_placeholder(name) else name
        if not (pipes := pipes or names.group(street)) and (meant := names.retyped(name)):
            guessed.append(f"{name} as {meant}")
            pipes = names.pipe(meant)
        named.append(pipes)
    lost = np.array([not pipes for pipes in named], bool)
    cause, remedy = "names no pipe or group of the study", "Use its ID in the register."
    _reject(table, column, {_Refusal("pipe", cause, remedy): np.flatnonzero(lost).tolist()})
    context.note(table.file, "ID", "not written as in the register", guessed, "taken so")
    action = "taken as the pipe; put groups in a column called group"
    context.note(table.file, "row", "naming both a pipe and a group", both, action)
    return named


def _reject(table: Table, column: dict[str, str], refused: dict[_Refusal, list[int]]) -> None:
    has_pipe = np.array(table.texts(column["pipe"]), str) != ""
    by_group = ~has_pipe & (column["group"] in table)
    for (ours, cause, remedy), numbers in refused.items():
        rows = np.isin(np.arange(len(table)), numbers)
        if ours == "pipe":
            table.reject(rows & by_group, column["group"], cause, remedy)
            rows &= ~by_group
        table.reject(rows, column[ours], cause, remedy)


_TWO_IN_A_YEAR = _Refusal("pipe", "has another work in the same year", "Keep one of them.")


def _intervention(model: RenewalModel, pipe: int, row: _Row) -> int | _Refusal:
    """Its number in the model, which has one for each size."""
    if model.choices.excluded[pipe]:
        cause = "is left out of the study by controls.exclude"
        return _Refusal("pipe", cause, "Take the row out, or change that key.")
    for number, each in enumerate(model.interventions):
        apart_mm = abs(each.after.diameter_mm[pipe] - row.size_mm)
        fits = not each.steps_up if np.isnan(row.size_mm) else apart_mm <= _SIZE_MM
        if each.name == row.action and fits:
            # Whether it suits a pipe that has had other works is seen once all are read.
            could_follow = model.choices.succession.follows[pipe, :, number].any()
            suits = each.suits[pipe] and model.pipes.age[pipe] + row.year <= each.oldest
            return number if suits or could_follow else _unsuited(row.action)
    remedy = f"See larger_sizes_mm and max_steps_up under interventions.{row.action}."
    return _Refusal("new_diameter_mm", "is not a size that the study offers this pipe", remedy)


def _unsuited(action: str) -> _Refusal:
    remedy = f"See its price, and applies_to and max_pipe_age under interventions.{action}."
    return _Refusal("pipe", f"cannot have '{action}' then, so it cannot be priced", remedy)


def _out_of_turn(
    model: RenewalModel, pipe: int, by_year: dict[int, tuple[int, int]]
) -> Iterator[tuple[int, _Refusal]]:
    """The rows whose work does not suit the pipe as it then is."""
    rules, was = model.choices.succession, None
    laid = -rules.age[pipe]
    for year, (work, number) in sorted(by_year.items()):
        kind = model.interventions[work]
        if was is not None and not model.rules.several_works:
            remedy = "Set horizon.whole_life = true, or keep one of them."
            yield number, _Refusal("pipe", "has an earlier work, and may have only one", remedy)
        elif was is not None and not rules.follows[pipe, was, work]:
            remedy = "Only a renewal that suits the pipe, at no smaller size, can follow a work."
            yield number, _Refusal("pipe", f"cannot have '{kind.name}' after its last work", remedy)
        elif (was is None and not kind.suits[pipe]) or year - laid > kind.oldest:
            yield number, _unsuited(kind.name)
        was, laid = work, year if kind.renews else laid
