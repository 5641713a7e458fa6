"""The forecast study: how many breaks to expect, and on which pipes."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pipeplan import (
    Analysis,
    BreakageModel,
    BreakRecords,
    Chosen,
    Context,
    Fault,
    RegisterFile,
    RetiredFile,
    StudyKind,
    Year,
    read_register,
)
from pipeplan_forecast.analysis import Forecast
from pipeplan_forecast.backtest import Backtest
from pipeplan_forecast.template import start_forecast

LONGEST_HORIZON = 150


class ForecastStudy(StudyKind):
    """How many breaks to expect, and on which pipes."""

    name = "forecast"

    pipes: RegisterFile
    """The pipe register."""
    breaks: BreakRecords = None
    """The break records. Without them, published rates stand in."""
    retired: RetiredFile = None
    """Pipes taken out of service, whose years and breaks still teach the `fitted` model: a table
    of `id`, `installed`, `retired`, `material`, `diameter_mm` and `length_m`."""
    breakage: Annotated[
        BreakageModel,
        Chosen("model", default="fitted"),
        Field(default_factory=dict, validate_default=True),
    ]
    start: Year | None = None
    """The first year to forecast. By default, the year after the records end, or else next year."""
    years: Annotated[int, Field(ge=1, le=LONGEST_HORIZON)] = 10
    """How many years to give totals for."""
    backtest: Backtest | None = None
    """Score the model on years that it has not seen."""

    def build(self, context: Context) -> Analysis:
        register = read_register(self.pipes, context, breaks=self.breaks, retired=self.retired)
        context.stop_on_faults()
        log, test = register.pipes.log, self.backtest
        if test and not (log and log.since <= test.train[0] and test.test[1] <= log.until):
            remedy = f"Use years from {log.since} to {log.until}." if log else "Add [breaks]."
            context.faults.append(Fault("the records do not cover it", remedy, key="backtest"))
        start = self.start or 1 + (log.until if log else datetime.date.today().year)
        age = np.maximum(start - register.pipes.installed, 0.0)
        register = replace(register, pipes=replace(register.pipes, age=age))
        years = range(start, start + self.years)
        return Forecast(self.breakage, self.backtest, register, years, context)

    def register_column(self, header: str, context: Context) -> dict[str, str]:
        pipes = read_register(self.pipes, context).pipes
        cells = pipes.table.ids(pipes.table.use(header, "pipes"))
        return dict(zip(pipes.ids.tolist(), cells, strict=True))

    @classmethod
    def check_files(cls, sections: Mapping[str, Any], context: Context) -> None:
        if "pipes" in sections:
            breaks, retired = sections.get("breaks"), sections.get("retired")
            read_register(sections["pipes"], context, breaks=breaks, retired=retired)

    @classmethod
    def template(cls, context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
        return start_forecast(context, given)
