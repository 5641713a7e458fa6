"""The tables and charts of a plan's indicators, and of the renewal need."""

from collections.abc import Iterable, Iterator

import numpy as np

from pipeplan import Chart, Column, TableView
from pipeplan_renewal.answers.indicator_tables import ByYear, is_activity, key_of, plans_of
from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.model.limits import BREAK_TARGET, Limit
from pipeplan_renewal.model.renewal_model import RenewalModel

LONG_HORIZON = 30  # years; a longer one is summed up by decade
_IN_BRIEF = ("spend", "renewal_rate", "breaks", "customer_minutes", "backlog_km", "ivi")


def _columns(model: RenewalModel, names: Iterable[str]) -> Iterator[Column]:
    for name in names:
        if indicator := model.indicators.get(name):
            yield Column.number(key_of(name), indicator.heading, indicator.decimals)


def indicator_tables(result: RenewalResult, model: RenewalModel) -> Iterator[TableView]:
    plan, year = Column.text("plan", "Plan"), Column(key="year", heading="Year", style="whole")
    need = Column(key="capital_cost", heading="Cost", style="money")
    yield TableView(
        field="need",
        title="Renewal need",
        columns=(year, need, Column.number("length_km", "Length km", 2)),
        most=0,
    )
    yield TableView(
        field="indicators_by_year",
        title="Indicators, by plan and year",
        columns=(plan, year, *_columns(model, model.indicators)),
        most=0,
    )
    brief = tuple(_columns(model, [*_IN_BRIEF, *model.added_indicators]))
    yield TableView(
        field="indicators_by_plan",
        title=f"Beside other ways to plan: works a year, and the state in {model.calendar[-1]}",
        columns=(plan, *brief),
        most=None if model.rules.several_works or result.need or model.customers else 0,
    )
    if model.years > LONG_HORIZON:
        needed = [Column.number("need", "Renewal need")] if result.need else []
        yield TableView(
            field="indicators_by_decade",
            title="By decade: works a year, and the state at its end",
            columns=(Column.text("period", "Years"), *needed, *brief),
        )


def added_figures(result: RenewalResult, model: RenewalModel) -> dict[str, float]:
    """For comparing runs by the indicators that the study or a plugin added."""
    figures = {}
    for name in model.added_indicators:
        indicator, values = model.indicators[name], [year.indicators[name] for year in result.years]
        if is_activity(indicator):
            figures[f"{indicator.heading}, mean"] = sum(values) / len(values)
            figures[f"{indicator.heading}, peak"] = max(values)
        else:
            figures[f"{indicator.heading} at the end"] = values[-1]
    return figures


def need_chart(result: RenewalResult, budget: list[float | None]) -> Chart:
    years, ahead = [each.year for each in result.years], [each.year for each in result.need]
    return Chart.of(
        "Renewal need, as service lives end",
        "Year",
        result.currency or "",
        ("this plan", years, [each.spend for each in result.years], "bars"),
        ("need", ahead, [each.capital_cost for each in result.need], "line"),
        ("average need", ahead, [result.level_need] * len(ahead), "line"),
        ("budget", years, budget, "limit"),
    )


def indicator_charts(result: RenewalResult, model: RenewalModel) -> Iterator[Chart]:
    """Of those with a target, of the service, of the network's condition, and any added."""
    targets = [each for each in model.targets if each.key != BREAK_TARGET]
    plans, years = plans_of(result), model.calendar
    always = ("customer_minutes", "backlog_km", "ivi", *model.added_indicators)
    for name in dict.fromkeys([*(each.indicator for each in targets), *always]):
        if name not in model.indicators or name in ("spend", "breaks"):  # those have their own
            continue
        heading = model.indicators[name].heading
        yield Chart.of(
            heading,
            "Year",
            heading,
            *((plan, years, values[name], "line") for plan, values in _in_turn(plans)),
            *((label, years, limit, "limit") for label, limit in limits_on(name, model)),
        )


def _in_turn(plans: dict[str, ByYear]) -> list[tuple[str, ByYear]]:
    """As in the chart of breaks, so that each plan keeps its colour."""
    own, *baselines = plans.items()
    return [own, *baselines[::-1]]


def limits_on(indicator: str, model: RenewalModel) -> Iterator[tuple[str, list[float | None]]]:
    """Those on the whole network: a zone's limit says nothing of the total."""
    for target in model.targets:
        if target.indicator == indicator and target.zones.column is None:
            yield limit_line(target, 0)


def limit_line(target: Limit, zone: int) -> tuple[str, list[float | None]]:
    """Its name in a chart, and its value in each year."""
    limit = [None if np.isnan(each) else each for each in target.limit[zone].tolist()]
    return "target" if target.sign > 0 else "least allowed", limit
