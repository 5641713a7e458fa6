"""The things that can be done to a pipe."""

from dataclasses import dataclass

from pipeplan import Bools, Pipes


@dataclass(frozen=True)
class Intervention:
    """One of the study's interventions, at one size."""

    name: str
    after: Pipes  # as it leaves them
    suits: Bools  # by pipe
    oldest: float  # the greatest age at which a pipe can have it
    life: float | None
    steps_up: int = 0  # sizes larger than the old pipe

    def new_diameter_mm(self, pipe: int) -> float | None:
        return float(self.after.diameter_mm[pipe]) if self.steps_up else None
