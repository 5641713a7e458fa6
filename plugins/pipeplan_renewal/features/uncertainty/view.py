"""The sentences, charts, map and tables of an uncertainty run."""

import numpy as np

from pipeplan import Chart, Column, Figure, Layer, Map, Result, TableView, View
from pipeplan.wording import briefly, count
from pipeplan_renewal.display.charts import Line
from pipeplan_renewal.features.uncertainty.summary import (
    ALMOST_ALWAYS,
    Futures,
    UncertaintySummary,
    sure_works,
)
from pipeplan_renewal.figures.plan import FIRST_YEARS


def uncertainty_view(
    summary: UncertaintySummary, plan: Result, futures: Futures, plans: list[Result]
) -> View:
    years, unit = [row["year"] for row in plan.rows("years")], plan.currency or ""
    low, middle, high = np.percentile(futures.breaks, [10, 50, 90], axis=0)
    percents = range(0, 101, 2)
    chance: Line = "this plan", np.percentile(futures.cost, percents).tolist(), percents, "line"
    breaks: list[Line] = [
        ("median", years, middle, "line"),
        ("90th percentile", years, high, "limit"),
        ("10th percentile", years, low, "limit"),
    ]
    charts = (
        Chart.of("The chance of costing less than", unit, "%", chance),
        Chart.of("Breaks a year", "Year", "Breaks", *breaks),
    )
    unmet = sum(each.status == "infeasible" for each in plans)
    drawn = {"charts": charts, "map": _map(plan.view.map, summary)}
    return _view(summary, unmet).model_copy(update=drawn)


def _map(plan: Map | None, result: UncertaintySummary) -> Map | None:
    if plan is None or not result.replans:
        return None
    mains = len(plan.layers[0].frames[0])  # breaks may follow them
    chosen = {work.pipe: work.chosen_percent for work in result.chosen_works}
    values = np.array([chosen.get(name, np.nan) for name in plan.ids[:mains]])
    title = f"Chosen{_on_time(result)} in % of the new plans"
    other = "later, or no works" if result.chosen_within_years else "never"
    layer = Layer.of(title, values, [30, 60, ALMOST_ALWAYS], other=other)
    drawn = {"ids": plan.ids[:mains], "shapes": plan.shapes[:mains]}
    return plan.model_copy(update={"layers": (layer,), "years": (), **drawn})


def _on_time(result: UncertaintySummary) -> str:
    years = result.chosen_within_years
    return f" within {years} years of the planned year" if years else ""


def _view(result: UncertaintySummary, unmet: int) -> View:
    (cost, saving, breaks, _), unit, main = result.percentiles, result.currency, result.influence[0]
    sure = sure_works(result.chosen_works)
    between = f"{briefly(cost.p10)} and {briefly(cost.p90)} {unit}"
    share = f"{main.cost_share_percent:.0f} % of the cost's variance"
    facts = {
        "Draws": (
            f"{result.draws:,} of run {result.of_run}'s plan, each input uniform over its range"
        ),
        "Cost": f"{cost.p50:,.0f} {unit} at the median; in 8 draws of 10, between {between}",
        "Breaks in all": (
            f"{breaks.p50:,.0f} at the median; in 8 draws of 10, {breaks.p10:,.0f} to "
            f"{breaks.p90:,.0f}"
        ),
        **{
            f"The {each.limit}": f"is missed, in some year, in {each.missed_percent:.0f} % of draws"
            for each in result.chances
        },
        "Matters most": f"{main.input}: {share}",
    }
    at_least = f"in 9 draws of 10, at least {briefly(saving.p10)}"
    tiles = [
        ("Median cost", f"{briefly(cost.p50)} {unit}", f"in 8 draws of 10, between {between}"),
        ("Saving against repair only", f"{briefly(saving.p50)} {unit}", at_least),
        ("Matters most", main.input.capitalize(), share),
    ]
    works = "Works"
    if result.chosen_within_years:
        works = f"The first {FIRST_YEARS} years of works,"
    if result.replans:
        often = f"chosen{_on_time(result)} in at least {ALMOST_ALWAYS} % of "
        often += count(result.replans, "new plan")
        said = count(sure, "pipe")
        if result.chosen_within_years:
            said += (
                f" of the {len(result.chosen_works):,} in the first {FIRST_YEARS} years of works"
            )
        but = f"; {unmet} of those plans break limits" if unmet else ""
        facts["Sure works"] = f"{said}, {often}{but}"
        tiles.append(("Sure works", count(sure, "pipe"), often))
    number, text = Column.number, Column.text
    years = (
        Column(key=key, heading=key.replace("_year", "").title(), style="whole")
        for key in ("planned_year", "earliest", "latest")
    )
    tables = (
        TableView(
            field="chosen_works",
            title=f"{works} by how often they are chosen{_on_time(result)}",
            columns=(text("pipe", "Pipe"), number("chosen_percent", "Chosen %"), *years),
            most=10,
            item="pipe",
        ),
        TableView(
            field="influence",
            title="Inputs",
            columns=(
                text("input", "Input"),
                number("low", "Low", 3),
                number("high", "High", 3),
                number("cost_share_percent", "% of the cost's variance"),
            ),
        ),
        TableView(
            field="chances",
            title="Chance of missing a limit",
            columns=(
                text("limit", "Limit"),
                number("missed_percent", "Missed %"),
                text("mostly_by", "Mostly by"),
            ),
        ),
        TableView(
            field="percentiles",
            title="Percentiles",
            columns=(text("what", ""), *(number(f"p{p}", f"{p}th", None) for p in (10, 50, 90))),
        ),
    )
    return View(
        headline=f"In 8 draws of 10, the plan costs between {between}.",
        tiles=tuple(tiles),
        facts=tuple(facts.items()),
        figures=(Figure(label="Median cost", value=cost.p50),),
        tables=tables,
        main_table="chosen_works" if result.replans else "percentiles",
    )
