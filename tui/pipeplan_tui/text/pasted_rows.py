"""Rows pasted from a spreadsheet, as the values of a setting that goes by name."""

import csv
import re
from dataclasses import dataclass
from typing import Any

from pipeplan.wording import count, some
from pipeplan_tui.text.typed_values import parse_value, parse_years

MOST_ROWS = 20_000


@dataclass(frozen=True)
class Pasted:
    values: dict[str, Any]
    said: str  # what was taken, and what was not


def cells_of(text: str) -> list[list[str]]:
    """Cut at tabs; or else at the first of `;`, `=`, `,` and a space that marks the columns."""
    lines = [line for line in text.splitlines() if line.strip()]
    if len(lines) > MOST_ROWS:
        raise ValueError(f"That is over {MOST_ROWS:,} rows. Name a file of them instead.")
    mark = next((each for each in "\t;=" if each in text), None)
    # Commas mark the columns unless all are inside numbers, after a first column and a space.
    if mark is None and any(
        "," in re.sub(r"(?<=\S )\D?\d{1,3}(,\d{3})+\b", "", line) for line in lines
    ):
        mark = ","
    try:
        rows = list(csv.reader(lines, delimiter=mark)) if mark else list(map(_cut_at_spaces, lines))
    except csv.Error as error:
        raise ValueError(f"Nothing was pasted: {error}.") from None
    rows = [[cell.strip().strip('"') for cell in row] for row in rows]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return [row for row in rows if row]


def _cut_at_spaces(line: str) -> list[str]:
    """A name may hold spaces, so it runs up to the first number after its first word."""
    words = line.split()
    end = next((n for n, word in enumerate(words) if n and word[0].isdigit()), len(words))
    return [" ".join(words[:end]), *words[end:]]


def read_rows(text: str, cells: tuple[str, ...] = (), years: bool = False) -> Pasted:
    """Each row is a name, then its value, or the `cells` of its table, or a span of `years`.

    Raises `ValueError`, and so takes none, if a row does not fit.
    """
    rows, values, heading = cells_of(text), dict[str, Any](), ""
    has_digits = [bool(re.search(r"\d", "".join(row))) for row in rows]
    # A lone name is no heading where it may be that of a street to bar.
    if any(has_digits) and not has_digits[0] and (rows[0][1:] or not years):
        heading = f" The first, '{' '.join(rows.pop(0))}', is left out as a heading."
    for number, (name, *rest) in enumerate(rows, 1 + bool(heading)):
        try:
            if not name:
                raise ValueError("It has no name.")
            value = _years(rest) if years else _value(rest, cells)
            if years and name in values:
                both: Any = (values[name], value)
                value = True in both or sorted({*both[0], *both[1]})
            elif values.get(name, value) != value:
                raise ValueError("An earlier row gives it another value.")
        except ValueError as error:
            row = " ".join([name, *rest])
            raise ValueError(f"Nothing was pasted. Row {number} is '{row}'. {error}") from None
        values[name] = value
    said = f"Took {count(len(rows), 'row')}.{heading}"
    if repeats := len(rows) - len(values):
        said += f" {count(repeats, 'row')} repeated a name."
    return Pasted(values, said)


def _value(rest: list[str], cells: tuple[str, ...]) -> Any:
    if not 0 < len(rest) <= max(len(cells), 1):
        raise ValueError(f"Give a name, then its {some(cells) or 'value'}.")
    if not cells:
        return parse_value(rest[0])
    return {key: parse_value(cell) for key, cell in zip(cells, rest, strict=False) if cell}


def _years(rest: list[str]) -> list[int] | bool:
    if rest[2:]:
        raise ValueError("Give a name, then its first year and its last.")
    return parse_years("-".join(rest)) if rest else True
