"""What lies ahead: the breaks, and the mains that wear out."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from pipeplan import Chart, Section
from pipeplan.wording import briefly
from pipeplan_renewal.display.charts import Line, cut_off, limit_lines, line, zone_charts
from pipeplan_renewal.figures.network import recorded_breaks
from pipeplan_renewal.report.measures import figure
from pipeplan_renewal.report.reported_plan import ReportedPlan

_LATELY = 5  # years


def outlook(plan: ReportedPlan) -> Section:
    recorded = recorded_breaks(plan.model)
    paragraphs = _of_breaks(plan, recorded), _of_need(plan)
    charts = tuple(_charts(plan, recorded))
    return Section(title="What lies ahead", paragraphs=paragraphs, charts=charts)


def break_chart(plan: ReportedPlan, recorded: dict[int, int]) -> Chart:
    title, name = "Breaks a year, and their likely range", "with the plan"
    if recorded:
        title = "Breaks a year: as recorded, and as forecast"
        name += ", and the range of 8 years in 10"
    peak, ranges = max([plan.breaks.peak, *recorded.values()]), plan.likely.breaks_by_year
    lines = line(name, plan.breaks), cut_off("repairs only", plan.repair_only.breaks, peak)
    seen: Line = "recorded", list(recorded), list(recorded.values()), "points"
    chart = Chart.of(title, "Year", "Breaks", *lines, seen)
    return chart.with_range((each.low for each in ranges), (each.high for each in ranges))


def _of_breaks(plan: ReportedPlan, recorded: dict[int, int]) -> str:
    breaks, rate = plan.break_trend, plan.break_rate
    said = (
        f"The forecast is {figure(breaks.today)} breaks in {plan.first} ({rate(breaks.today)}). "
        f"In {plan.last} it is {rate(breaks.planned)} with the plan, and "
        f"{rate(breaks.repair_only)} with repairs only."
    )
    if not (lately := list(recorded)[-_LATELY:]):
        return said
    return (
        f"From {lately[0]} to {lately[-1]}, the mains now in service broke "
        f"{figure(fmean(recorded[year] for year in lately))} times a year. {said}"
    )


def _of_need(plan: ReportedPlan) -> str:
    if not (need := plan.need):
        return (
            "The study gives no service lives, so it cannot say when the mains wear out, nor what "
            "the next century needs. Add them to see that."
        )
    said = (
        "The need is what it costs to renew mains as their lives end, whether or not they break. "
        f"It is {plan.money(need.now)} in {plan.first}, is highest in {need.peak_year}, at "
        f"{briefly(need.peak)}, and is {briefly(plan.result.level_need or 0)} a year over the "
        "century."
    )
    if np.isfinite(budget := plan.model.budget.mean()):
        said += f" The budget is {briefly(budget)} a year."
    return said


def _charts(plan: ReportedPlan, recorded: dict[int, int]) -> Iterator[Chart]:
    def with_and_without(name: str, times: float = 1) -> Iterator[Line]:
        yield line("with the plan", plan.indicators[name], times=times)
        yield line("repairs only", plan.repair_only.indicators[name], times=times)

    if recorded:
        yield break_chart(plan, recorded)
    if need := plan.need:
        # The last budget is drawn on, since the question is whether it would do.
        budget = plan.budget + plan.budget[-1:] * len(need.years)
        yield Chart.of(
            "The century's need against the budget",
            "Year",
            f"{plan.currency} a year",
            line(plan.name, plan.spend, "bars"),
            line("need", need),
            ("budget", need.years, budget[: len(need.years)], "limit"),
        )
    if plan.backlog_km:
        lines = with_and_without("backlog_km", plan.measures.long(1))
        yield Chart.of("Backlog: mains past their life", "Year", plan.measures.long_unit, *lines)
    if plan.customer_minutes:
        lines = with_and_without("customer_minutes")
        yield Chart.of("Time without water", "Year", "Minutes per customer a year", *lines)
    for name in plan.model.added_indicators:
        if name in plan.indicators:
            heading, limits = plan.model.indicators[name].heading, limit_lines(name, plan.model)
            yield Chart.of(heading, "Year", heading, *with_and_without(name), *limits)
    yield from zone_charts(plan)
