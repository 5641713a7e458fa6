"""The network as it is today."""

import numpy as np

from pipeplan import Bools, Floats
from pipeplan_renewal.model.parts import mains_of
from pipeplan_renewal.model.renewal_model import RenewalModel


class Mains:
    """Totals in the first year, before any works, of those that the study does not leave out."""

    def __init__(self, model: RenewalModel, among: Bools | bool = True) -> None:
        self.counted = counted = ~model.choices.excluded & among
        km, life = model.pipes.length_m[counted] / 1000, model.lifetimes.service_life
        self.km = float(km.sum())
        self.mean_age = float(model.pipes.age[counted] @ km / (self.km or 1))
        self.replacement_cost = float(model.replacement_cost[counted].sum())
        self.breaks = float(model.breaks.old[counted, 0].sum())
        self.customers = float(model.customers.served[counted].sum()) if model.customers else 0
        self.backlog_km: float | None = None
        if life is not None:
            self.backlog_km = float(km[(model.lifetimes.age > life)[counted]].sum())


def of_the_average_break(model: RenewalModel, by_pipe: Floats) -> float:
    breaks = model.breaks.old[:, 0]
    return float(breaks @ by_pipe / (breaks.sum() or 1))


def recorded_breaks(model: RenewalModel) -> dict[int, int]:
    """By whole year on record: the breaks of the mains that the study counts."""
    mains, main = mains_of(model.pipes)
    if (log := mains.log) is None:
        return {}
    counted = np.isin(log.pipe, main[~model.choices.excluded])
    breaks = np.bincount(log.year[counted] - log.since, minlength=log.until + 1 - log.since)
    years = range(log.since, log.until + (log.last_year_share >= 1))
    return dict(zip(years, breaks.tolist(), strict=False))
