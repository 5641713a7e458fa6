"""What lies ahead: the breaks, and the mains that wear out."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Chart, Section
from pipeplan.wording import briefly
from pipeplan_renewal.display.indicators import limits_on
from pipeplan_renewal.display.target_zones import zone_charts
from pipeplan_renewal.model.parts import mains_of
from pipeplan_renewal.report.measures import figure
from pipeplan_renewal.report.subject import BACKLOG, MINUTES, Subject

_OFF_THE_CHART = 4  # times the plan's breaks, past which repair only would flatten the rest
_LATELY = 5  # years


def _recorded(of: Subject) -> dict[int, int]:
    """By whole year on record: the breaks of the mains that the study counts."""
    mains, main = mains_of(of.model.pipes)
    if (log := mains.log) is None:
        return {}
    counted = np.isin(log.pipe, main[of.ours])
    breaks = np.bincount(log.year[counted] - log.since, minlength=log.until + 1 - log.since)
    years = range(log.since, log.until + (log.last_year_share >= 1))
    return dict(zip(years, breaks.tolist(), strict=False))


def break_chart(of: Subject, seen: dict[int, int]) -> Chart:
    years, ranges = of.model.calendar, of.likely.breaks_by_year
    top = _OFF_THE_CHART * max([*of.by_year("breaks"), *seen.values()])
    return Chart.of(
        "Breaks a year: as recorded, and as forecast"
        if seen
        else "Breaks a year, and their likely range",
        "Year",
        "Breaks",
        (
            "with the plan" + (", and the range of 8 years in 10" if seen else ""),
            years,
            of.by_year("breaks"),
            "line",
        ),
        ("repairs only", years, [b if b <= top else None for b in of.repair_only.breaks], "line"),
        ("recorded", seen, seen.values(), "points"),
    ).with_range((each.low for each in ranges), (each.high for each in ranges))


def outlook(of: Subject) -> Section:
    return Section(
        title="What lies ahead",
        paragraphs=(_of_breaks(of), _of_need(of)),
        charts=tuple(_charts(of)),
    )


def _of_breaks(of: Subject) -> str:
    breaks, said = of.by_year("breaks"), ""
    if lately := list(_recorded(of).items())[-_LATELY:]:
        mean = sum(number for _, number in lately) / len(lately)
        said = (
            f"From {lately[0][0]} to {lately[-1][0]}, the mains now in service broke "
            f"{figure(mean)} times a year. "
        )
    return said + (
        f"The forecast is {figure(breaks[0])} breaks in {of.first} ({of.break_rate(breaks[0])}). "
        f"In {of.last} it is {of.break_rate(breaks[-1])} with the plan, and "
        f"{of.break_rate(of.repair_only.breaks[-1])} with repairs only."
    )


def _of_need(of: Subject) -> str:
    if not (need := of.result.need):
        return (
            "The study gives no service lives, so it cannot say when the mains wear out, nor what "
            "the next century needs. Add them to see that."
        )
    peak = max(need, key=lambda year: year.capital_cost)
    said = (
        f"The need is what it costs to renew mains as their lives end, whether or not they break. "
        f"It is {of.money(need[0].capital_cost)} in {of.first}, is highest in {peak.year}, at "
        f"{briefly(peak.capital_cost)}, and is {briefly(of.result.level_need or 0)} a year over "
        "the century."
    )
    if np.isfinite(budget := of.model.budget.mean()):
        said += f" The budget is {briefly(budget)} a year."
    return said


def _charts(of: Subject) -> Iterator[Chart]:
    result, years = of.result, of.model.calendar
    if seen := _recorded(of):
        yield break_chart(of, seen)
    if result.need:
        ahead, budget = [each.year for each in result.need], of.model.budget
        # The last budget is drawn on, since the question is whether it would do.
        budget = np.append(budget, np.full(len(ahead), budget[-1]))[: len(ahead)]
        yield Chart.of(
            "The century's need against the budget",
            "Year",
            f"{result.currency} a year",
            ("this plan", years, of.by_year("spend"), "bars"),
            ("need", ahead, [each.capital_cost for each in result.need], "line"),
            ("budget", ahead, [each if each < 1e14 else None for each in budget], "limit"),
        )
    shown = {
        BACKLOG: ("Backlog: mains past their life", of.measures.long_unit, of.measures.long(1)),
        MINUTES: ("Time without water", "Minutes per customer a year", 1),
    }
    for name, (title, unit, factor) in shown.items():
        if of.has(name):
            plans = {
                "with the plan": of.by_year(name),
                "repairs only": of.repair_only.indicators[name],
            }
            lines = ((plan, years, np.multiply(y, factor)) for plan, y in plans.items())
            yield Chart.of(title, "Year", unit, *((*line, "line") for line in lines))
    for name in filter(of.has, of.model.added_indicators):
        heading = of.model.indicators[name].heading
        yield Chart.of(
            heading,
            "Year",
            heading,
            ("with the plan", years, of.by_year(name), "line"),
            ("repairs only", years, of.repair_only.indicators[name], "line"),
            *((label, years, limit, "limit") for label, limit in limits_on(name, of.model)),
        )
    yield from zone_charts(result, of.model)
