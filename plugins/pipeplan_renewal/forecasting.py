"""Works out a forecast, and describes it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from pipeplan import (
    Analysis,
    Context,
    Floats,
)
from pipeplan_renewal.backtest import score
from pipeplan_renewal.forecast_result import (
    ForecastResult,
    MaterialForecast,
    PipeForecast,
    YearForecast,
)
from pipeplan_renewal.forecast_view import view_of
from pipeplan_renewal.ranges import Ranges, expected, simulate
from pipeplan_renewal.register import Register

if TYPE_CHECKING:
    from pipeplan_renewal.forecast import ForecastStudy


class Forecasting(Analysis):
    def __init__(
        self, study: "ForecastStudy", register: Register, years: range, context: Context
    ) -> None:
        self._study, self._register, self._years, self._context = study, register, years, context
        self._pipes = pipes = register.pipes
        self._law = study.breakage.law(pipes, context)
        ages = pipes.age[:, None] + np.arange(2)
        context.vetted(study.breakage, "breaks", self._law(pipes, ages), ages.shape)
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
        return result.model_copy(update={"view": view_of(result, self._register)})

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
