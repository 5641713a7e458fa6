"""The time that a break log covers: its years, and how much of the last."""

from datetime import date, timedelta

import numpy as np

from pipeplan._base.arrays import Floats
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._reading.breaks.dates import Dated

_CHANCE = 0.03  # a quiet end of the year that is less likely than this is the end of the log
_PLAINLY = 0.005  # the same, to doubt what the study says
_GAP_YEARS = 10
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
    first, last = dated.span or _busy_years(year)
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
    if not (year < first).any() and (start := _stop(-year, 366 - day, -last, -first, _PLAINLY)):
        feedback.warn(
            f"{file} begins on {_said(first, 366 - start[0])}, but {first} is counted as a whole "
            f"year. If its earlier breaks are missing, set breaks.since to {first + 1}."
        )
    return first, last, share


def _busy_years(years: Floats) -> tuple[int, int]:
    listed, counts = np.unique(years, return_counts=True)
    # A few stray records before the log really began would pass for years with almost no breaks.
    typical = np.median(np.repeat(counts, counts))
    is_full = counts >= (typical / 4 if typical >= 12 else 0)
    # So would a placeholder or a slip, which lies many quiet years from the rest.
    era = np.cumsum(np.diff(listed[is_full], prepend=listed[0]) > _GAP_YEARS)
    years_in = np.bincount(era)
    is_sparse = len(years) < 10
    full = listed[is_full][is_sparse | (years_in[era] > 1) | (years_in.max() == 1)]
    return int(full[0]), int(full[-1])


def _usual(year: Floats, first: int, last: int) -> tuple[int, int]:
    """The breaks in the recent years before the last, and the number of those years."""
    start = max(first, last - _RECENT)
    return int(((year >= start) & (year < last)).sum()), last - start


def _share_by(end: float, year: Floats, day: Floats, first: int, last: int) -> float:
    """Of a year's breaks, those that come by this day. Frost makes it unlike the calendar's."""
    earlier = day[(year >= first) & (year < last) & ~np.isnan(day)]
    by_then = (earlier <= end).sum() + _CALENDAR_BREAKS * end / 365
    return float(by_then / (len(earlier) + _CALENDAR_BREAKS))


def _stop(
    year: Floats, day: Floats, first: int, last: int, chance: float
) -> tuple[float, float] | None:
    """The day on which the log stops and the share by then, if too long a quiet follows it."""
    days = day[year == last]
    if 2 * np.isnan(days).sum() >= len(days) or (end := float(np.nanmax(days))) > 365 - 14:
        return None
    share = _share_by(end, year, day, first, last)
    breaks, years = _usual(year, first, last)
    # The chance that all these breaks would fall before that day, if the log ran to the year's end.
    is_too_quiet = ((years + share) / (years + 1)) ** (breaks + len(days)) < chance
    return (end, share) if is_too_quiet else None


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
