"""A table's file, what a reader finds in it, and which sheet and row hold the header."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, Self

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._base.settings import File
from pipeplan._results.map import Shape
from pipeplan.wording import some, suggest

TITLE_ROWS = 30


class TableFile(File):
    """A table: a path, or a path with how to read it."""

    sheet: str | None = None
    """The sheet or layer to read, in a file that has several."""
    columns: dict[str, str] = {}
    """The file's header for each of pipeplan's columns: `{ id = "ASSET_ID" }`."""
    keep: dict[str, str | list[str]] = {}
    """Use only the rows with these values: `{ STATUS = "ACTIVE" }`."""
    leave_out: dict[str, str | list[str]] = {}
    """Use no row with these values: `{ STATUS = ["Abandoned", "Proposed"] }`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where numbers such as 1,200 leave it open."""


@dataclass(frozen=True)
class Columns:
    """Marks a `TableFile` field with the columns that it reads, so that a form can map them."""

    names: Sequence[str]


@dataclass(frozen=True)
class Cells:
    """What a table reader finds in a file, or in one of its sheets."""

    rows: list[tuple[int, list[str]]]  # each row's line number and cells
    point_is_decimal: bool  # whether the format itself says that 1.200 is not 1,200
    name: str = ""  # of the sheet or layer
    exact: frozenset[str] = frozenset()  # cells that the file holds as numbers, and not as text
    shapes: Mapping[int, Shape] = field(default_factory=dict)  # by line number
    lengths_m: Mapping[int, float] = field(default_factory=dict)
    crs: str | None = None
    _day_zero: date = date(1899, 12, 30)  # from which a spreadsheet's day numbers count

    @classmethod
    def typed(cls, rows: Iterable[Iterable[object]], name: str = "", start: int = 1) -> Self:
        """From rows of numbers, dates, text and None, as a spreadsheet or a database gives them."""
        exact = set()

        def text(value: object) -> str:
            if isinstance(value, float):
                if math.isnan(value):
                    return ""
                exact.add(
                    said := f"{value:.0f}"
                    if value.is_integer() and abs(value) < 1e18
                    else f"{value:.15g}"
                )
                return said
            return "" if value is None else str(value)

        cells = [(line, list(map(text, row))) for line, row in enumerate(rows, start)]
        return cls(cells, True, name, frozenset(exact))


def fold_header(header: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())


def unaccented(text: str) -> str:
    """In lower case and without accents: "Fundición" is "fundicion"."""
    parts = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(c for c in parts if not unicodedata.combining(c)))


def header_row(rows: list[list[str]], headers: list[str]) -> int:
    """The first row with the most of these headers, or failing that the most words."""
    wanted = set(map(fold_header, headers))
    scores = [
        (len(wanted.intersection(map(fold_header, row))), sum(cell[:1].isalpha() for cell in row))
        for row in rows[:TITLE_ROWS]
    ]
    return scores.index(max(scores))


def sheet_of(
    source: TableFile, sheets: Sequence[Cells], wanted: Sequence[str], feedback: Feedback
) -> Cells:
    """The one that the study names, or else the one with the most of these columns."""
    if source.sheet is not None and any(sheet.name for sheet in sheets):
        named = [sheet for sheet in sheets if fold_header(sheet.name) == fold_header(source.sheet)]
        if not named:
            remedy = suggest(source.sheet, (sheet.name for sheet in sheets))
            raise InputError(Fault(f"there is no sheet '{source.sheet}'", remedy, source.file))
        return min(named, key=lambda sheet: sheet.name != source.sheet)
    sheets = [sheet for sheet in sheets if any(any(cells) for _, cells in sheet.rows)]
    if len(sheets) < 2:
        return sheets[0] if sheets else Cells([], True)
    headers = {fold_header(source.columns.get(column, column)) for column in wanted}
    fits = [
        max(len(headers.intersection(map(fold_header, row))) for _, row in s.rows[:TITLE_ROWS])
        for s in sheets
    ]
    most = max(fits)
    best = [sheet for sheet, fit in zip(sheets, fits, strict=True) if fit == most]
    if best[1:] and most:
        cause = f"the sheets {some(sheet.name for sheet in best)} could each be the table"
        raise InputError(
            Fault(cause, f'Name one, as {{ file = "...", sheet = "{best[0].name}" }}.', source.file)
        )
    chosen = max(best, key=lambda sheet: len(sheet.rows))
    feedback.warn(
        f"{source.file} has {len(sheets)} sheets; '{chosen.name}' is read. `sheet` names another."
    )
    return chosen
