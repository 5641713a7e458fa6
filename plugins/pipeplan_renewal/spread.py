"""Sums up a plan's outcomes over the draws, and the plans made anew in some of them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeplan import Chart, Column, Figure, Layer, Map, Record, Result, TableView, View
from pipeplan.wording import briefly, count

if TYPE_CHECKING:
    from pipeplan_renewal.study import RenewalStudy

_ALMOST_ALWAYS = 90  # percent
_NAMES = {
    "break_factor": "break rates",
    "works_factor": "prices of works",
    "break_cost_factor": "cost of a break",
    "extra_demand_growth": "demand growth",
}


class Percentiles(Record):
    what: str
    p10: float
    p50: float
    p90: float


class Chance(Record):
    limit: str
    missed_percent: float
    mostly_by: str | None


class Influence(Record):
    input: str
    low: float
    high: float
    cost_share_percent: float  # of the cost's variance


class ChosenWork(Record):
    pipe: str
    chosen_percent: float
    planned_year: int | None
    earliest: int
    latest: int


class Spread(Result):
    of_run: int | None
    draws: int
    replans: int
    percentiles: tuple[Percentiles, ...]
    chances: tuple[Chance, ...]
    influence: tuple[Influence, ...]
    chosen_works: tuple[ChosenWork, ...]


def spread(
    study: "RenewalStudy", plan: Result, outcomes: list[dict[str, Any]], plans: list[Result]
) -> Spread:
    cost, idle, breaks = (
        np.array([each[key] for each in outcomes]) for key in ("cost", "repair_only_cost", "breaks")
    )
    inputs = {key: np.array([each["inputs"][key] for each in outcomes]) for key in _NAMES}

    def shares(values: np.ndarray) -> dict[str, float]:
        varied = {key: each for key, each in inputs.items() if np.ptp(each) and np.ptp(values)}
        return dict.fromkeys(inputs, 0.0) | {
            key: 100 * np.corrcoef(each, values)[0, 1] ** 2 for key, each in varied.items()
        }

    chances = []
    for limit in outcomes[0]["misses"]:
        by = shares(missed := np.array([each["misses"][limit] for each in outcomes], float))
        most = _NAMES[max(by, key=by.__getitem__)] if np.ptp(missed) else None
        chances.append(Chance(limit=limit, missed_percent=100 * missed.mean(), mostly_by=most))
    measures = {
        "Cost": cost,
        "Saving against repair only": idle - cost,
        "Breaks in all": breaks.sum(axis=1),
        "Breaks at the end": breaks[:, -1],
    }
    influence = (
        Influence(
            input=_NAMES[key],
            low=getattr(study.uncertainty, key)[0],
            high=getattr(study.uncertainty, key)[1],
            cost_share_percent=share,
        )
        for key, share in sorted(shares(cost).items(), key=lambda pair: -pair[1])
    )
    result = Spread(
        currency=plan.currency,
        of_run=plan.run,
        draws=len(outcomes),
        replans=len(plans),
        percentiles=tuple(
            Percentiles(what=what, **{f"p{p}": np.percentile(v, p) for p in (10, 50, 90)})
            for what, v in measures.items()
        ),
        chances=tuple(chances),
        influence=tuple(influence),
        chosen_works=tuple(
            sorted(_chosen(plan, plans), key=lambda w: (-w.chosen_percent, w.latest, w.pipe))
        ),
    )
    years, unit = study.horizon.years, plan.currency or ""
    low, middle, high = np.percentile(breaks, [10, 50, 90], axis=0)
    charts = (
        Chart.of(
            "The chance of costing less than",
            unit,
            "%",
            ("this plan", np.percentile(cost, range(0, 101, 2)), range(0, 101, 2), "line"),
        ),
        Chart.of(
            "Breaks a year",
            "Year",
            "Breaks",
            ("median", years, middle, "line"),
            ("90th percentile", years, high, "limit"),
            ("10th percentile", years, low, "limit"),
        ),
    )
    unmet = sum(each.status == "infeasible" for each in plans)
    view = _view(result, unmet).model_copy(
        update={"charts": charts, "map": _map(plan.view.map, result)}
    )
    return result.model_copy(update={"view": view})


def _chosen(plan: Result, plans: list[Result]) -> Iterator[ChosenWork]:
    planned, years = {work["pipe"]: work["year"] for work in plan.rows("works")}, defaultdict(list)
    for work in (work for each in plans for work in each.rows("works")):
        years[work["pipe"]].append(work["year"])
    for pipe, found in years.items():
        yield ChosenWork(
            pipe=pipe,
            chosen_percent=100 * len(found) / len(plans),
            planned_year=planned.get(pipe),
            earliest=min(found),
            latest=max(found),
        )


def _map(plan: Map | None, result: Spread) -> Map | None:
    if plan is None or not result.replans:
        return None
    chosen = {work.pipe: work.chosen_percent for work in result.chosen_works}
    values = np.array([chosen.get(name, np.nan) for name in plan.ids])
    layer = Layer.of(
        "Chosen in % of the new plans", values, [30, 60, _ALMOST_ALWAYS], other="never"
    )
    return plan.model_copy(update={"layers": (layer,), "years": ()})


def _view(result: Spread, unmet: int) -> View:
    (cost, saving, breaks, _), unit, main = result.percentiles, result.currency, result.influence[0]
    sure = sum(work.chosen_percent >= _ALMOST_ALWAYS for work in result.chosen_works)
    between = f"{briefly(cost.p10)} and {briefly(cost.p90)} {unit}"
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
        "Matters most": f"{main.input}: {main.cost_share_percent:.0f} % of the cost's variance",
    }
    tiles = [
        ("Median cost", f"{briefly(cost.p50)} {unit}", f"in 8 draws of 10, between {between}"),
        (
            "Saving against repair only",
            f"{briefly(saving.p50)} {unit}",
            f"in 9 draws of 10, at least {briefly(saving.p10)}",
        ),
        (
            "Matters most",
            main.input.capitalize(),
            f"{main.cost_share_percent:.0f} % of the cost's variance",
        ),
    ]
    if result.replans:
        often = f"chosen in at least {_ALMOST_ALWAYS} % of {count(result.replans, 'new plan')}"
        facts["Sure works"] = (
            f"{count(sure, 'pipe')}, {often}"
            + f"; {unmet} of those plans break limits" * bool(unmet)
        )
        tiles.append(("Sure works", count(sure, "pipe"), often))
    number, text = Column.number, Column.text
    years = (
        Column(key=key, heading=key.replace("_year", "").title(), style="whole")
        for key in ("planned_year", "earliest", "latest")
    )
    tables = (
        TableView(
            field="chosen_works",
            title="Works by how often they are chosen",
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
