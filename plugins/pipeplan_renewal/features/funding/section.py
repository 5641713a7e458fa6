"""The options that a board chooses from, and the plan beside the usual ways of planning."""

from statistics import fmean
from typing import Any

from pipeplan import Chart, Grid, Section
from pipeplan.wording import briefly
from pipeplan_renewal.features.funding.rows import LESS
from pipeplan_renewal.report.measures import figure, rounded
from pipeplan_renewal.report.subject import BACKLOG, MINUTES, Subject

Row = dict[str, Any]
_USUAL_WAYS = {
    "repair only": "Repair only renews nothing.",
    "worst first": "Worst first replaces the mains that break most, where that pays.",
    "oldest first": "Oldest first spends the budget on the mains with the least life left.",
}


def _options(of: Subject) -> list[Row]:
    return of.funding.rows("options") if of.funding else []


def the_cut(of: Subject) -> str:
    """A sentence and a space, if the funding options have been planned."""
    cut = next((row for row in _options(of) if row["option"] == LESS and row["cost"]), None)
    if cut is None or cut["run"] == of.result.run:
        return ""
    said = (
        f"With {LESS} budget, works average {briefly(cut['spend'])} a year in place of "
        f"{briefly(of.mean_spend())}; {of.last} has {figure(cut['breaks'])} breaks in place of "
        f"{figure(of.result.years[-1].breaks)}"
    )
    if of.has(BACKLOG):
        said += (
            f", and a backlog of {of.measures.length(cut['backlog_km'])} in place of "
            f"{figure(of.measures.long(of.by_year(BACKLOG)[-1]))}"
        )
    return f"{said}, and limits are broken. " if cut["status"] == "infeasible" else f"{said}. "


def funding(of: Subject) -> Section:
    less = " less the benefits," if of.study.benefits else ""
    usual = [_summed_up(of, "This plan", of.result.cost, not of.result.violations, None)]
    usual += [
        _summed_up(of, each.name.capitalize(), each.cost, each.feasible, each.indicators)
        for each in of.result.baselines
    ]
    beside = _grid(of, "This plan beside the usual ways of planning", usual, 0)
    meanings = " ".join(_USUAL_WAYS.get(each.name, "") for each in of.result.baselines)
    how_to_read = (
        f"Spend and renewal are yearly means from {of.first} to {of.last}. Breaks, backlog and "
        f"minutes are those of {of.last}. The cost is that of works and breaks up to "
        f"{of.first + of.model.costs.years - 1},{less} in today's money. "
        "A star marks a plan that misses one of its limits."
    )
    if not (options := _options(of)):
        missing = (
            "Other levels of funding have not been planned for this study. To add them here, run "
            "the command pipeplan funding, or press f on the result, and export the report again."
        )
        return Section(
            title="The options",
            paragraphs=(missing,),
            grids=(beside,),
            notes=(how_to_read, meanings),
        )
    runs = [row["run"] for row in options]
    own = runs.index(of.result.run) if of.result.run in runs else None
    planned = [row for row in options if row["cost"] is not None]
    return Section(
        title="The funding options",
        facts=tuple(
            (row["option"], f"{row['aim']} {row['note'] or ''}".strip()) for row in options
        ),
        charts=tuple(_charts(of, planned)),
        grids=(_grid(of, "Each option, planned for its own aim", options, own), beside),
        notes=(how_to_read, meanings),
    )


def _summed_up(
    of: Subject, name: str, cost: float | None, feasible: bool | None, by_year: Any
) -> Row:
    by_year = by_year or {key: of.by_year(key) for key in of.result.years[0].indicators}
    return {
        "option": name,
        "status": "infeasible" if feasible is False else "",
        "cost": cost,
        **{key: fmean(by_year[key]) for key in ("spend", "renewal_rate")},
        **{key: by_year[key][-1] for key in ("breaks", BACKLOG, MINUTES) if key in by_year},
    }


def _grid(of: Subject, title: str, rows: list[Row], marked: int | None) -> Grid:
    unit, long = of.result.currency, of.measures.long_unit
    columns = [
        (f"Spend a year, {unit}", "spend", rounded),
        ("Renewal, % a year", "renewal_rate", lambda rate: f"{rate:.2f}"),
        ("Breaks a year", "breaks", figure),
        (f"Breaks per 100 {long}", "breaks", lambda breaks: figure(of.per_100(breaks))),
    ]
    if of.has(BACKLOG):
        columns.append((f"Backlog, {long}", BACKLOG, lambda km: figure(of.measures.long(km))))
    if of.has(MINUTES):
        columns.append(("Minutes per customer", MINUTES, figure))
    if of.customers:
        each = (f"Spend per customer, {unit}", "spend", lambda spend: figure(spend / of.customers))
        columns.append(each)
    whole = "Whole-life cost" if of.study.horizon.whole_life else "Cost"
    columns.append((f"{whole}, {unit}", "cost", briefly))
    lines = (
        (
            row["option"] + (" *" if row["status"] == "infeasible" else ""),
            *("-" if row.get(key) is None else show(row[key]) for _, key, show in columns),
        )
        for row in rows
    )
    headings = ("", *(heading for heading, *_ in columns))
    return Grid(title=title, headings=headings, rows=tuple(lines), marked=marked)


def _charts(of: Subject, options: list[Row]) -> list[Chart]:
    def chart(title: str, unit: str, key: str, factor: float) -> Chart:
        lines = ((row["option"], [factor * each for each in row[key]]) for row in options)
        years = of.model.calendar
        return Chart.of(title, "Year", unit, *((name, years, y, "line") for name, y in lines))

    charts = [chart("Breaks a year, by option", "Breaks", "breaks_by_year", 1)]
    if of.has(BACKLOG):
        unit = of.measures
        charts.append(chart("Backlog, by option", unit.long_unit, "backlog_by_year", unit.long(1)))
    return [each for each in charts if each.series]
