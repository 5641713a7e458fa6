"""How the forecast would have done, had it been made at the end of each of the last years."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pipeplan import BreakLog, DriftingLaw, Ints, PastForecast, Pipes, TrackRecord

_AHEAD = 3  # years
_LEAST_YEARS, _LEAST_BREAKS = 5, 10  # to learn from
_MOST_TRIALS, _FEWEST_TRIALS = 16, 3
_PIPES_FITTED = 400_000  # in all the trials
_DRAWS = 4000


def track_record(
    pipes: Pipes, last_year: Ints, fitted_to: Callable[[Pipes], DriftingLaw]
) -> TrackRecord:
    """Each pipe is forecast up to its `last_year` in service."""
    if (log := pipes.log) is None:
        return TrackRecord(summary="untested, as there are no break records", trials=())
    last = log.until - _AHEAD - (log.last_year_share < 1)
    ends = [
        year
        for year in range(log.since + _LEAST_YEARS - 1, last + 1)
        if (log.year <= year).sum() >= _LEAST_BREAKS
    ]
    most = int(np.clip(_PIPES_FITTED // len(pipes), _FEWEST_TRIALS, _MOST_TRIALS))
    trials = tuple(_trial(pipes, last_year, log, end, fitted_to) for end in ends[-most:])
    return TrackRecord(summary=_summary(trials), trials=trials)


def _trial(
    pipes: Pipes,
    last_year: Ints,
    log: BreakLog,
    end: int,
    fitted_to: Callable[[Pipes], DriftingLaw],
) -> PastForecast:
    seen, known = log.year <= end, pipes.installed <= end
    then = replace(
        pipes, age=np.maximum(end + 1.0 - pipes.installed, 0), log=log.between(log.since, end)
    )
    law, random = fitted_to(then), np.random.default_rng(0)
    in_service = end + 1 + np.arange(_AHEAD) <= last_year[:, None]
    rates = law(then, then.age[:, None] + np.arange(_AHEAD)) * in_service
    by_year = (known * pipes.break_factor) @ rates
    means = law.year_factors(range(end + 1, end + 1 + _AHEAD), _DRAWS, random) @ by_year
    means *= random.gamma(seen.sum(), 1 / seen.sum(), _DRAWS)  # the records' own chance
    low, high = np.quantile(random.poisson(means), (0.05, 0.95))
    actual = ~seen & (log.year <= end + _AHEAD) & known[log.pipe]
    return PastForecast(
        made_after=end, years=_AHEAD, breaks=by_year.sum(), low=low, high=high, actual=actual.sum()
    )


def _summary(trials: tuple[PastForecast, ...]) -> str:
    actual = sum(each.actual for each in trials)
    if not actual:
        return (
            f"untested: that takes {_LEAST_YEARS + _AHEAD} years of records, with "
            f"{_LEAST_BREAKS} breaks before the last {_AHEAD} and some in them"
        )
    held = sum(each.low <= each.actual <= each.high for each in trials)
    bias = 100 * (sum(each.breaks for each in trials) / actual - 1)
    first, last = trials[0].made_after, trials[-1].made_after
    when = f"at the end of each year from {first} to {last}" if trials[1:] else f"after {last}"
    leaning = f"{abs(bias):.0f} % {'high' if bias > 0 else 'low'}" if abs(bias) >= 1 else "right"
    return (
        f"made {when}, its 90 % range would have held the next {_AHEAD} years' breaks in {held} "
        f"of {len(trials)} tries, and on average it would have been {leaning}"
    )
