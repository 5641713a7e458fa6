"""The study's `[limits]`: pressure, and pipes that must be renewed."""

from typing import Annotated

from pydantic import (
    NonNegativeFloat,
    StrictBool,
)

from pipeplan import LoadingCase, PressureLimits, Rate, Year
from pipeplan_renewal.settings.values import either


class Standard(PressureLimits):
    """Limits that hold in every year, at the junctions that draw water."""

    allowance_m: NonNegativeFloat = 1
    """How much worse a junction that misses a limit today may get."""
    comply_by: Year | None = None
    """From this year on, junctions that miss a limit today must meet it too."""


class FurtherCase(LoadingCase, Standard):
    pass


class Limits(Standard):
    demand_growth: Rate = 0
    """The yearly rise in every demand, in every loading case."""
    cases: dict[str, FurtherCase] = {}
    """Further loadings to check, by name, each with limits of its own."""
    must_renew: Annotated[
        StrictBool | list[str], either('Give true, false or a list such as ["P1"].')
    ] = False
    """true, or a list of pipes, that may not be left to repair only."""

    @property
    def on_pressure(self) -> bool:
        return bool(self.cases) or (self.min_pressure_m, self.max_pressure_m) != (None, None)
