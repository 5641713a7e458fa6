"""One target as linear rows: a row for each zone and year in which it holds."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.model.curves import SINCE_WORK, Curve, Effect
from pipeplan_renewal.model.indicators import Tally, Zones
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.targets import Target


class TargetRows:
    def __init__(self, target: Target, model: RenewalModel, first_row: int) -> None:
        self.target, self._projects, holds = target, model.projects, target.holds
        self.keys = [target.row_key(zone, year) for zone, year in np.argwhere(holds).tolist()]
        untouched = target.tally.by_zone(model.outlook(model.repair_only()), target.zones)
        self.untouched = target.sign * untouched[holds]
        self._today = untouched[:, :1]
        self.upper = target.sign * target.limit[holds] - self.untouched
        self.tolerance, self.weight = target.tolerance[holds] / 2, target.weight[holds]
        # These have a first row for the pipes in no zone.
        self._row = np.full((1 + len(holds), model.years), -1)
        self._row[1:][holds] = first_row + np.arange(len(self.keys))
        self._scale = np.vstack([[0], target.sign / target.tally.divisors(target.zones)])
        self.curves = curves_of(target.tally, model)

    def upper_for_sample(self, sampled: Bools, every: int, model: RenewalModel) -> Floats:
        """Its share of the room that there is today, less what its own ageing takes."""
        target, pipes = self.target, np.flatnonzero(sampled)
        zones = Zones(target.zones.of[pipes], target.zones.names)
        own = sum(
            (zones.sum(curve.old[pipes, : model.years]) for curve in self.curves), 0 * self._today
        )
        ageing = (own - own[:, :1]) / target.tally.divisors(target.zones)
        return np.asarray(
            target.sign * ((target.limit - self._today) / every - ageing)[target.holds]
        )

    def tariff(self, prices: Floats) -> Floats:
        """(1 + zones) × years: the price of one unit of a pipe's part."""
        return np.asarray(np.where(self._row >= 0, prices[self._row], 0) * self._scale)

    def in_rows(self, pipe: Ints, year: Ints, amount: Floats) -> tuple[Ints, Ints, Floats]:
        """Those of these amounts that count: their places, their rows, and what they add there."""
        zone = 1 + self.target.zones.of[pipe]
        row = self._row[zone, year]
        place = np.flatnonzero((row >= 0) & (amount != 0))
        return place, row[place], amount[place] * self._scale[zone[place], 0]

    def uses(self, paths: Paths, pipes: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
        """What these pipes' paths add to the rows, in parts: a path, a row and an amount each."""
        tally, (path, intervention, year) = self.target.tally, paths.works
        parts = []
        if tally.per_work is not None:
            parts.append((path, year, tally.of_works(pipes[path], intervention, year)))
        if tally.counts_set_up and self._projects.fee:
            parts.append(
                (path, year, self._projects.own_fees(paths.works._replace(pipe=pipes[path])))
            )
        for curve in self.curves:
            change = curve.under(paths, pipes) - curve.old[pipes, : paths.years]
            changed, when = np.nonzero(change)
            parts.append((changed, when, change[changed, when]))
        for path, year, amount in parts:
            place, row, use = self.in_rows(pipes[path], year, amount)
            yield path[place], row, use


def curves_of(tally: Tally, model: RenewalModel) -> list[Curve]:
    """Its parts that follow from a pipe's latest work. They are made once."""
    if not tally.curves:
        tally.curves.extend(_curves_of(tally, model))
    return tally.curves


def _curves_of(tally: Tally, model: RenewalModel) -> Iterator[Curve]:
    if tally.per_break is not None:
        yield model.breaks.times(tally.per_break)
    if tally.of_year is None:
        return
    lifetimes, years, after = model.lifetimes, model.years, []
    for number, each in enumerate(model.interventions):
        if each.renews:
            after.append(Effect(tally.of_year(lifetimes.after(number, 0, years)), SINCE_WORK))
            continue
        # A treated pipe's condition depends both on the year and on the years since.
        span, suited = max(min(each.lasts + 1, years), 2), np.flatnonzero(each.suits)
        table = np.zeros((max(len(suited), 1), years, span))
        for year in range(years):
            table[: len(suited), year] = tally.of_year(lifetimes.after(number, year, span))[suited]
        row = np.maximum(np.cumsum(each.suits) - 1, 0)
        after.append(Effect(table.reshape(len(table), -1), span, each.lasts, row))
    yield Curve(tally.of_year(lifetimes.under(model.repair_only())), after)
