"""What paths cost, at present value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeplan import Floats
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.paths import Paths


@dataclass(frozen=True)
class RunningCost:
    curve: Curve  # at start-year prices
    worth: Floats  # by year: the present value of 1


@dataclass(frozen=True)
class Costs:
    """A project's set-up cost is not in these."""

    capital: Floats  # pipes × interventions, at start-year prices
    lives: list[float | None]  # by intervention
    worth: Floats  # the present value of 1 spent on works: by year, and in the year after the last
    risk: Curve  # the cost of breaks
    benefits: dict[str, RunningCost]  # each counts by how far it is from the old pipe's

    @property
    def years(self) -> int:
        return len(self.worth) - 1

    @cached_property
    def unused(self) -> Floats:
        """Interventions × years of work: the share of its life that is left at the end."""
        used = self.years - np.arange(self.years)
        return np.array([np.maximum(0, 1 - used / x) if x else 0.0 * used for x in self.lives])

    def capital_by_option(self, pipes: int | slice = slice(None)) -> Floats:
        """Pipes × options."""
        by_work = np.repeat(self.capital[pipes], self.years, axis=-1)
        return np.insert(by_work, 0, 0, axis=-1)

    @cached_property
    def by_option(self) -> Floats:
        """Pipes × options: the whole cost, if that option is the pipe's only work."""
        capital, worth = self.capital_by_option(), self.worth[:-1]
        cost: Floats = capital * np.append(0, np.tile(worth, len(self.lives)))
        cost += self.risk.total(worth)
        cost -= capital * np.append(0, self.unused) * self.worth[-1]
        for benefit in self.benefits.values():
            total = benefit.curve.total(benefit.worth)
            cost += total - total[:, :1]
        return cost

    def total(self, paths: Paths) -> float:
        return float(self.by_option[np.arange(len(self.capital)), paths.first].sum())

    def items(self, paths: Paths) -> dict[str, float]:
        """The parts of the total."""
        pipe, intervention, year = paths.works
        capital = self.capital[pipe, intervention]
        items = {
            "works": capital @ self.worth[year],
            "breaks": self.risk.under(paths).sum(axis=0) @ self.worth[:-1],
            "residual value": 0 - capital @ self.unused[intervention, year] * self.worth[-1],
        }
        for name, benefit in self.benefits.items():
            change = benefit.curve.under(paths) - benefit.curve.old
            items[f"{name} benefit"] = change.sum(axis=0) @ benefit.worth
        return {name: float(value) for name, value in items.items()}
