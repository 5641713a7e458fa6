"""Dates that only their whole column explains: counts of time or days, and two-digit years."""

import re
from collections.abc import Collection
from datetime import date, datetime, timedelta

_COUNT = re.compile(r"(?:/Date\()?(-?\d+(?:[.,]\d+)?(?:[eE]\+?\d\d)?)(?:\)/)?")
_DIGITS_OF_A_DATE = re.compile(r"(1[89]|20)\d\d(0\d|1[0-2])[0-3]\d(([01]\d|2[0-3])([0-5]\d){0,2})?")
_MONTH = r"[^\W\d_]{3,10}\.?"
_TIME = r"(?:[ T,]+\d\d?:\d\d.*)?"
_THREE_PARTS = re.compile(
    rf"(?:[^\W\d_]+day,? |[^\W\d_]{{3}},? )??(?P<first>\d\d?|{_MONTH})(?:st|nd|rd|th)?[-/. ]+"
    rf"(?P<middle>\d\d?|{_MONTH})[-/., ]+(?P<last>\d\d)\.?{_TIME}"
)
_MONTH_AND_YEAR = re.compile(
    rf"(?=\D|[1-4]Q)(?:{_MONTH}[-/ ]|Q[1-4][-/ ]|[1-4]Q ?)?(?:FY ?|['’])?(?P<last>\d\d)", re.I
)
_SHORT_AHEAD = re.compile(r"(?:(?:0?[1-9]|1[0-2])[-/])?(?P<last>\d\d)(?:[.,]0+|년)?")  # 06/29, 29
_TWO_YEARS = re.compile(
    r"(?:FY ?)?(?P<first>(?:20)?\d\d) ?(?P<mark>[-/–—~]|to) ?(?P<last>(?:20)?\d\d)", re.I
)
_FULL_YEAR = re.compile(r"(?<![\d+:])20\d\d(?!\d)")
_YEAR_ALONE = re.compile(r"(?P<last>\d\d?)(?:[.,]0+)?")
_DAY_NUMBER = re.compile(r"(?!-?9+$)(-?[1-9]\d{2,4})(?:[.,]\d+)?")
_ISO_DAY = re.compile(r"190\d-0\d-[0-3]\d")
_DAY_MS = 86_400_000


def counted_dates(cells: Collection[str]) -> tuple[dict[str, str], str]:
    """The cells that count time from 1970, as ArcGIS does, each as an ISO date; and their unit."""
    counts = {
        cell: float(found[1].replace(",", "."))
        for cell in cells
        if (found := _COUNT.fullmatch(cell))
    }
    large = [cell for cell, value in counts.items() if abs(value) >= 1e8]
    if 2 * sum(bool(_DIGITS_OF_A_DATE.fullmatch(cell)) for cell in large) >= len(large):
        return {}, ""
    in_seconds = all(abs(counts[cell]) < 6e9 for cell in large)
    # Zero is "unknown", unless the dates run through 1970.
    zero_is_a_date = any(counts[cell] < 0 for cell in large)
    times_ms = {
        cell: value * (1000 if in_seconds else 1)
        for cell, value in counts.items()
        if 1e6 <= abs(value) < 1e13 or (value == 0 and zero_is_a_date)
        if abs(value) >= 1e8 or not _DIGITS_OF_A_DATE.fullmatch(cell)
    }
    # Days with no time are local midnights, which east of Greenwich fall on the day before.
    hours = {time % _DAY_MS for time in times_ms.values()}
    are_midnights = len(hours) <= 4 and all(hour % 1_800_000 == 0 for hour in hours)
    origin = datetime(1970, 1, 1, 13 if are_midnights else 0)
    dates = {
        cell: (origin + timedelta(milliseconds=time)).date().isoformat()
        for cell, time in times_ms.items()
        if abs(time) < 1e13
    }
    return dates, "seconds" if in_seconds else "milliseconds"


def numbered_days(cells: Collection[str], zero: date, latest: int) -> dict[str, str]:
    """A spreadsheet's day numbers that could not be read alone, each as an ISO date.

    A number that could be a year, up to `latest`, is one.
    """
    numbers = {cell: int(found[1]) for cell in cells if (found := _DAY_NUMBER.fullmatch(cell))}
    # With a thousands mark, as in 1.952, the digits before it are too few to match.
    years = {cell for cell, number in numbers.items() if 1700 <= number <= latest}
    days = {cell for cell, number in numbers.items() if 10_000 <= number < 80_000}
    if len(days) > len(years):  # 1828 is then New Year's Day of 1905
        years = {cell for cell in years if numbers[cell] >= 1850}
    dated = len(days) + sum(bool(re.search(r"\w[-/. ]\w+[-/., ]+\d", cell)) for cell in cells)
    read = [
        cell
        for cell, number in numbers.items()
        if cell not in years and abs(number) > 366 and -60_000 < number < 10_000
        if dated > len(years) or (dated and number > 2300)
    ]
    read += sorted(days) if read or zero.year == 1904 else []
    return {cell: (zero + timedelta(numbers[cell])).isoformat() for cell in read}


def years_shown_as_days(cells: Collection[str], zero: date, are_ahead: bool) -> dict[str, str]:
    """The year 1952, typed in a cell that is formatted for dates, becomes a day in 1905."""
    if not (early := [cell for cell in cells if _ISO_DAY.fullmatch(cell)]):
        return {}
    shown = {(zero + timedelta(year)).isoformat(): str(year) for year in range(1850, 2200)}
    read = {cell: shown[cell] for cell in early if cell in shown}
    return read if are_ahead or len(read) > max(len(cells) / 2, 2) else {}


def a_century_early(cells: Collection[str], latest: int) -> dict[str, str]:
    """Dates to come that a spreadsheet put in the past: it takes a typed 1/1/30 for 1930."""
    found = (re.search(r"(?<!\d)19([3-9]\d)(?!\d)", cell) for cell in cells if len(cell) >= 8)
    return {
        each.string: each.string.replace(each[0], f"20{each[1]}")
        for each in found
        if each and int(each[0]) + 100 <= latest
    }


def span(cell: str) -> tuple[int, int] | None:
    """The first and last year of `2027-2029` or `27-29`, among dates to come."""
    if not (found := _TWO_YEARS.fullmatch(cell)):
        return None
    first, last = (2000 + int(found[part][-2:]) for part in ("first", "last"))
    return (first, last) if 2012 < first < last else None  # 2027-06 and 06/29 have a month


def financial_years(cells: Collection[str]) -> dict[str, str]:
    """`2027/28` and its like, each as the year in which it begins."""
    return {
        cell: str(years[0])
        for cell in cells
        if (years := span(cell)) and years[1] == years[0] + 1
        if not re.fullmatch(r"\d{4} ?[^/ ]+ ?\d{4}", cell)
    }


def has_several_years(cell: str) -> bool:
    return len(set(_FULL_YEAR.findall(cell))) > 1


def full_years(cells: Collection[str], latest: int = 0, ahead_of: int = 0) -> dict[str, str]:
    """The cells whose year has two digits, each with four: the last such year up to `latest`.

    That is this year, by default. Dates to come are `ahead_of` the year in which a plan starts.
    """
    latest = latest or date.today().year
    whole = [found for cell in cells if (found := _THREE_PARTS.fullmatch(cell))]
    whole = [found for found in whole if re.search("[1-9]", found.string)]  # 00/00/00 is no date
    part = "first" if _year_is_first(whole, latest % 100, ahead_of % 100) else "last"
    years = [(found, part) for found in whole]
    years += [(found, "last") for cell in cells if (found := _MONTH_AND_YEAR.fullmatch(cell))]
    alone = [found for cell in cells if cell != "0" and (found := _YEAR_ALONE.fullmatch(cell))]
    # Among full years, 19 is a slip; and numbers that stop at 31 may be days or months.
    if 2 * len(alone) > len(cells) and any(int(found["last"]) > 31 for found in alone):
        years += [(found, "last") for found in alone]
    if ahead_of:
        short = filter(None, map(_SHORT_AHEAD.fullmatch, cells))
        years += [(found, "last") for found in short if int(found["last"]) > 12]
    return {
        found.string: found.string[: found.start(part)]
        + str(latest - (latest - int(found[part])) % 100)
        + found.string[found.end(part) :]
        for found, part in years
    }


def _year_is_first(dates: list[re.Match[str]], now: int, start: int) -> bool:
    if not dates or not all(re.fullmatch(r"\d\d", found["first"]) for found in dates):
        return False
    first, last = ([int(found[part]) for found in dates] for part in ("first", "last"))
    months = [int(found["middle"]) for found in dates if found["middle"].isdecimal()]
    if max(months, default=0) > 12 or not 1 <= min(last) <= max(last) <= 31:
        return False
    if max(last) < start - 10 <= min(first):  # 27-03-01, among dates to come
        return True
    return max(first) > 31 or min(first) == 0 or max(first) <= now < max(last)
