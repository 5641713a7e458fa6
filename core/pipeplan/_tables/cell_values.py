"""Numbers, dates and IDs as people and spreadsheets spell them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from pipeplan._base.arrays import Floats
from pipeplan._kit.names import BLANKS as BLANKS
from pipeplan._kit.names import name_key
from pipeplan._kit.units import CURRENCY, KNOWN, MONEY, unit_key

# How databases and GIS programs write an unknown date.
_NO_DATE = re.compile(
    r"[0/.: -]+|-(1|9+)([.,][09]+)?|9{3,8}([.,]0+)?|(9999|0001)(\D.*|\d{4})"
    r"|[\d/.-]+[/.-](9999|0001)( .*)?"
)
_TOO_LARGE = 1e16  # for any real size or price
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_SPACERS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))|^[$€£₩]\s*|\s*[$€£₩]$")

_UNIT = re.compile(
    r"mm|cm|k?m|in(ch(es)?)?|\"|ft|feet|mi(les)?|met(re|er|ro)s?|millimet(re|er)s|zoll|pulg"
    r"|years?|yrs?|yyyy|jahr|año|année|년|[dmy]{1,4}[-/.][dmy]{1,4}[-/.][dmy]{1,4}"
)
_ENDING = re.compile(r"(?<=[\d.\s-])[^\d\s.,-]\D{0,24}(?:(?<=[a-z^])[23]\D{0,9})?$", re.I)
# What is written round a size, and is no unit: DN150 PN16, 150 mm dia.
_ROUND_A_SIZE = re.compile(
    r"^(?:d[nea]?|n[dw]|od|[øφ⌀])[\s-]*(?=\d)|\s?(?:[øφ⌀]|dia\.?|od|nb|(?:pn|sdr) ?\d\d?)$", re.I
)
_FRACTION = re.compile(r"(?:(\d\d?)[ -])?([1357])/([248])")


def is_blank(cell: str) -> bool:
    return cell.lower() in BLANKS


def is_unit(cell: str) -> bool:
    bare = unicodedata.normalize("NFKC", cell).casefold().strip("()[]. ")
    is_money = CURRENCY.search(bare) and unit_key(bare) in MONEY
    return bool(_UNIT.fullmatch(bare) or is_money) or unit_key(bare) in KNOWN


def number(cell: str, decimal: str) -> float | None:
    """The cell's value with this decimal mark, or None if it has none."""
    if not _PLAIN.fullmatch(cell) or decimal == ",":
        cell = _SPACERS.sub("", unicodedata.normalize("NFKC", cell).replace("−", "-"))
        thousands = "," if decimal == "." else "."
        if thousands in cell and not _GROUPED[decimal].fullmatch(cell):
            return None
        cell = cell.replace(thousands, "").replace(decimal, ".")
        if not _PLAIN.fullmatch(cell):
            return None
    value = float(cell)
    return value if abs(value) < _TOO_LARGE else None


def plain_numbers(cells: Sequence[str]) -> Floats | None:
    """As `number` with a decimal point, and NaN for empty cells. None unless all are that plain."""
    if not re.fullmatch(r"[0-9.eE+-]*", "".join(cells)):
        return None
    try:
        values = np.array([float(cell) if cell else math.nan for cell in cells])
    except ValueError:
        return None
    return None if (np.abs(values) >= _TOO_LARGE).any() else values


def without_unit(cell: str, units: Mapping[str, float]) -> tuple[str, float]:
    """The cell less a unit at its end, and that unit's factor. Sizes may be `DN150` or `1 1/2"`."""
    if not cell.isascii():
        cell = re.sub(r"(?<=\d)(?=[¼½¾])", " ", re.sub("[″”]", '"', cell))
        cell = name_key(cell).replace("\u2044", "/")
    if "mm" in units:
        cell = _ROUND_A_SIZE.sub("", cell)
    bare, factor = cell, 1.0
    if (ending := _ENDING.search(cell)) and (unit := unit_key(ending[0])) in units:
        bare, factor = cell[: ending.start()].strip().removesuffix("-"), units[unit]
    if "" in units:  # money, as in €500 or 500,-
        currency = CURRENCY.match(bare)
        return re.sub(r"[.,]-?$", "", bare[currency.end() if currency else 0 :].strip()), factor
    if "in" in units and (parts := _FRACTION.fullmatch(bare)):
        return "1", (int(parts[1] or 0) + int(parts[2]) / int(parts[3])) * units["in"]
    return bare, factor


def is_ambiguous(cell: str, marks: str) -> bool:
    """Whether the cell has one of these marks, and reads as a number either way."""
    return any(mark in cell for mark in marks) and None not in (
        number(cell, "."),
        number(cell, ","),
    )


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that more cells can only be read with. None if they do not settle it."""
    votes = 0
    for cell in cells:
        if "," in cell or "." in cell:
            votes += (number(cell, ".") is not None) - (number(cell, ",") is not None)
            if abs(votes) > 50:
                break
    return None if votes == 0 else "." if votes > 0 else ","


def year(cell: str) -> float | None:
    """The year of `1979`, `1979.0`, `1979-03-04` or `4 Mar 1979`. Day and month do not matter."""
    if _NO_DATE.fullmatch(cell):
        return math.nan
    if re.fullmatch(r"\d[,.'’\s]\d{3}([.,]0+)?", cell):
        cell = cell[0] + cell[2:5]
    if re.fullmatch(r"\d{5}([.,]\d+)?", cell):
        # A spreadsheet's count of days.
        return (date(1899, 12, 30) + timedelta(days=int(cell[:5]))).year
    found = (
        re.match(r"((?:1[6-9]|2[0-3])\d\d)(0\d|1[0-2])([0-3]\d(\d\d){0,3})?(?!\d)", cell)
        or re.fullmatch(r"[0-3]?\d[0-3]\d(\d{4})", cell)
        or re.search(r"(?<![\d+:])(\d{4})(?!\d)", cell)
    )
    return int(found[1]) if found and 1600 <= int(found[1]) <= 2300 else None


def identifier(cell: str) -> str:
    """An ID without the `.0` that a spreadsheet adds to one that looks like a number."""
    return cell[:-2] if cell.endswith((".0", ",0")) and cell[:-2].isdecimal() else cell
