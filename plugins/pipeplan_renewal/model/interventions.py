"""The things that can be done to a pipe."""

from dataclasses import dataclass

import pipeplan
from pipeplan import Bools, Pipes


@dataclass(frozen=True)
class Intervention:
    """One of the study's interventions, at one size: a renewal, or a treatment of the old pipe."""

    name: str
    renews: bool
    after: Pipes  # as it leaves them
    component: pipeplan.Intervention
    resizes: Bools  # by pipe
    suits: Bools  # by pipe, as it is today
    oldest: float  # the greatest age at which a pipe can have it
    life: float | None
    lasts: int  # years after which the pipe is as if it never had it
    keeps_age: bool  # it breaks at its true age afterwards
    keeps_roughness: bool
    break_multiplier: float
    steps_up: int = 0  # sizes larger than the old pipe

    def new_diameter_mm(self, pipe: int) -> float | None:
        return float(self.after.diameter_mm[pipe]) if self.resizes[pipe] else None

    def label(self, pipe: int) -> str:
        size_mm = self.new_diameter_mm(pipe)
        return f"{self.name} at {size_mm:g} mm" if size_mm else self.name
