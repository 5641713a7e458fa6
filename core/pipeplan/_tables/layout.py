"""Makes out a sheet's layout: which column is which, and which rows hold units or totals."""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np

from pipeplan._base.arrays import Bools
from pipeplan._base.errors import Fault, InputError
from pipeplan._tables import cell_values
from pipeplan._tables.sheets import TableFile, fold_header
from pipeplan.wording import count, some, suggest

_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|sum|summe|gesamt|totale?|[합총소] ?계|合計)(?P<more> .*)?:?", re.I
)


def place_of(name: str, header: list[str], file: str, line: int) -> int | None:
    """`line` is the header's."""
    places = [i for i, each in enumerate(header) if each == name] or [
        i for i, each in enumerate(header) if fold_header(each) == fold_header(name)
    ]
    if len(places) > 1:
        cause = f"{len(places)} columns are called '{name}'"
        raise InputError(Fault(cause, "Rename all but one.", file, line))
    return places[0] if places else None


def places_of(
    names: dict[str, str], required: Sequence[str], header: list[str], source: TableFile, line: int
) -> dict[str, int]:
    """Of those of pipeplan's columns that are there. `names` has the file's name for each."""
    mapped, found = source.columns, {}
    faults = [
        Fault(f"`columns` maps '{name}', which is not used", suggest(name, names), source.file)
        for name in mapped
        if name not in names
    ]
    for column, name in names.items():
        if not name and column not in required:
            continue  # the study says that the file has no such column
        place = place_of(name, header, source.file, line)
        if place is not None:
            found[column] = place
        elif column in required or column in mapped:
            remedy = (
                f'Add it, or name yours with columns = {{ {column} = "HEADER" }}. '
                f"The file has: {some(filter(None, header), 12)}."
            )
            faults.append(Fault(f"there is no column '{name}'", remedy, source.file, line))
    if faults:
        raise InputError(*faults)
    return found


def squared(rows: list[list[str]], width: int, file: str, lines: list[int]) -> np.ndarray:
    """Rows × columns, with short rows filled out."""
    uneven = [row for row, cells in enumerate(rows) if len(cells) != width]
    if long := [lines[row] for row in uneven if "".join(rows[row][width:]).strip()]:
        cause = f"the row has more cells than the header ({count(len(long), 'such row')})"
        remedy = "Put quotes round any value that holds the separator."
        raise InputError(Fault(cause, remedy, file, long[0]))
    for row in uneven:
        rows[row] = [*rows[row], *[""] * width][:width]
    return np.fromiter(chain.from_iterable(rows), object, len(rows) * width).reshape(-1, width)


def stripped(cells: np.ndarray) -> list[str]:
    """One row, or one column."""
    return list(map(str.strip, cells.tolist()))


def units_of(cells: np.ndarray, header: list[str]) -> list[str] | None:
    """What the first row says of each column, if it is one of units or more of the header."""
    if len(cells) < 2:
        return None
    first = stripped(cells[0])
    # A heading that is merged over two rows is in both.
    said = ["" if cell == name else cell for cell, name in zip(first, header, strict=True)]
    units = [place for place, cell in enumerate(said) if cell_values.is_unit(cell)]
    others = (cell for place, cell in enumerate(said) if place not in units)
    if any(re.search(r"\d", re.sub(r"m[23]", "", cell)) for cell in others):
        return None
    above_numbers = (re.search(r"\d", "".join(cells[1:50, place])) for place in units)
    return said if said != first or any(above_numbers) else None


def totals_in(cells: np.ndarray) -> Bools:
    """By row."""

    def is_total(row: int, start: int = 0) -> bool:
        texts = stripped(cells[row, start:])
        if not (label := _TOTAL.fullmatch(next(filter(None, texts)))):
            return False
        if label["more"]:  # it could be a street's name
            return 2 * texts.count("") > len(texts)
        return row == len(cells) - 1 or not all(texts)

    totals = np.zeros(len(cells), bool)
    firsts = stripped(cells[:, 0])
    for row, first in enumerate(firsts):
        if not first.isdecimal() and (not first or _TOTAL.match(first)):
            totals[row] = is_total(row)
        elif row and first == firsts[row - 1] and _TOTAL.match("".join(cells[row, 1:2])):
            totals[row] = is_total(row, 1)  # beside a street that is merged over its rows
    return totals
