"""Counts the recorded breaks that a past plan, and its rivals, would have avoided."""

import numpy as np

from pipeplan import Bools, Record
from pipeplan_renewal.features.hindsight.records import LaterBreaks
from pipeplan_renewal.model.parts import mains_of
from pipeplan_renewal.model.paths import Paths, split
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.planning.ranked import age_ranked, oldest_ranked, past_breaks_ranked

_DEVIATIONS = 2  # chance gives a larger difference about 1 time in 20


class Outcome(Record):
    name: str  # plan, oldest-first or past-breaks
    spend: float  # in the years whose works can be judged, as is the length
    length_km: float
    breaks_avoided: int
    within_chance: bool | None  # its difference from the plan's


class Period(Record):
    since: int
    until: int  # the last year of the breaks that are judged; of the works, the one before
    breaks_known: int  # to the plan
    breaks_judged: int
    breaks_not_judged: int  # on mains that were laid since, or that the study leaves out


def hindsight_of(
    model: RenewalModel, plan: Paths, later: LaterBreaks
) -> tuple[tuple[Outcome, ...], Period]:
    (mains, main), start = mains_of(model.pipes), model.calendar.start
    assert mains.log is not None
    known = np.bincount(mains.log.pipe, minlength=len(mains))[main] / np.bincount(main)[main]
    years = later.last_year - start  # a work in the last can avoid none
    money = model.by_year("spend", model.outlook(plan)) * (np.arange(model.years) < years)

    def avoided(paths: Paths) -> Bools:
        first = paths.first[later.pipe]
        return np.asarray((first > 0) & (split(first, model.years)[1] < later.year))

    def outcome(name: str, paths: Paths) -> Outcome:
        # One main's breaks come together, so chance is judged by the main.
        ahead = np.bincount(main[later.pipe], avoided(plan).astype(float) - avoided(paths))
        is_chance = bool(abs(ahead.sum()) <= _DEVIATIONS * np.sqrt(ahead @ ahead))
        return Outcome(
            name=name,
            spend=model.by_year("spend", model.outlook(paths))[:years].sum(),
            length_km=model.pipes.length_m[paths.works.pipe[paths.works.year < years]].sum() / 1000,
            breaks_avoided=int(avoided(paths).sum()),
            within_chance=None if paths is plan else is_chance,
        )

    # "Oldest" may mean either, so the plan is set beside the one that did better.
    oldest = oldest_ranked(model, money), age_ranked(model, money)
    outcomes = (
        outcome("plan", plan),
        outcome("oldest-first", max(oldest, key=lambda paths: avoided(paths).sum())),
        outcome("past-breaks", past_breaks_ranked(model, money, known)),
    )
    return outcomes, Period(
        since=start,
        until=later.last_year,
        breaks_known=len(mains.log.pipe),
        breaks_judged=len(later.pipe),
        breaks_not_judged=later.unjudged,
    )
