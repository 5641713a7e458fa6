"""The study's `[limits]`: pressure, and pipes that must be renewed."""

import math
from typing import Annotated, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    StrictBool,
    model_validator,
)

from pipeplan import LoadingCase, Network, PressureLimits, Rate, Year, refuse
from pipeplan._kit.simulation import MOST_STEPS, shortest_step_s
from pipeplan_renewal.settings.values import either

MOST_HOURS, _WEEK = 31 * 24, 7 * 24


class Standard(PressureLimits):
    """Limits that hold in every year, at the junctions that draw water."""

    allowance_m: NonNegativeFloat = 1
    """How much worse a junction that misses a limit today may get."""
    comply_by: Year | None = None
    """From this year on, junctions that miss a limit today must meet it too."""


class FurtherCase(LoadingCase, Standard):
    pass


class Limits(Standard):
    hours: Annotated[float, Field(ge=1, le=MOST_HOURS)] | None = None
    """Simulate this many hours in every year, from the model's start, with its patterns, tanks,
    controls and rules. Without it, pressure is checked at one moment."""
    demand_growth: Rate = 0
    """The yearly rise in every demand, in every loading case. Inflows, which are negative
    demands, stay as they are."""
    cases: dict[str, FurtherCase] = {}
    """Further loadings to check, by name, each with limits of its own."""
    must_renew: Annotated[
        StrictBool | list[str], either('Give true, false or a list such as ["P1"].')
    ] = False
    """true, or a list of pipes, that may not be left to repair only."""

    @model_validator(mode="after")
    def _hours_have_a_limit(self) -> Self:
        if self.hours and (self.min_pressure_m, self.max_pressure_m) == (None, None):
            raise refuse("`hours` has no limit to check", "Add min_pressure_m, or remove it.")
        return self

    @staticmethod
    def hours_of(network: Network) -> float:
        """The model's duration, up to a week and the most steps. 0 if it has none."""
        hours = math.ceil(network.times.duration_s / 36) / 100
        most = min(_WEEK, MOST_STEPS * shortest_step_s(network.times) // 3600)
        return min(max(hours, 1), most) if hours else 0

    @property
    def on_pressure(self) -> bool:
        return bool(self.cases) or (self.min_pressure_m, self.max_pressure_m) != (None, None)
