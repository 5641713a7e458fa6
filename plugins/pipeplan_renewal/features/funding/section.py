"""The options that a board chooses from, and the plan beside the usual ways of planning."""

from typing import Any

from pipeplan import Chart, Grid, Section
from pipeplan.wording import briefly
from pipeplan_renewal.display.charts import line
from pipeplan_renewal.display.facts import RIVALS
from pipeplan_renewal.display.words import terms_of
from pipeplan_renewal.features.funding.table import LESS
from pipeplan_renewal.figures.plan import Strategy, Yearly
from pipeplan_renewal.report.measures import figure, rounded
from pipeplan_renewal.report.reported_plan import ReportedPlan

Row = dict[str, Any]
_USUAL_WAYS = {
    "repair only": "Repair only renews nothing.",
    "worst first": "Worst first replaces the mains that break most, where that pays.",
    "oldest first": "Oldest first spends the budget on the mains with the least life left.",
}


def _options(plan: ReportedPlan) -> list[Row]:
    return plan.funding.rows("options") if plan.funding else []


def the_cut(plan: ReportedPlan) -> str:
    """A sentence and a space, if the funding options have been planned."""
    cut = next((row for row in _options(plan) if row["option"] == LESS and row["cost"]), None)
    if cut is None or cut["run"] == plan.result.run:
        return ""
    said = (
        f"With {LESS} budget, works average {briefly(cut['spend'])} a year in place of "
        f"{briefly(plan.spend.mean)}; {plan.last} has {figure(cut['breaks'])} breaks in place of "
        f"{figure(plan.breaks.end)}"
    )
    if plan.backlog_km:
        said += (
            f", and a backlog of {plan.measures.length(cut['backlog_km'])} in place of "
            f"{figure(plan.measures.long(plan.backlog_km.end))}"
        )
    return f"{said}, and limits are broken. " if cut["status"] == "infeasible" else f"{said}. "


def funding(plan: ReportedPlan) -> Section:
    less = " less the benefits," if plan.study.benefits else ""
    usual = [_as_option(plan, not plan.result.violations)]
    others = [plan.repair_only, *plan.rivals] if plan.rivals else plan.baselines
    usual += [_as_option(rival, rival.baseline.feasible) for rival in others]
    beside = _grid(plan, "This plan beside the usual ways of planning", usual, 0)
    meanings = " ".join(_USUAL_WAYS.get(each.name, "") for each in others)
    if plan.rivals:
        meanings = f"{_USUAL_WAYS['repair only']} The other two {RIVALS}."
    how_to_read = (
        f"Spend and renewal are yearly means from {plan.first} to {plan.last}. Breaks, backlog and "
        f"minutes are those of {plan.last}. The cost is that of works and breaks up to "
        f"{plan.net_cost.years[-1]},{less} in today's money. "
        "A star marks a plan that misses one of its limits."
    )
    notes = how_to_read, meanings
    if not (options := _options(plan)):
        missing = (
            "Other levels of funding have not been planned for this study. To add them here, run "
            "the command pipeplan funding, or press f on the result, and export the report again."
        )
        return Section(title="The options", paragraphs=(missing,), grids=(beside,), notes=notes)
    runs = [row["run"] for row in options]
    own = runs.index(plan.result.run) if plan.result.run in runs else None
    planned = [row for row in options if row["cost"] is not None]
    return Section(
        title="The funding options",
        facts=tuple(
            (row["option"], f"{row['aim']} {row['note'] or ''}".strip()) for row in options
        ),
        charts=tuple(_charts(plan, planned)),
        grids=(_grid(plan, "Each option, planned for its own aim", options, own), beside),
        notes=notes,
    )


def _as_option(strategy: Strategy, feasible: bool | None) -> Row:
    status = "infeasible" if feasible is False else ""
    return {"option": strategy.name.capitalize(), "status": status, **strategy.in_brief()}


def _grid(plan: ReportedPlan, title: str, rows: list[Row], marked: int | None) -> Grid:
    unit, long = plan.currency, plan.measures.long_unit
    columns = [
        (f"Spend a year, {unit}", "spend", rounded),
        ("Renewal, % a year", "renewal_rate", lambda rate: f"{rate:.2f}"),
        ("Breaks a year", "breaks", figure),
        (f"Breaks per 100 {long}", "breaks", lambda breaks: figure(plan.per_100(breaks))),
    ]
    if plan.backlog_km:
        columns.append(
            (f"Backlog, {long}", "backlog_km", lambda km: figure(plan.measures.long(km)))
        )
    if plan.customer_minutes:
        columns.append(("Minutes per customer", "customer_minutes", figure))
    if plan.customers:
        each = (
            f"Spend per customer, {unit}",
            "spend",
            lambda spend: figure(spend / plan.customers),
        )
        columns.append(each)
    columns.append((f"{terms_of(plan.model).cost}, {unit}", "cost", briefly))
    lines = (
        (
            f"{row['option']} *" if row["status"] == "infeasible" else row["option"],
            *("-" if row.get(key) is None else show(row[key]) for _, key, show in columns),
        )
        for row in rows
    )
    headings = ("", *(heading for heading, *_ in columns))
    return Grid(title=title, headings=headings, rows=tuple(lines), marked=marked)


def _charts(plan: ReportedPlan, options: list[Row]) -> list[Chart]:
    def chart(title: str, unit: str, key: str, factor: float) -> Chart:
        lines = (line(row["option"], Yearly(row[key], plan.years), times=factor) for row in options)
        return Chart.of(title, "Year", unit, *lines)

    charts = [chart("Breaks a year, by option", "Breaks", "breaks_by_year", 1)]
    if plan.backlog_km:
        unit = plan.measures
        charts.append(chart("Backlog, by option", unit.long_unit, "backlog_by_year", unit.long(1)))
    return [each for each in charts if each.series]
