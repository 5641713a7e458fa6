"""When each break happened: its year, and its day of the year where the log gives that."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from pipeplan._base.arrays import Floats, Ints, Texts
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._reading.breaks.sampled_columns import SampledColumns, cell_says, is_headed
from pipeplan._tables import cell_values
from pipeplan._tables.table import MOST_ROWS, Table

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_AGREEING = 0.9  # of the rows with both: a repair may fall in the year after its break
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_BEFORE = np.cumsum((0, *_DAYS)).tolist()
_TIME = re.compile(r"(T|\b)\d\d?:\d\d(:[\d.]+)?\s*([+-]\d\d:?(\d\d)?)?")
_YEAR_HEADER = re.compile(r"\D*((?:19|20)\d\d)(?:[.,]0)?\D*")


@dataclass(frozen=True)
class Dated:
    """By break."""

    row: Ints  # in the table
    year: Floats  # NaN where it is not known, as in the next
    day: Floats  # of a year of 365 days, from 1
    span: tuple[int, int] | None = None  # the years on record, where the table's form tells them

    def texts(self) -> Texts:
        """As 2021-03-04, or 2021, or blank."""
        days = ["", *(f"-{date(2001, 1, 1) + timedelta(n):%m-%d}" for n in range(365))]
        years = np.where(np.isnan(self.year), "", np.nan_to_num(self.year).astype(int).astype("U4"))
        return np.char.add(years, np.array(days)[np.nan_to_num(self.day).astype(int)])


def year_columns(header: list[str]) -> dict[str, int]:
    """The headers that each name a year, such as 2015 or BRK_2015, if there are several."""
    years = {name: int(found[1]) for name in header if (found := _YEAR_HEADER.fullmatch(name))}
    # Beside 2015 there may be "Cost 2015". The plainest wording that has several years counts.
    wordings: dict[str, dict[str, int]] = {}
    for name, year in years.items():
        wordings.setdefault(name.replace(str(year), "").casefold(), {})[name] = year
    best = max(wordings, key=lambda each: (len(wordings[each]), -len(each)), default="")
    return wordings[best] if len(wordings.get(best, ())) > 1 else {}


def read_dates(table: Table, feedback: Feedback) -> Dated:
    year = table.years("date", blank_if_few=True)
    year[year <= 1900] = np.nan  # what a spreadsheet or a database makes of no date
    if "month" in table:
        months = [month_of(cell) for cell in table.texts("month")]
        days = [_whole(cell) for cell in table.texts("day")]
        day = np.array([_day_of_year(*each) for each in zip(months, days, strict=True)])
    else:
        cells = table.dates("date")
        known = _days_of(set(cells))
        day = np.array([known[cell] for cell in cells])
    day[np.isnan(year)] = np.nan
    if len(given := day[~np.isnan(day)]) > 3:
        if len(set(given)) == 1:  # years, which a database wrote as 1 January
            day[:] = np.nan
        elif np.isin(given - 1, _BEFORE).all():  # months, likewise
            day[~np.isnan(day)] = np.take(_BEFORE, np.searchsorted(_BEFORE, given))
    _fill_years(table, year, feedback)
    return Dated(np.arange(len(table)), year, day)


def _fill_years(table: Table, year: Floats, feedback: Feedback) -> None:
    """Where the date is blank, from another column that has the same year in the other rows."""
    if not 0 < np.isnan(year).sum() < len(year):
        return
    log = SampledColumns(table.sample(len(table)))
    is_varied, found = len(set(year[~np.isnan(year)])) > 2, []
    for header in log.headers:
        is_called_so = is_headed(header, "when", "year")
        if is_headed(header, "other_date") or not (is_called_so or is_varied):
            continue
        if not is_called_so and not any(map(cell_values.year, log.cells(header)[:20])):
            continue
        other = log.table.years(header)
        other[(other <= 1900) | (other > date.today().year)] = np.nan
        both = ~np.isnan(year + other)
        if both.any():
            share = float((year == other)[both].mean())
        else:  # old records may have a year, and only the later ones a date
            share = _AGREEING * (is_headed(header, "year") and not is_headed(header, "pipe"))
        if share >= _AGREEING:
            found.append((share, header, other))
    for _, header, other in sorted(found, key=lambda each: -each[0]):
        rows = np.flatnonzero(np.isnan(year) & ~np.isnan(other))
        year[rows] = other[rows]
        lines, problem = (f"line {table.lines[r]}" for r in rows), table.header_of("date")
        action = f"given the year in {header}"
        feedback.note(table.file, "break", f"with no {problem}", lines, action)


def read_yearly_counts(table: Table, columns: dict[str, int], feedback: Feedback) -> Dated:
    """From a table with a row for each pipe, a column for each year, and counts in the cells."""
    counts = np.column_stack(
        [table.numbers(table.use(name, "breaks"), blank_if_few=True) for name in columns]
    )
    lacking = (f"line {table.lines[row]}" for row in np.flatnonzero(np.isnan(counts).any(axis=1)))
    feedback.note(table.file, "row", "with no count for some year", lacking, "taken as no breaks")
    bad = (counts < 0) | (counts % 1 > 0)
    for name, rows in zip(columns, bad.T, strict=True):
        table.reject(rows, name, "is not a count of breaks", "Give a whole number from 0 up.")
    years = np.array(list(columns.values()))
    filled = years[~np.isnan(counts).all(axis=0)]  # a blank column may await its year
    counts = np.where(bad, 0, np.nan_to_num(counts))
    if counts.sum() > MOST_ROWS:
        cause = f"its columns of years add up to over {MOST_ROWS:,} breaks"
        raise InputError(Fault(cause, "Give the count of breaks in each cell.", table.file))
    row, column = np.divmod(
        np.repeat(np.arange(counts.size), counts.astype(int).ravel()), len(years)
    )
    span = (int(filled.min()), int(filled.max())) if len(filled) else None
    return Dated(row, years[column].astype(float), np.full(len(row), np.nan), span)


@lru_cache(maxsize=1024)
def month_of(cell: str) -> int:
    """From its number or its name; 0 if it is neither."""
    if 1 <= (number := _whole(unicodedata.normalize("NFKC", cell))) <= 12:
        return number
    return next((n for n, name in enumerate(_MONTHS, 1) if cell_says(cell, name)), 0)


def _whole(cell: str) -> int:
    return int(found[1]) if (found := re.fullmatch(r"([0-9]{1,2})([.,]0+)?\D*", cell)) else 0


def _day_of_year(month: int, day: int) -> float:
    """A month with no day stands for its end."""
    if not (1 <= month <= 12 and day <= 31):
        return np.nan
    return float(_BEFORE[month - 1] + min(day or 31, _DAYS[month - 1]))


def _days_of(cells: set[str]) -> dict[str, float]:
    parts = {cell: _month_and_day(cell) for cell in cells}
    # 03/04/2021 is read as the column's other dates must be, or else not at all.
    either = [(a, b) for a, b, is_open in parts.values() if is_open]
    votes = sum((b > 12) - (a > 12) for a, b in either)
    if not votes and len(either) > 3:  # monthly records all have one day
        votes = (len({b for _, b in either}) == 1) - (len({a for a, _ in either}) == 1)
    days = {}
    for cell, (a, b, is_open) in parts.items():
        if is_open and (a > 12 or (votes < 0 and b <= 12)):
            days[cell] = _day_of_year(b, a)
        else:
            days[cell] = np.nan if is_open and not votes and a != b <= 12 else _day_of_year(a, b)
    return days


def _month_and_day(cell: str) -> tuple[int, int, bool]:
    """Each 0 if it is not given; and whether the two could be the other way round."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", cell):  # a spreadsheet's count of days
        day = date(1899, 12, 30) + timedelta(days=int(cell[:5]))
        return day.month, day.day, False
    if found := re.match(r"(?:19|20)\d\d(0\d|1[0-2])([0-3]\d)?", cell):
        return int(found[1]), int(found[2] or 0), False
    if found := re.fullmatch(r"(\d\d?)(\d\d)\d{4}", cell):
        return int(found[1]), int(found[2]), True
    if re.fullmatch(r"\d[,.'’\s]?\d{3}([.,]\d+)?", cell) and not re.search(r"\d{4}$", cell):
        return 0, 0, False  # a year, written as a number
    cell = _TIME.sub(" ", cell)
    numbers = re.findall(r"\d+", cell)
    small = [int(each) for each in numbers if len(each) < 3]
    # The last name counts, since "mardi" and "martes" may come before it.
    if named := [month for word in re.findall(r"[^\W\d_]{3,}", cell) if (month := month_of(word))]:
        return named[-1], small[0] if small else 0, False
    first, second = (*small, 0, 0)[:2]
    return first, second, len(small) > 1 and len(numbers[0]) < 3
