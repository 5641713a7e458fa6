"""Works out a forecast, and describes it."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Analysis, BreakageModel, Context, DriftingLaw, Floats, Register, Result
from pipeplan_forecast.backtest import Backtest, score
from pipeplan_forecast.ranges import Ranges, expected, simulate
from pipeplan_forecast.result import ForecastResult, MaterialForecast, PipeForecast, YearForecast
from pipeplan_forecast.view import view_of


class Forecast(Analysis):
    def __init__(
        self,
        breakage: BreakageModel,
        backtest: Backtest | None,
        register: Register,
        years: range,
        context: Context,
    ) -> None:
        self._breakage, self._backtest = breakage, backtest
        self._register, self._years, self._context = register, years, context
        self._pipes = pipes = register.pipes
        self._law = breakage.law(pipes, context)
        ages = pipes.age[:, None] + np.arange(2)
        context.vetted(breakage, "breaks", self._law(pipes, ages), ages.shape)
        self._breaks = expected(self._law, pipes, years)
        self._past = np.bincount(
            pipes.log.pipe if pipes.log else np.zeros(0, int), minlength=len(pipes)
        )
        late = pipes.ids[pipes.installed > years[0]]
        context.note(
            pipes.table.file, "pipe", f"laid after {years[0]}", late, "no breaks until then"
        )

    def result(self) -> Result:
        pipes, context, law = self._pipes, self._context, self._law
        context.progress("Working out the ranges")
        ranges = simulate(self._law, pipes, self._years, np.ones(len(pipes), bool))
        if ranges is None:
            context.warn(f"The breakage model '{self._breakage.name}' gives no ranges.")
        backtest = None
        if self._backtest:
            context.progress("Backtesting")
            backtest = score(self._breakage, self._backtest, self._register, context)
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
            track_record=law.track_record() if isinstance(law, DriftingLaw) else None,
        )
        result = result.model_copy(update={"view": view_of(result, self._register)})
        return self._register.with_break_matches(result)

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
