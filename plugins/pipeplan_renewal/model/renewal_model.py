"""The parts of the model, together."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Floats, Ints, Pipes
from pipeplan_renewal.model.choices import Choices
from pipeplan_renewal.model.costs import Costs
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.projects import Projects
from pipeplan_renewal.model.targets import Target

# Violation is in metres of missing pressure. This is for each control that is broken.
FORBIDDEN = 1e6


@dataclass(frozen=True)
class Bore:
    """What the hydraulics depend on."""

    roughness: Curve
    larger_mm: Curve | None  # NaN until a pipe is larger than it was; None if none can be


@dataclass(frozen=True)
class RenewalModel:
    pipes: Pipes
    calendar: range  # the years of the horizon
    currency: str
    interventions: list[Intervention]
    choices: Choices
    projects: Projects
    costs: Costs
    breaks: Curve
    per_break: Floats  # by pipe: the cost of one break today
    bore: Bore
    budget: Target
    break_target: Target

    @property
    def years(self) -> int:
        return len(self.calendar)

    @property
    def targets(self) -> tuple[Target, ...]:
        return self.budget, self.break_target

    def repair_only(self) -> Paths:
        return Paths.repair_only(len(self.pipes), self.years)

    def starting_with(self, options: Ints) -> Paths:
        """The plan that has these first works."""
        return Paths.single(options, self.years)

    def set_up_cost(self, paths: Paths) -> float:
        return float(self.projects.fees(paths) @ self.costs.worth[:-1])

    def cost(self, paths: Paths) -> float:
        return self.costs.total(paths) + self.set_up_cost(paths)

    def violation(self, paths: Paths) -> float:
        """Of every limit but pressure."""
        forbidden = np.count_nonzero(self.choices.broken_by(paths))
        forbidden += len(self.projects.dug_twice(paths))
        missed = sum(target.excess(paths) @ target.weight for target in self.targets)
        return float(FORBIDDEN * forbidden + missed)
