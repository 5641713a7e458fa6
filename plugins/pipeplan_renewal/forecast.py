"""The forecast study: how many breaks to expect, and on which pipes."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from pipeplan import (
    Analysis,
    BreakageModel,
    Chosen,
    Columns,
    Context,
    Fault,
    Settings,
    StudyKind,
    refuse,
)
from pipeplan_renewal.break_log import BreakFile
from pipeplan_renewal.register import RegisterFile, read_register
from pipeplan_renewal.settings import LONGEST_HORIZON, Year


class Backtest(Settings):
    train: tuple[Year, Year]
    """The first and last year to learn from."""
    test: tuple[Year, Year]
    """The first and last year to score on."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.train[0] <= self.train[1] < self.test[0] <= self.test[1]:
            remedy = "Give [first, last] for each, with `test` after `train`."
            raise refuse("the years are out of order", remedy)
        return self


class ForecastStudy(StudyKind):
    """How many breaks to expect, and on which pipes."""

    name = "forecast"

    pipes: RegisterFile
    """The pipe register."""
    breaks: Annotated[BreakFile | None, Columns(("pipe", "date"))] = None
    """The break records. Without them, published rates stand in."""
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
        from pipeplan_renewal.forecasting import Forecasting

        register = read_register(self.pipes, context, breaks=self.breaks)
        context.stop_on_faults()
        log, test = register.pipes.log, self.backtest
        if test and not (log and log.since <= test.train[0] and test.test[1] <= log.until):
            remedy = f"Use years from {log.since} to {log.until}." if log else "Add [breaks]."
            context.faults.append(Fault("the records do not cover it", remedy, key="backtest"))
        start = self.start or 1 + (log.until if log else datetime.date.today().year)
        age = np.maximum(start - register.pipes.installed, 0.0)
        register = replace(register, pipes=replace(register.pipes, age=age))
        return Forecasting(self, register, range(start, start + self.years), context)

    @classmethod
    def check_files(cls, sections: Mapping[str, Any], context: Context) -> None:
        if "pipes" in sections:
            read_register(sections["pipes"], context, breaks=sections.get("breaks"))

    @classmethod
    def template(cls, context: Context, given: Mapping[str, Path]) -> dict[str, bytes]:
        from pipeplan_renewal.template import start_forecast

        return start_forecast(context, given)
