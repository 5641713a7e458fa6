"""Suggests which of a file's sheets or layers is the register, and which the break log."""

import re

from pipeplan._contracts.components import TableReader
from pipeplan._contracts.context import Context
from pipeplan._tables.sheets import TITLE_ROWS, Cells, TableFile, fold_header
from pipeplan.wording import some

_BREAKS = (
    "break|burst|leak|fail|repair|incident|bruch|brüch|schad|schäd|rotura|fuga|casse|fuite|누수"
)
_MAINS = "main|pipe|leitung|rohr|tuber|conduit|canalis|관로|수관"
_NOT_MAINS = "lateral|service|aband|retired|proposed|sewer|storm|casing|valve|hydrant|anschl|급수관"
# By role: words in a likely name, in an unlikely one, and in each of the headers hoped for.
_SIGNS = {
    "pipes": (
        _MAINS,
        f"{_BREAKS}|{_NOT_MAINS}",
        (
            "inst|laid|built|year|jahr|pose|매설|부설",
            "^mat|materia|werkstoff|관종",
            "diam|size|^dn|관경",
        ),
    ),
    "breaks": (_BREAKS, _NOT_MAINS, ("date|datum|year|fecha|일자", _BREAKS)),
}


def likeliest_sheet(file: str, role: str, context: Context, taken: str | None = None) -> TableFile:
    """The file, with a `sheet` if it has several. The register may have `taken` one."""
    source = TableFile(file=file)
    quiet = Context(registry=context.registry)  # what is in the other sheets is no news
    quiet.inputs, quiet.sealed = context.inputs, True
    sheets = context.registry.for_file(TableReader, file).read(source, quiet)
    sheets = [sheet for sheet in sheets if sheet.name and sheet.rows[1:]]
    if len(sheets) < 2:
        return source
    for warning in quiet.warnings:
        if " is left out: " in warning:  # a sheet that cannot be read may be the one wanted
            context.warn(warning)
    chosen = max(sheets, key=lambda sheet: (sheet.name != taken, _fit(sheet, role)))
    others = some((sheet.name for sheet in sheets if sheet is not chosen), 12)
    context.warn(
        f"{file}: '{chosen.name}' is read for the {role}. `sheet` names another: {others}."
    )
    return TableFile(file=file, sheet=chosen.name)


def _fit(sheet: Cells, role: str) -> tuple[int, int]:
    likely, unlikely, hoped_for = _SIGNS[role]
    name = fold_header(sheet.name)
    rows = ([fold_header(cell[:40]) for cell in row] for _, row in sheet.rows[:TITLE_ROWS])
    points = max(
        sum(any(re.search(words, cell) for cell in row) for words in hoped_for) for row in rows
    )
    points += 2 * bool(re.search(likely, name)) - 3 * bool(re.search(unlikely, name))
    points += 2 * (role == "pipes" and bool(sheet.lengths_m))
    return points, len(sheet.rows)
