"""A renewal plan as genes: one for each pipe, then one for each project of several pipes."""

from functools import cached_property
from typing import Any

import numpy as np

from pipeplan import Floats, Ints, SearchProblem, Ties
from pipeplan_renewal.model.renewal_model import FORBIDDEN
from pipeplan_renewal.planning.adapters.options import AsOptions


class AsGenes(AsOptions, SearchProblem[Ints]):
    @property
    def choices(self) -> Ints:
        return self._genes.choices

    def plan_of(self, genes: Ints) -> Ints:
        return self.with_projects(self.paths_of(self._genes.plans(genes)))[:, 0].copy()

    def starting_genes(self) -> Ints:
        return np.array([self._genes.of(plan) for plan in self.starting_plans()])

    def evaluate(self, genes: Ints, cutoff: float = np.inf) -> tuple[Floats, Floats]:
        from scipy.sparse import csr_array

        plans = self._genes.plans(genes)  # plans × items
        items, options = self.cost.shape
        item_costs = self.cost[np.arange(items), plans]
        forbidden = np.isinf(item_costs)
        cost = np.where(forbidden, 0, item_costs).sum(axis=1)
        columns = (plans + np.arange(items) * options).ravel()
        starts = np.arange(0, plans.size + 1, items)
        chosen = csr_array(
            (np.ones(plans.size), columns, starts), shape=(len(plans), self.cost.size)
        )
        excess = (chosen @ self._by_option).toarray() - self.rows.upper
        violation = np.maximum(excess, 0) @ self.rows.weight + FORBIDDEN * forbidden.sum(axis=1)
        if self.model.projects.has_quotas:
            short = [len(self.model.projects.too_short(self.paths_of(plan))) for plan in plans]
            violation += FORBIDDEN * np.array(short)
        if self.pressure:  # as in the paper, only plans that could be kept are solved
            for row in np.flatnonzero((cost < cutoff) & (violation == 0)):
                paths, judge = self.paths_of(plans[row]), self.pressure.guide or self.pressure
                violation[row] = self.model.violation(paths) + judge.violation_m(paths)
        return cost, violation

    @cached_property
    def _by_option(self) -> Any:
        return self.rows.matrix.T.tocsr()

    @cached_property
    def _genes(self) -> "Genes":
        return Genes(self.cost, self.ties, self.model.years)


class Genes:
    """A gene counts through its item's open options by year, with repair only as the latest of all.

    The year of a pipe in a project is the project's, so its own gene picks only the intervention.
    Where the project has one method, and that is another, the pipe takes the project's.
    """

    def __init__(self, cost: Floats, ties: Ties | None, years: int) -> None:
        self._open, self._years, self._every = np.isfinite(cost), years, np.arange(len(cost))
        self._leader = ties.leader if ties else np.full(len(cost), -1)
        self._led = led = np.flatnonzero(self._leader >= 0)
        listed = self._open.copy()
        self._needs = ties.needs if ties else np.zeros(cost.shape[1], np.intp)  # by option
        self._tied = self._needs > 0
        if self._tied.any():
            tied_works = self._open[led, 1:] & self._tied[1:]
            listed[np.ix_(led, self._tied)] = False
            listed[led, 1::years] = tied_works.reshape(len(led), -1, years).any(axis=2)
        order = np.roll(np.arange(cost.shape[1]), -1)
        self._options = order[np.argsort(~listed[:, order], axis=1, kind="stable")]
        self.choices: Ints = listed.sum(axis=1)

    def plans(self, genes: Ints) -> Ints:
        plans: Ints = self._options[self._every, genes]
        led, own = self._led, plans[..., self._led]
        dug = plans[..., self._leader[led]]
        joined = np.where(self._tied[own] & (dug > 0), own + (dug - 1) % self._years, 0)
        option = np.where(self._tied[own], np.where(self._needs[joined] == dug, joined, dug), own)
        plans[..., led] = np.where(self._open[led, option], option, 0)
        return plans

    def of(self, plan: Ints) -> Ints:
        first_year = np.where(self._tied[plan], plan - (plan - 1) % self._years, plan)
        option = np.where(self._leader >= 0, first_year, plan)
        return np.asarray(
            np.minimum((self._options == option[:, None]).argmax(axis=1), self.choices - 1)
        )
