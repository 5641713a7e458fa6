"""The sentences, charts, map and tables that sum up a forecast."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Chart, Column, Figure, Layer, Map, Register, TableView, View
from pipeplan.wording import count
from pipeplan_forecast.result import ForecastResult


def view_of(result: ForecastResult, register: Register) -> View:
    pipes, log, first = register.pipes, register.pipes.log, result.years[0]
    records = (
        f"{count(len(log.pipe), 'break')} from {log.since} to {log.until}" if log else "no records"
    )
    size = f"{count(len(pipes), 'pipe')}, {pipes.length_m.sum() / 1000:,.0f} km"
    ends = dict.fromkeys([first, result.years[-1]])
    facts = [("Based on", f"{size}; {records}")]
    facts += [(f"Breaks in {y.year}", f"{y.breaks:,.1f}{_within(y.low, y.high)}") for y in ends]
    tiles = [
        (f"Breaks in {y.year}", f"{y.breaks:,.0f}", _within(y.low, y.high).strip(" ()"))
        for y in ends
    ]
    if result.track_record:
        facts.append(("The forecast", result.track_record.summary))
    if test := result.backtest:
        ours, age, past = (ranking.top_10 for ranking in test.rankings)
        against = f"against {age:.0f} % by age and {past:.0f} % by past breaks"
        forecast = f"{test.forecast_breaks:,.0f} breaks{_within(test.low, test.high)}"
        outcome = f"for {test.test[0]} to {test.test[1]}; there were {test.actual_breaks:,}"
        error = (test.forecast_breaks / test.actual_breaks - 1) * 100
        unseen = "its error in the total, on years that it had not seen"
        facts += [
            ("Backtest", f"trained to {test.train[1]}, it forecast {forecast} {outcome}"),
            ("Its top 10 % of length", f"had {ours:.0f} % of them, {against}"),
        ]
        tiles += [
            ("Caught on the top 10 % of length", f"{ours:.0f} %", f"of later breaks, {against}"),
            ("How sure", f"{error:+.0f} %", unseen),
        ]
    worst = max(result.materials, key=lambda row: row.km * row.breaks_per_100_km)
    share = worst.km * worst.breaks_per_100_km / (first.breaks or 1)
    return View(
        headline=(
            f"Expect about {first.breaks:,.0f} breaks in {first.year}, {share:.0f} % of them on "
            f"{worst.material} mains."
        ),
        tiles=tuple(tiles),
        facts=tuple(facts),
        figures=tuple(Figure(label=f"Breaks in {year.year}", value=year.breaks) for year in ends),
        charts=tuple(_charts(result)),
        map=_map(result, register),
        tables=tuple(_tables(first.year)),
        main_table="pipes",
        compared=("pipe", "breaks_per_year"),
    )


def _within(low: float | None, high: float | None) -> str:
    return "" if low is None else f" (90 % range {low:,.0f} to {high:,.0f})"


def _charts(result: ForecastResult) -> Iterator[Chart]:
    if result.rankings:
        yield Chart.of(
            "Backtest: breaks caught, by ranking",
            "% of length, the highest ranked first",
            "% of breaks",
            *((each.ranking, range(0, 101, 2), each.curve, "line") for each in result.rankings),
            ("chance", (0, 100), (0, 100), "limit"),
        )
    if trials := result.track_record.trials if result.track_record else ():
        made = [each.made_after for each in trials]
        yield Chart.of(
            f"Past forecasts of the next {trials[0].years} years' breaks",
            "Made at the end of",
            "Breaks",
            ("recorded", made, [each.actual for each in trials], "line"),
            ("forecast", made, [each.breaks for each in trials], "line"),
            ("95th percentile", made, [each.high for each in trials], "limit"),
            ("5th percentile", made, [each.low for each in trials], "limit"),
        )
    years = [each.year for each in result.years]
    yield Chart.of(
        "Breaks a year, with no works",
        "Year",
        "Breaks",
        ("expected", years, [each.breaks for each in result.years], "line"),
        ("95th percentile", years, [each.high for each in result.years], "limit"),
        ("5th percentile", years, [each.low for each in result.years], "limit"),
    )


def _map(result: ForecastResult, register: Register) -> Map | None:
    table, ids = register.pipes.table, register.pipes.ids.tolist()
    if not table.has_lines:
        return None
    by_pipe = {row.pipe: row.breaks_per_year for row in result.pipes}
    rate = np.array([by_pipe[name] for name in ids]) / register.pipes.length_m * 1e5
    layer = Layer.of("Breaks per 100 km a year", rate, [2, 5, 15, 50])
    return Map(ids=tuple(ids), shapes=tuple(table.shapes()), layers=(layer,), crs=table.crs)


def _tables(year: int) -> Iterator[TableView]:
    number, text = Column.number, Column.text
    material, past = text("material", "Material"), number("past_breaks", "Past")
    by_material = (
        material,
        number("km", "km", 1),
        past,
        number("breaks_per_100_km", "Breaks per 100 km", 1),
    )
    yield TableView(field="materials", title=f"By material, {year}", columns=by_material, most=10)
    about = (
        text("pipe", "Pipe"),
        material,
        Column(key="installed", heading="Laid", style="whole"),
        number("length_m", "Length m"),
    )
    rates = (
        number("breaks_per_year", "Breaks", 3),
        number("low", "Low", 3),
        number("high", "High", 3),
    )
    columns = *about, past, *rates, text("filled", "Filled")
    yield TableView(
        field="pipes", title=f"Likeliest to break in {year}", columns=columns, most=10, item="pipe"
    )
    by_year = (
        Column(key="year", heading="Year", style="whole"),
        number("breaks", "Breaks", 1),
        number("low", "Low"),
        number("high", "High"),
    )
    yield TableView(field="years", title="By year", columns=by_year)
    tops = (
        text("ranking", "Ranked by"),
        *(number(f"top_{top}", f"Top {top} %") for top in (5, 10, 20)),
    )
    yield TableView(
        field="rankings", title="Backtest: % of breaks on the top share of length", columns=tops
    )
