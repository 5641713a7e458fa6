"""Suggests which of a break log's columns is which."""

import re

from pipeplan._contracts.context import Context
from pipeplan._reading.break_log import BreakFile
from pipeplan._tables.sheets import TableFile
from pipeplan._tables.table import Table
from pipeplan.wording import some

_DATE = [
    r"(break|incident|failure|burst|repair|leak|event)(date|year)|date",
    r".*(date|datum|year|일자).*",
]


def break_columns(source: TableFile, register: TableFile, context: Context) -> BreakFile:
    table = _whole(source, ["pipe", "date"], context)
    pipes = _whole(register, list(register.columns.values()), context)
    known = set(pipes.ids(register.columns["id"])) - {""}
    # A log's own row numbers may match IDs by chance, so a likely header counts for something.
    likely = _matching(
        [
            r"pipe",
            r"(pipe|main|asset|facility|link|segment)(id|no|number|ref|code|name)?",
            r".*(main|pipe).*id",
        ],
        table.header,
    )
    matches = {
        h: sum(cell in known for cell in table.ids(h)) * (1 + (h in likely))
        for h in _matching([".*"], table.header)
    }
    found = {
        "pipe": sorted(filter(matches.get, matches), key=matches.__getitem__, reverse=True),
        "date": _matching(_DATE, table.header),
    }
    columns = {name: headers[0] for name, headers in found.items() if headers}
    return _told(
        BreakFile(file=source.file, sheet=source.sheet, columns=columns), list(found), context
    )


def _whole(source: TableFile, hoped_for: list[str], context: Context) -> Table:
    """A table with every column readable under its own header."""
    source = TableFile(file=source.file, sheet=source.sheet)
    return context.read_table(
        source, (), _matching([".*"], context.read_table(source, (), hoped_for).header)
    )


def _told(source: BreakFile, needed: list[str], context: Context) -> BreakFile:
    if renamed := [
        f"{theirs} as {ours}" for ours, theirs in source.columns.items() if ours != theirs
    ]:
        context.warn(f"{source.file} is read with {', '.join(renamed)}. Check that this is right.")
    missing = {name: name for name in needed if name not in source.columns}
    if missing:
        context.warn(
            f"No column of {source.file} looks like {some(missing)}: name it in `columns`."
        )
    return source.model_copy(update={"columns": source.columns | missing})


def _matching(patterns: list[str], headers: list[str]) -> list[str]:
    folded = {header: re.sub(r"[\W_]+", "", header.casefold()) for header in headers}
    usable = [h for h in headers if h and headers.count(h) == 1]
    matches = (h for pattern in patterns for h in usable if re.fullmatch(pattern, folded[h]))
    return list(dict.fromkeys(matches))
