"""Limits as linear rows: one for each zone and year in which a limit holds.

A *cell* is one zone in one year. Each indicator's cells are counted once, however many limits
weigh them.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.model.indicators import Indicator, Zones
from pipeplan_renewal.model.limits import Limit, Term
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel


class LimitRows:
    """Arrays are by row. A row counts from repair only, so that it stays sparse."""

    def __init__(self, limits: Sequence[Limit], model: RenewalModel) -> None:
        self.limits, self._model = [each for each in limits if each.holds.any()], model
        untouched = model.outlook(model.repair_only())
        self._untouched = [each.values(untouched) for each in self.limits]
        self.keys = [
            limit.row_key(zone, year)
            for limit in self.limits
            for zone, year in np.argwhere(limit.holds).tolist()
        ]
        self.limit_key = np.repeat(
            [each.key for each in self.limits], [each.holds.sum() for each in self.limits]
        )
        signs = self._by_row([np.full(each.asked.shape, each.sign) for each in self.limits])
        self.untouched = signs * self._by_row(self._untouched)
        self.upper = signs * self._by_row([each.limit for each in self.limits]) - self.untouched
        self.tolerance = self._by_row([each.tolerance for each in self.limits]) / 2
        self.weight = self._by_row([each.weight for each in self.limits])
        counted: dict[tuple[str, str | None], IndicatorCells] = {}
        first_row = 0
        for limit in self.limits:
            for term in limit.terms:
                key = term.indicator.name, limit.zones.column
                if key not in counted:
                    counted[key] = IndicatorCells(term.indicator, limit.zones, model, len(signs))
                counted[key].weigh(limit, term, first_row)
            first_row += int(limit.holds.sum())
        self.indicators = list(counted.values())

    def _by_row(self, by_limit: list[Floats]) -> Floats:
        held = (values[each.holds] for values, each in zip(by_limit, self.limits, strict=True))
        return np.concatenate([np.zeros(0), *held])

    def upper_for_sample(self, sampled: Bools, every: int) -> Floats:
        """Its share of the room that there is today, less what its own ageing takes."""
        pipes, years, rooms = np.flatnonzero(sampled), self._model.years, []
        for limit, untouched in zip(self.limits, self._untouched, strict=True):
            zones = Zones(limit.zones.of[pipes], limit.zones.names)
            room = (limit.limit - untouched) / every
            for term in limit.terms:
                for curve in self._model.curves_of(term.indicator):
                    old = curve.old[:, :years]
                    lead = zones.sum(old[pipes]) - limit.zones.sum(old) / every
                    room -= term.weighted(lead - lead[:, :1]) / term.indicator.divisors(limit.zones)
            rooms.append(limit.sign * room)
        return self._by_row(rooms)


class IndicatorCells:
    """One indicator by one set of zones. The first cells are for the pipes in no zone."""

    def __init__(self, indicator: Indicator, zones: Zones, model: RenewalModel, rows: int) -> None:
        self.indicator, self.zones, self.curves = indicator, zones, model.curves_of(indicator)
        self._projects, self._years = model.projects, model.years
        self._weights: csr_array[Any] = csr_array(((1 + len(zones.names)) * model.years, rows))

    def weigh(self, limit: Limit, term: Term, first_row: int) -> None:
        zone, year = np.nonzero(limit.holds)
        by_year = (np.eye(self._years) if term.weights is None else term.weights)[year]
        by_year = by_year * limit.sign / self.indicator.divisors(self.zones)[zone]
        row, counted = np.nonzero(by_year)
        places = (1 + zone[row]) * self._years + counted, first_row + row
        self._weights = self._weights + csr_array(
            (by_year[row, counted], places), self._weights.shape
        )

    def tariff(self, prices: Floats) -> Floats:
        """(1 + zones) × years: the price of one unit of a pipe's part."""
        return np.asarray(self._weights @ prices).reshape(-1, self._years)

    def amounts(self, paths: Paths, pipes: Ints) -> tuple[Ints, Ints, Floats]:
        """What these pipes' paths add to repair only: a path, a year and an amount each."""
        path, _, year = paths.works
        works = paths.works._replace(pipe=pipes[path])
        parts = [(path[:0], year[:0], np.zeros(0))]
        if self.indicator.per_work is not None:
            parts.append((path, year, self.indicator.of_works(*works)))
        if self.indicator.counts_set_up and self._projects.fee:
            parts.append((path, year, self._projects.own_fees(works)))
        for curve in self.curves:
            change = curve.under(paths, pipes) - curve.old[pipes, : paths.years]
            changed, when = np.nonzero(change)
            parts.append((changed, when, change[changed, when]))
        path, year, amount = map(np.concatenate, zip(*parts, strict=True))
        return path, year, amount

    def in_rows(self, path: Ints, year: Ints, amount: Floats, pipes: Ints) -> "csr_array[Any]":
        """Paths × rows, where `pipes` is by path."""
        cell = (1 + self.zones.of[pipes[path]]) * self._years + year
        by_cell = coo_array((amount, (path, cell)), shape=(len(pipes), self._weights.shape[0]))
        return csr_array(by_cell.tocsr() @ self._weights)
