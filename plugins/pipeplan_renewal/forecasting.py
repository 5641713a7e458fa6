"""Works out a forecast, and describes it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import (
    Analysis,
    Column,
    Context,
    Figure,
    Floats,
    Record,
    Result,
    TableView,
    View,
    count,
)
from pipeplan_renewal.backtest import Ranking, Score, score
from pipeplan_renewal.ranges import Ranges, expected, simulate
from pipeplan_renewal.register import Register

if TYPE_CHECKING:
    from pipeplan_renewal.forecast import ForecastStudy


class PipeForecast(Record):
    pipe: str
    breaks_per_year: float
    low: float | None
    high: float | None
    past_breaks: int
    material: str
    installed: int
    diameter_mm: float
    length_m: float
    filled: str | None


class YearForecast(Record):
    year: int
    breaks: float
    low: float | None
    high: float | None


class MaterialForecast(Record):
    material: str
    km: float
    past_breaks: int
    breaks_per_100_km: float


class ForecastResult(Result):
    pipes: tuple[PipeForecast, ...]
    years: tuple[YearForecast, ...]
    materials: tuple[MaterialForecast, ...]
    backtest: Score | None
    rankings: tuple[Ranking, ...]


class Forecasting(Analysis):
    def __init__(
        self, study: "ForecastStudy", register: Register, years: range, context: Context
    ) -> None:
        self._study, self._register, self._years, self._context = study, register, years, context
        self._pipes = pipes = register.pipes
        self._law = study.breakage.law(pipes, context)
        self._breaks = expected(self._law, pipes, years)
        self._past = np.bincount(
            pipes.log.pipe if pipes.log else np.zeros(0, int), minlength=len(pipes)
        )
        late = pipes.ids[pipes.installed > years[0]]
        context.note(
            pipes.table.file, "pipe", f"laid after {years[0]}", late, "no breaks until then"
        )

    def result(self) -> ForecastResult:
        study, pipes, context = self._study, self._pipes, self._context
        context.progress("Working out the ranges")
        ranges = simulate(self._law, pipes, self._years, np.ones(len(pipes), bool))
        if ranges is None:
            context.warn(f"The breakage model '{study.breakage.name}' gives no ranges.")
        backtest = None
        if study.backtest:
            context.progress("Backtesting")
            backtest = score(study, self._register, context)
        low, high = ranges.by_year if ranges else [[None] * len(self._years)] * 2
        result = ForecastResult(
            pipes=tuple(self._by_pipe(ranges)),
            years=tuple(
                YearForecast(year=year, breaks=self._breaks[:, t].sum(), low=low[t], high=high[t])
                for t, year in enumerate(self._years)
            ),
            materials=tuple(sorted(self._by_material(self._breaks[:, 0]), key=lambda row: -row.km)),
            backtest=backtest,
            rankings=backtest.rankings if backtest else (),
        )
        return result.model_copy(update={"view": self._view(result)})

    def _by_pipe(self, ranges: Ranges | None) -> Iterator[PipeForecast]:
        pipes, rate = self._pipes, self._breaks[:, 0]
        for i in np.argsort(-rate, kind="stable").tolist():
            yield PipeForecast(
                pipe=pipes.ids[i],
                breaks_per_year=rate[i],
                low=float(ranges.rate[0, i]) if ranges else None,
                high=float(ranges.rate[1, i]) if ranges else None,
                past_breaks=int(self._past[i]),
                material=pipes.material[i],
                installed=int(pipes.installed[i]),
                diameter_mm=round(float(pipes.diameter_mm[i]), 3),
                length_m=round(float(pipes.length_m[i]), 3),
                filled=self._register.filled[i] or None,
            )

    def _by_material(self, rate: Floats) -> Iterator[MaterialForecast]:
        for name in np.unique(self._pipes.material):
            these = self._pipes.material == name
            km, past = self._pipes.length_m[these].sum() / 1000, int(self._past[these].sum())
            yield MaterialForecast(
                material=name,
                km=km,
                past_breaks=past,
                breaks_per_100_km=100 * rate[these].sum() / km,
            )

    def _view(self, result: ForecastResult) -> View:
        def within(low: float | None, high: float | None) -> str:
            return "" if low is None else f" (90 % range {low:,.0f} to {high:,.0f})"

        log, ends = self._pipes.log, dict.fromkeys([result.years[0], result.years[-1]])
        records = (
            f"{count(len(log.pipe), 'break')} from {log.since} to {log.until}"
            if log
            else "no records"
        )
        size = f"{count(len(self._pipes), 'pipe')}, {self._pipes.length_m.sum() / 1000:,.0f} km"
        facts = [("Based on", f"{size}; {records}")]
        facts += [(f"Breaks in {y.year}", f"{y.breaks:,.1f}{within(y.low, y.high)}") for y in ends]
        if test := result.backtest:
            ours, age, past = (ranking.top_10 for ranking in test.rankings)
            facts += [
                (
                    "Backtest",
                    f"trained to {test.train[1]}, it forecast {test.forecast_breaks:,.0f} breaks"
                    f"{within(test.low, test.high)} for {test.test[0]} to {test.test[1]}; there "
                    f"were {test.actual_breaks:,}",
                ),
                (
                    "Its top 10 % of length",
                    f"had {ours:.0f} % of them, against {age:.0f} % by age and {past:.0f} % by "
                    "past breaks",
                ),
            ]
        number = Column.number
        material, seen = Column(key="material", heading="Material"), number("past_breaks", "Past")
        tables = {
            ("materials", f"By material, {self._years[0]}"): (
                material,
                number("km", "km", 1),
                seen,
                number("breaks_per_100_km", "Breaks per 100 km", 1),
            ),
            ("pipes", f"Likeliest to break in {self._years[0]}"): (
                Column(key="pipe", heading="Pipe"),
                material,
                Column(key="installed", heading="Laid", style="whole"),
                number("length_m", "Length m"),
                seen,
                *(
                    number(key, heading, 3)
                    for key, heading in (
                        ("breaks_per_year", "Breaks"),
                        ("low", "Low"),
                        ("high", "High"),
                    )
                ),
                Column(key="filled", heading="Filled"),
            ),
            ("years", "By year"): (
                Column(key="year", heading="Year", style="whole"),
                number("breaks", "Breaks", 1),
                number("low", "Low"),
                number("high", "High"),
            ),
            ("rankings", "Backtest: % of breaks on the top share of length"): (
                Column(key="ranking", heading="Ranked by"),
                *(number(f"top_{top}", f"Top {top} %") for top in (5, 10, 20)),
            ),
        }
        return View(
            facts=tuple(facts),
            figures=tuple(
                Figure(label=f"Breaks in {year.year}", value=year.breaks) for year in ends
            ),
            tables=tuple(
                TableView(
                    field=field, title=title, columns=columns, most=None if field == "years" else 10
                )
                for (field, title), columns in tables.items()
            ),
            main_table="pipes",
            compared=("pipe", "breaks_per_year"),
        )
