"""The register's streets and zones: each in one spelling, and none for a placeholder."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from pipeplan import Context, InputError, Pipes, Register, Table, TableFile
from pipeplan._kit.names import is_placeholder, name_key, names_in
from pipeplan_renewal.settings.controls import BARRED_COLUMNS, COMMITTED_COLUMNS
from pipeplan_renewal.settings.renewal import RenewalSettings

# Classes, unlike streets and zones, are often counted from 0.
_OF_CLASSES = re.compile(r"class|categor|grade|level|tier|rating|score|priorit|risk|critical", re.I)
# For a header in lower case, without punctuation. The likeliest is first.
PLACES = {
    "street": (
        r"(on|full)?(street|road|st|str|rd)(name|nm|nam)|street|road|stra(ss|ß)en?(name)?|rue|calle"
        r"|도로명",
        r".*(street|road)(name|nm).*|(street)?address|location|locationdesc.*",
        r"(street|road)(seg(ment|m)?)?(id|no|code|ref)?",
    ),
    "zone": (
        r"(pressure|press|pres|supply|service)?_?zone?(name|id|code)?|pressurez(o|on)?|dma(name|id)?",
        r"(district|ward|sector|secteur|zona|bezirk|neighbou?rhood|suburb)(name|id|code)?|.*zone",
    ),
}


def place_columns(table: Table) -> dict[str, str]:
    """The register's columns of streets and zones, by the names under which `table` has them."""
    found = {}
    headers = {
        re.sub(r"[\W_]", "", h.lower()): h for h in table.header if table.header.count(h) == 1
    }
    for place, patterns in PLACES.items():
        fitting = (headers[h] for each in patterns for h in headers if re.fullmatch(each, h))
        if place in table:
            found[place] = place
        elif not table.is_mapped(place) and (header := next(fitting, None)):
            found[place] = table.use(header, "pipes")
    return found


def with_groups_named(register: Register, study: RenewalSettings, context: Context) -> Register:
    pipes = register.pipes
    if "group" not in pipes.table:
        return register
    groups = places_in("group", pipes, study, context)
    note_placeholders("group", groups, pipes, "taken to be in no group", context)
    return replace(register, pipes=replace(pipes, table=pipes.table.with_column("group", groups)))


def places_in(column: str, pipes: Pipes, study: RenewalSettings, context: Context) -> list[str]:
    """By pipe; "" where it has none."""
    cells = pipes.table.ids(column)
    if not any(cell and is_placeholder(cell) for cell in set(cells)):
        return names_in(cells)
    return names_in(cells, _named_by(study, pipes.table, column, context))


def note_placeholders(
    column: str, places: list[str], pipes: Pipes, action: str, context: Context
) -> None:
    cells = pipes.table.ids(column)
    rows = zip(pipes.ids.tolist(), cells, places, strict=True)
    which = (f"'{cell[:40]}' for {pipe}" for pipe, cell, place in rows if cell and not place)
    problem = f"whose {pipes.table.header_of(column)} stands for none"
    context.note(pipes.table.file, "pipe", problem, which, action)


def _named_by(study: RenewalSettings, table: Table, column: str, context: Context) -> Iterator[str]:
    """The values of a column that the study names, which are real however they look."""
    header, controls = table.header_of(column), study.controls
    ours = {name_key(column), name_key(header)}
    for rules in (controls.exclude, study.pipes.keep):
        for its, values in rules.items():
            if name_key(its) in ours:
                yield from [values] if isinstance(values, str) else values
    if name_key(study.consequence.column or "") in ours:
        yield from study.consequence.classes or ()
    if header == table.header_of("group"):
        yield from controls.barred
        yield from _listed(controls.barred_table, BARRED_COLUMNS, context)
        # A stray row for "N/A" must not commit every main that has no street.
        committed = _listed(controls.committed_table, COMMITTED_COLUMNS, context)
        yield from filter(str.isdecimal, committed)
    elif _OF_CLASSES.search(header):
        yield "0"


def _listed(source: TableFile | None, columns: tuple[str, ...], context: Context) -> list[str]:
    """The name in each row. What is wrong with the list is told when it is read for itself."""
    if source is not None:
        quiet = Context(context.folder, context.registry)
        quiet.inputs, quiet.sealed = context.inputs, context.sealed
        with suppress(InputError):
            table = quiet.read_table(source, (), columns)
            rows = zip(table.ids("pipe"), table.ids("group"), strict=True)
            return [group if group and is_placeholder(pipe) else pipe for pipe, group in rows]
    return []
