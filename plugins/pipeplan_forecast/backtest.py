"""Scores a break model on years that it has not seen, beside two rules of thumb."""

from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator

from pipeplan import (
    BreakageModel,
    Context,
    Fault,
    Floats,
    InputError,
    Record,
    Register,
    Settings,
    Year,
    refuse,
)
from pipeplan_forecast.ranges import expected, simulate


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


class Ranking(Record):
    """Percent of the test years' breaks on the top 5, 10 and 20 % of length."""

    ranking: str
    top_5: float
    top_10: float
    top_20: float
    curve: tuple[float, ...]  # at every 2 % of length, from 0


class Score(Record):
    train: tuple[int, int]
    test: tuple[int, int]
    pipes: int
    actual_breaks: int
    forecast_breaks: float
    low: float | None
    high: float | None
    rankings: tuple[Ranking, ...]


def score(
    breakage: BreakageModel, backtest: Backtest, register: Register, context: Context
) -> Score:
    """Only pipes dated within the training years or before are scored: the model knew no others."""
    assert register.pipes.log is not None
    (since, until) = backtest.train
    (first, last) = backtest.test
    log = register.pipes.log
    seen = (since <= log.year) & (log.year <= until)
    pipes = replace(register.pipes, log=log.between(since, until))
    known = (pipes.installed <= until) & (np.char.find(register.filled, "installed") < 0)
    later = log.pipe[(first <= log.year) & (log.year <= last)]
    actual = np.bincount(later, minlength=len(pipes))[known].astype(float)
    if not actual.any():
        raise InputError(
            Fault("no pipe broke in the test years", "Choose others.", key="backtest.test")
        )
    quiet = Context(registry=context.registry)  # its doubts are about fewer records than there are
    law, years = breakage.law(pipes, quiet), range(first, last + 1)
    recorded = np.where(np.array(years) == log.until, log.last_year_share, 1.0)
    forecast, length = (expected(law, pipes, years) @ recorded)[known], pipes.length_m[known]
    scores: dict[str, Floats] = {
        "forecast": forecast / length,
        "age": -pipes.installed[known].astype(float),
        "past breaks": np.bincount(log.pipe[seen], minlength=len(pipes))[known] / length,
    }
    ranges = simulate(law, pipes, years, known, recorded)
    return Score(
        train=(since, until),
        test=(first, last),
        pipes=int(known.sum()),
        actual_breaks=int(actual.sum()),
        forecast_breaks=forecast.sum(),
        low=ranges.total[0] if ranges else None,
        high=ranges.total[1] if ranges else None,
        rankings=tuple(
            Ranking(
                ranking=name,
                curve=tuple(caught(rank, length, actual, top) for top in range(0, 101, 2)),
                **{f"top_{top}": caught(rank, length, actual, top) for top in (5, 10, 20)},
            )
            for name, rank in scores.items()
        ),
    )


def caught(rank: Floats, length: Floats, breaks: Floats, top_percent: float) -> float:
    """Percent of breaks on the highest-ranked length. Pipes that tie count in proportion."""
    tie = np.unique(-rank, return_inverse=True)[1]
    along, found = (
        np.append(0, np.cumsum(np.bincount(tie, x))) / x.sum() for x in (length, breaks)
    )
    return float(100 * np.interp(top_percent / 100, along, found))
