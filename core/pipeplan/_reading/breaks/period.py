"""The time that a break log covers: its years, and how much of the last."""

import math
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from pipeplan._base.arrays import Floats
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._reading.breaks.dates import Dated
from pipeplan.wording import some

_CHANCE = 0.03  # a quiet end of the year that is less likely than this is the end of the log
_PLAINLY = 0.005  # the same, to doubt what the study says
_GAP_YEARS = 10
_BUSY = 12  # breaks in a year, from which a quarter as many is no mere chance
_STRAYS = 4  # fewer records than this may well be slips of the pen
_DOUBT_OF_STRAYS = 1000  # a quiet with strays in it must be so much less likely
_MOST_MONTHS = 7  # a year with breaks in so many months was on record throughout
_RECENT = 5  # the years that tell how often mains break now
_CALENDAR_BREAKS = 20  # the calendar's share of a year counts as much as this many breaks do


def period_of(
    file: str, since: int | None, until: int | None, dated: Dated, feedback: Feedback
) -> tuple[int, int, float]:
    """The first year, the last, and the share of a year's breaks that is on record in the last."""
    known = ~np.isnan(dated.year)
    year, day = dated.year[known], dated.day[known]
    if not len(year):
        if not (since and until):
            remedy = "Give `since` and `until` if no pipe broke in those years, or remove [breaks]."
            raise InputError(Fault("it has no dated breaks", remedy, file))
        feedback.warn(f"{file} has no dated breaks: it is taken that no pipe broke.")
        return since, until, 1.0
    first, last = dated.span or _busy_years(year, day)
    first = since or min(first, until or 9999)
    if until:
        if not (year > until).any() and not dated.span:
            _doubt_until(file, year, day, first, until, feedback)
        last, share = until, 1.0
    else:
        last = max(last, first)
        last += _runs_into(year, day, first, last + 1)
        share = _share_of_last(file, year, day, first, last, feedback)
    if not (since and until):
        end = f"{last}" if share == 1 else f"where they stop in {last}"
        unset = [f"breaks.{key}" for key, said in (("since", since), ("until", until)) if not said]
        feedback.warn(
            f"{file}: the records are taken as complete from {first} to {end}. "
            f"If they are not, set {' and '.join(unset)}."
        )
    # A late start is an early stop, with time running backward.
    if start := _stop(-year, 366 - day, -last, -first, _PLAINLY):
        remedy = f"set breaks.since to {first + 1}" if last > first else "give a longer log"
        feedback.warn(
            f"{file} begins on {_said(first, 366 - start[0])}, but {first} is counted as a whole "
            f"year, so break rates may come out too low. If its earlier breaks are missing, "
            f"{remedy}."
        )
    if not dated.span:
        _doubt_gaps(file, year, first, last, feedback)
    return first, last, share


def _doubt_gaps(file: str, year: Floats, first: int, last: int, feedback: Feedback) -> None:
    counts = {each: int((year == each).sum()) for each in range(first, last + 1)}
    busy = [each for each, breaks in counts.items() if breaks >= _BUSY]
    for before, after in pairwise(busy):
        least = min(counts[before], counts[after]) / _BUSY
        if gaps := [each for each in range(before, after) if counts[each] < least]:
            feedback.warn(
                f"{file} has few or no breaks in {some(map(str, gaps))}, between busy years. If "
                f"records are missing, break rates come out too low: set breaks.since to {after}."
            )


def _busy_years(years: Floats, days: Floats) -> tuple[int, int]:
    listed, counts = np.unique(years, return_counts=True)
    # A few stray records before the log really began would pass for years with almost no breaks.
    typical = np.median(np.repeat(counts, counts))
    # One year's flood of records is no measure of the others.
    if (counts >= _BUSY).sum() > 3 or (counts > _STRAYS).sum() > 4:
        typical = min(typical, np.sort(counts)[-2])
    is_full = counts >= (typical / 4 if typical >= _BUSY else 0)
    # So would a placeholder or a slip, which lies many quiet years from the rest.
    era = np.cumsum(np.diff(listed[is_full], prepend=listed[0]) > _GAP_YEARS)
    years_in = np.bincount(era)
    is_sparse = len(years) < 10
    full = listed[is_full][is_sparse | (years_in[era] > 1) | (years_in.max() == 1)]
    by_year = dict(zip(listed.astype(int).tolist(), counts.tolist(), strict=True))
    first, last = int(full[0]), int(full[-1])
    # Breaks may rise or fall over the years. It is a sudden step that tells of missing records.
    for year in sorted((each for each in by_year if each < first), reverse=True):
        if first - year <= 2 and by_year[year] >= max(_least_beside(by_year, first, last), _STRAYS):
            first = year
    for year in sorted(each for each in by_year if each > last):
        months = np.unique(days[(years == year) & ~np.isnan(days)] // 30.5)
        is_gradual = by_year[year] >= _least_beside(by_year, last, first)
        if year - last <= 2 and (is_gradual or len(months) >= _MOST_MONTHS):
            last = year
    return first, last


def _least_beside(by_year: dict[int, int], edge: int, other_edge: int) -> float:
    """The fewest breaks that a whole year may have beside this one: half, less chance's share."""
    inner = edge + int(np.sign(other_edge - edge))
    half = (by_year[edge] + by_year.get(inner, 0)) / 4
    return float(half - half**0.5)


def _usual(year: Floats, first: int, last: int) -> tuple[int, int]:
    """The breaks in the recent years before the last, and the number of those years."""
    years = min(last - first, _RECENT)
    breaks, lately = (int(((year >= last - n) & (year < last)).sum()) for n in (years, 2))
    # Where breaks have plainly been falling, only the latest years tell what to expect.
    if years > 2 and lately < (steady := 2 * breaks / years) - 2 * steady**0.5:
        return lately, 2
    return breaks, years


def _share_by(end: float, year: Floats, day: Floats, first: int, last: int) -> float:
    """Of a year's breaks, those that come by this day. Frost makes it unlike the calendar's."""
    earlier = day[(year >= first) & (year < last) & ~np.isnan(day)]
    by_then = (earlier <= end).sum() + _CALENDAR_BREAKS * end / 365
    return float(by_then / (len(earlier) + _CALENDAR_BREAKS))


def _stop(
    year: Floats, day: Floats, first: int, last: int, chance: float
) -> tuple[float, float] | None:
    """The day on which the log stops and the share by then, if too long a quiet follows it."""
    days = np.sort(day[year == last])[::-1]
    known = days[~np.isnan(days)].tolist()
    if 2 * len(known) <= len(days):
        return None
    breaks, years = _usual(year, first, last)
    total, stops = breaks + len(days), []
    for strays, end in enumerate(known[: min(_STRAYS, 1 + len(known) // 10)]):
        if end <= 365 - (14 if strays == 0 else 60):
            share = _share_by(end, year, day, first, last)
            before = (years + share) / (years + 1)
            # The chance that no more breaks would fall after that day, if the log ran to the end.
            quiet = sum(
                math.comb(total, n) * (1 - before) ** n * before ** (total - n)
                for n in range(strays + 1)
            )
            stops.append((quiet * (_DOUBT_OF_STRAYS if strays else 1), strays, end, share))
    return min(stops)[2:] if stops and min(stops)[0] < chance else None


def _runs_into(year: Floats, day: Floats, first: int, last: int) -> bool:
    """Whether a year's few breaks are its first weeks', and not strays."""
    if not (stop := _stop(year, day, first, last, _CHANCE)):
        return False
    breaks, years = _usual(year, first, last)
    return bool((year == last).sum() >= stop[1] * breaks / years / 4)


def _share_of_last(
    file: str, year: Floats, day: Floats, first: int, last: int, feedback: Feedback
) -> float:
    if stop := _stop(year, day, first, last, _CHANCE):
        basis = "its earlier years" if last > first else "the calendar"
        feedback.warn(
            f"{file} stops on {_said(last, stop[0])}, so {last} is counted only in part: going by "
            f"{basis}, {100 * stop[1]:.0f} % of a year's breaks come by then. If {last} is "
            f"complete, set breaks.until to {last}."
        )
        return stop[1]
    breaks, years = _usual(year, first, last)
    found, usual = int((year == last).sum()), breaks / max(years, 1)
    if np.isnan(day[year == last]).all() and found < min(0.7 * usual, usual - 3 * usual**0.5):
        feedback.warn(
            f"{file}: {last} has {found:,} breaks against about {usual:,.0f} in a year before it, "
            f"and no days to tell where the log stops. If {last} is not complete, set "
            f"breaks.until to {last - 1}."
        )
    return 1.0


def _doubt_until(
    file: str, year: Floats, day: Floats, first: int, until: int, feedback: Feedback
) -> None:
    last = int(year.max())
    breaks, years = _usual(year, first, last + 1)
    if last < until and years > 0 and (years / (years + until - last)) ** breaks < _PLAINLY:
        end = f"in {last}"
    elif last == until and (stop := _stop(year, day, first, last, _PLAINLY)):
        end = f"on {_said(last, stop[0])}"
    else:
        return
    feedback.warn(
        f"{file} stops {end}, but breaks.until says that it is complete to the end of {until}, "
        "so break rates may come out too low. Remove breaks.until to count only the time on record."
    )


def _said(year: int, day: float) -> str:
    return f"{year}-{date(2001, 1, 1) + timedelta(day - 1):%m-%d}"
