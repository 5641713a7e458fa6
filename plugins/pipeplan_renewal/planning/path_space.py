"""The model as paths under linear rows, for optimizers that price them.

The items are the pipes, then the shared projects.
"""

import copy
from itertools import compress
from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from pipeplan import Bools, Floats, Ints, PathSpace, Shortlist
from pipeplan_renewal.model.limits import BUDGET
from pipeplan_renewal.model.path_costs import fee_parts
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.pricing import path_pricing
from pipeplan_renewal.model.pricing.path_graph import (
    CurvePart,
    Entries,
    Graph,
    Tariff,
    WorkPart,
    graph_of,
)
from pipeplan_renewal.model.pricing.path_kernel import Blocks, Request
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.ruled_out import ruled_out
from pipeplan_renewal.planning.cohort_model import cohort_model
from pipeplan_renewal.planning.cohorts import cohorts_of
from pipeplan_renewal.planning.limit_rows import LimitRows
from pipeplan_renewal.pressure.rows import LinearPressure

_BATCH = 2_000_000  # paths × years at a time


class RenewalSpace(PathSpace):
    def __init__(self, model: RenewalModel) -> None:
        self._model, projects = model, model.projects
        self._rows = rows = LimitRows(model.limits, model)
        self._pressure: LinearPressure | None = None
        self.keys, self.upper = rows.keys, rows.upper
        self.tolerance, self.weight = rows.tolerance, rows.weight
        own = model.costs.capital.max(axis=1) + projects.fee * projects.share
        own = np.maximum(own, 1e-6 * own.mean() or 1)
        self.sizes = np.append(own, projects.sum(own[:, None])[projects.shared, 0])
        self._first_pipes = projects.first_pipe[projects.shared]
        self.ties, self.quotas = projects.ties(), projects.quotas()
        first, later, self._digs, blamed = _open_options(model)
        self.conflict = list(compress(rows.keys, np.isin(rows.limit_key, blamed)))
        self._graph, self._worth = self._graph_of(first, later), model.by_path.worth
        if announced := model.announced:
            self._graph = self._graph._replace(charge=announced.charge, charge_row=announced.row)
        self._entries = Entries.none(len(own))
        order = np.argsort(projects.of, kind="stable")
        self._blocks = Blocks(
            start=np.searchsorted(projects.of[order], np.arange(projects.count + 1)),
            pipes=order,
            leader=np.where(projects.shared, np.cumsum(projects.shared) - 1, -1),
            dig=np.zeros(self._digs.shape),
            needs=self.ties.needs if self.ties else np.zeros(0, np.intp),
            joins=np.zeros((0, 1), bool),
        )

    def _graph_of(self, first: Bools, later: Bools) -> Graph:
        """The cost's rows of prices come first, then each indicator's."""
        model, costs = self._model, self._model.by_path
        kinds, row = len(model.interventions), len(costs.worth)
        works, curves = costs.works + fee_parts(model.projects, kinds, 0), list(costs.curves)
        for each in self._rows.indicators:
            indicator, zones = each.indicator, each.zones
            price_row, row = row + 1 + zones.of, row + 1 + len(zones.names)
            if indicator.per_work is not None:
                works.append(WorkPart(indicator.per_work, price_row))
            if indicator.saved:
                roads, priced = indicator.saved
                works.append(WorkPart(-priced, price_row, roads=roads))
            if indicator.counts_set_up:
                works += fee_parts(model.projects, kinds, price_row)
            curves += [CurvePart(curve, price_row) for curve in each.curves]
        rules = model.choices.succession
        return graph_of(model.years, first, later, rules, costs.end, works, curves)

    def with_pressure(self, rows: LinearPressure) -> "RenewalSpace":
        space = copy.copy(self)
        space._pressure, space._entries = rows, rows.entries
        space.keys = [*self.keys, *rows.keys]
        space.upper = np.append(self.upper, rows.upper)
        space.tolerance = np.append(self.tolerance, np.zeros(len(rows.keys)))
        space.weight = np.append(self.weight, np.ones(len(rows.keys)))
        return space

    def shortlist(
        self,
        prices: Floats,
        *,
        most: int = 1,
        reach: float = 0.0,
        within: float = 0.0,
        cost_weight: float = 1.0,
        every: int = 1,
    ) -> Shortlist:
        projects, linear = self._model.projects, len(self._rows.untouched)
        by_zone = [each.tariff(prices[:linear]) for each in self._rows.indicators]
        by_entry = self._pressure.loses @ prices[linear:] if self._pressure else None
        tariff = Tariff.of(np.vstack([cost_weight * self._worth, *by_zone]), by_entry, cost_weight)
        fee_prices = np.tile(tariff.by_year[0], (len(self._digs), 1))
        for each, its_prices in zip(self._rows.indicators, by_zone, strict=True):
            if each.indicator.counts_set_up:
                fee_prices += its_prices[1 + each.zones.of[self._first_pipes]]
        dig = projects.by_option(projects.fee * fee_prices[:, projects.dig_year], 0)
        blocks = self._blocks._replace(dig=np.where(self._digs, dig, np.inf))
        if within:
            request = Request(
                most, np.full(len(self.sizes), float(within)), np.ones(self._model.years)
            )
        else:  # a late choice matters less to the cost, but as much to its year's rows
            worth = self._worth[0] if cost_weight else np.ones(self._model.years)
            request = Request(most, reach * self.sizes, np.clip(1 / worth, 1, 100))
        which, unproven = np.arange(0, projects.count, every), 0.0
        if self.quotas:
            joins = projects.always_needed()
            if not within:  # regrets would hang on one choice of pipes, so no proof could use them
                joins, unproven = self._cheapest_to_join(tariff, every)
            blocks = blocks._replace(joins=projects.by_option(joins, False))
        found = path_pricing.shortlist(self._graph, self._entries, tariff, blocks, which, request)
        bound = (
            found.bound - unproven - prices @ self.upper - prices[:linear] @ self._rows.untouched
        )
        return Shortlist(found.item, found.path, found.regret, float(bound), found.least_left_out)

    def _cheapest_to_join(self, tariff: Tariff, every: int) -> tuple[Bools, float]:
        """Pipes × digs: those that make up each dig's least length, at these prices. Also
        the most by which a better choice could lower the bound."""
        projects, years = self._model.projects, self._model.years
        pipes = np.flatnonzero(projects.shared[projects.of] & (projects.of % every == 0))
        totals = path_pricing.cheapest_ways_on(self._graph, tariff, 0, self._entries, pipes)[0]
        by_work = totals[:, 1:].reshape(len(totals), -1, years)
        joining, later = projects.least_by_dig(by_work), by_work[:, :, projects.binding_years :]
        staying_out = np.minimum(totals[:, 0], later.min(axis=(1, 2), initial=np.inf))
        extra = np.full(joining.shape, np.inf)
        np.subtract(joining, staying_out[:, None], out=extra, where=joining < np.inf)
        joins, unproven = projects.cheapest_digs(extra)
        return joins, float(np.where(unproven < np.inf, unproven, 0).max(axis=1).sum())

    def _in_outline(self) -> PathSpace | None:
        """A sample's prices swing wildly where many pipes are near a tie, as under these rules."""
        model = self._model
        if self._pressure or not (model.spending.is_even or model.rules.keeps_lives):
            return None
        names = list(dict.fromkeys(each.indicator for each in model.limits))
        alike = cohorts_of(model, (model.indicators[name] for name in names))
        return RenewalSpace(cohort_model(model, alike, names, splits_mains=False))

    def upper_for_sample(self, every: int) -> Floats:
        sampled, upper = self._model.projects.of % every == 0, self.upper / every
        upper[: len(self._rows.keys)] = self._rows.upper_for_sample(sampled, every)
        return upper

    def columns(self, item: Ints, path: Ints) -> tuple[Floats, "csr_array[Any]"]:
        size = _BATCH // self._model.years
        batches = [slice(start, start + size) for start in range(0, max(len(item), 1), size)]
        costs, uses = zip(
            *(self._columns(item[these], path[these]) for these in batches), strict=True
        )
        return np.concatenate(costs), csr_array(vstack(uses, format="csr")) if uses[1:] else uses[0]

    def _columns(self, item: Ints, path: Ints) -> tuple[Floats, "csr_array[Any]"]:
        model, projects = self._model, self._model.projects
        is_pipe, cost = item < len(model.pipes), np.zeros(len(item))
        cost[is_pipe] = model.path_costs(Paths(path[is_pipe], model.years), item[is_pipe])
        if model.announced:
            cost[is_pipe] += model.announced.charges(path[is_pipe, 0], item[is_pipe])
        working = np.flatnonzero(is_pipe & (path[:, 0] > 0))
        paths, digging = (
            Paths(path[working], model.years),
            np.flatnonzero(~is_pipe & (path[:, 0] > 0)),
        )
        dug, fees = (path[digging, 0] - 1) % model.years, np.full(len(digging), projects.fee)
        cost[digging] = fees * model.costs.worth[dug]
        pipes = item.copy()  # a dig counts as its project's first pipe
        pipes[~is_pipe] = self._first_pipes[item[~is_pipe] - len(model.pipes)]
        use: csr_array[Any] = csr_array((len(item), len(self._rows.keys)))
        for each in self._rows.indicators:
            place, year, amount = each.amounts(paths, pipes[working])
            use = use + each.in_rows(working[place], year, amount, pipes)
            if each.indicator.counts_set_up and projects.fee:
                use = use + each.in_rows(digging, dug, fees, pipes)
        use.sort_indices()
        if self._pressure:
            place, entry, loss = self._pressure.losses(paths, pipes[working])
            by_entry = csr_array(
                (loss, (working[place], entry)), shape=(len(item), self._pressure.loses.shape[0])
            )
            use = csr_array(hstack([use, by_entry @ self._pressure.loses], format="csr"))
        return cost, use


def _open_options(model: RenewalModel) -> tuple[Bools, Bools, Bools, list[str]]:
    """First works, later works and digs, less those that alone break a limit.

    A project that would have no choice left keeps them all. The last answer has the keys of the
    limits that leave one so.
    """
    choices, projects, by_limit = model.choices, model.projects, ruled_out(model)
    first, later = choices.first.copy(), choices.later
    for options in by_limit.values():
        first &= ~options
        later = later & ~options
    digs = projects.dig_options()
    if projects.has_quotas:
        digs[:, projects.dig_option] &= _least_dig_fits(model, first)[projects.shared]
    stuck = projects.without_choice(first, digs)
    theirs = stuck[projects.of]
    first[theirs] = choices.first[theirs]
    digs[stuck[projects.shared]] = projects.dig_options()[stuck[projects.shared]]
    blamed = [key for key, options in by_limit.items() if options[theirs].any()]
    return first, later, digs, blamed or ([BUDGET] if stuck.any() else [])


def _least_dig_fits(model: RenewalModel, first: Bools) -> Bools:
    """Projects × digs: its least length may be within that year's budget."""
    projects, binding = model.projects, model.projects.binding_years
    is_open = first[:, 1:].reshape(len(first), -1, model.years)[:, :, :binding]
    price = projects.least_by_dig(
        np.where(is_open, model.costs.prices(model.years)[:, :, :binding], np.inf)
    )
    taken, unproven = projects.cheapest_digs(price)
    least = projects.sum(np.where(taken, price, 0)) - np.where(unproven < np.inf, unproven, 0)
    return np.asarray(
        (unproven < np.inf)
        & (least + projects.fee <= model.spending.most_in_a_year[projects.dig_year] * (1 + 1e-9))
    )
