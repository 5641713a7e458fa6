"""What paths cost, at present value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeplan import Floats, Ints
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.paths import Paths, split
from pipeplan_renewal.model.roadworks import Roadworks


@dataclass(frozen=True)
class RunningCost:
    name: str
    curve: Curve  # at start-year prices
    worth: Floats  # by year: the present value of 1


@dataclass(frozen=True)
class Costs:
    """Over all the costed years, which may run past the horizon. Set-up costs are not in these."""

    capital: Floats  # pipes × interventions, at start-year prices
    lives: list[float | None]  # by intervention
    worth: Floats  # the present value of 1 spent on works: by year, and in the year after the last
    risk: Curve  # the cost of breaks
    benefits: list[RunningCost]  # each counts by how far it is from the old pipe's
    roads: Roadworks | None = None

    @property
    def years(self) -> int:
        return len(self.worth) - 1

    @property
    def running(self) -> list[RunningCost]:
        return [RunningCost("breaks", self.risk, self.worth[:-1]), *self.benefits]

    def price(self, pipe: Ints | int, intervention: Ints | int, year: Ints | int) -> Floats:
        """By work: its capital in that year, at start-year prices."""
        capital = np.asarray(self.capital[pipe, intervention])
        return capital * (1 - self.roads.saving(pipe, year)) if self.roads else capital

    def prices(self, years: int) -> Floats:
        """Pipes × interventions × years; without roadworks, one year stands for all."""
        capital = self.capital[:, :, None]
        return capital * self.roads.paid(years)[:, None] if self.roads else capital

    @cached_property
    def residual(self) -> Floats:
        """Interventions × years of work: the share of its price that a last work gets back."""
        used = self.years - np.arange(self.years)
        unused = np.array([np.maximum(0, 1 - used / x) if x else 0.0 * used for x in self.lives])
        return np.asarray(unused * self.worth[-1])

    @cached_property
    def before_benefits(self) -> Floats:
        """By pipe: the running costs of the old pipe, from which benefits are counted."""
        start = np.zeros(len(self.capital))
        return sum((each.curve.old @ each.worth for each in self.benefits), start)

    @cached_property
    def by_option(self) -> Floats:
        """Pipes × options: the whole cost, if that option is the pipe's only work and lasts."""
        cost = np.zeros((len(self.capital), 1 + self.residual.size))
        for number, net_worth in enumerate(self.worth[:-1] - self.residual):
            options = slice(1 + number * self.years, 1 + (number + 1) * self.years)
            np.multiply(self.capital[:, number, None], net_worth, out=cost[:, options])
            if self.roads:
                cost[:, options] *= self.roads.paid(self.years)
        for each in self.running:
            each.curve.add_totals(cost, each.worth)
        if self.benefits:
            cost -= self.before_benefits[:, None]
        return cost

    def items(self, paths: Paths) -> dict[str, Floats]:
        """The parts of a plan's cost: by year, and last of all the residual value."""
        pipe, intervention, year = paths.works
        works = np.bincount(year, self.price(pipe, intervention, year), self.years + 1) * self.worth
        pipe = np.flatnonzero(paths.first)
        intervention, year = split(paths.last[pipe], self.years)
        residual = self.price(pipe, intervention, year) @ self.residual[intervention, year]
        items = {
            "works": works,
            "breaks": np.append(self.risk.under(paths).sum(axis=0), 0) * self.worth,
            "residual value": np.append(np.zeros(self.years), 0 - residual),
        }
        for each in self.benefits:
            change = (each.curve.under(paths) - each.curve.old).sum(axis=0) * each.worth
            items[each.name] = items.get(each.name, 0) + np.append(change, 0)
        return items
