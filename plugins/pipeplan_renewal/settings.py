"""The tables of a renewal study that belong to no other plugin."""

import datetime
import re
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from pipeplan import Settings, refuse

LONGEST_HORIZON = 150


def _fraction(value: float) -> float:
    if not -0.5 < value < 0.5:
        remedy = f"Write a fraction: {value / 100:g} for {value:g} %."
        raise refuse(f"{value:g} would be {value * 100:g} % a year", remedy)
    return value


def _clock(value: Any) -> Any:
    if isinstance(value, datetime.time):
        return value.strftime("%H:%M:%S")
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < 1e5:
        minutes = round(value * 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    if not re.fullmatch(r"\d{1,5}(:[0-5]\d){0,2}", str(value)):
        raise refuse(f"{value!r} is not a time", 'Give hours after the model\'s start, as "7:30".')
    return value


def _all_or_some(value: Any) -> Any:
    if isinstance(value, list) and all(isinstance(pipe, str | int) for pipe in value):
        return [str(pipe) for pipe in value]
    if not isinstance(value, bool):
        raise refuse(f"{value!r} is not allowed", 'Give true, false or a list such as ["P1"].')
    return value


Rate = Annotated[float, AfterValidator(_fraction)]
Year = Annotated[int, Field(ge=1800, le=2300)]


class Horizon(Settings):
    start: Year
    """The plan's first year. Costs are at this year's prices."""
    end: Year
    """Its last year."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 <= self.end - self.start < LONGEST_HORIZON:
            cause = f"the plan would run from {self.start} to {self.end}"
            raise refuse(cause, f"Make it 1 to {LONGEST_HORIZON} years long.")
        return self

    @property
    def years(self) -> range:
        return range(self.start, self.end + 1)


class Money(Settings):
    currency: str
    """The name that amounts are shown with."""
    discount_rate: Rate
    """A fraction a year: 0.04 is 4 %."""
    budget: NonNegativeFloat | None = None
    """The most that a year's works may cost, at start-year prices. Repairs do not count."""
    construction_inflation: Rate = 0
    """The yearly rise in the cost of works and breaks."""
    energy_inflation: Rate = 0
    """The yearly rise in the price of energy."""
    water_inflation: Rate = 0
    """The yearly rise in the value of water."""


class Intervention(Settings):
    applies_to: list[str] | None = None
    """The materials that it suits. By default, all."""
    max_pipe_age: NonNegativeFloat | None = None
    """The greatest age at which a pipe can still have it."""
    effective_age: NonNegativeFloat = 0
    """Afterwards the pipe breaks like one of this age."""
    roughness: PositiveFloat | None = None
    """The roughness afterwards: C, or mm in a Darcy-Weisbach model."""
    life: PositiveFloat | None = None
    """Years that it lasts. Its unused part at the end of the plan is credited."""


class Replacement(Intervention):
    material: str | None = None
    """The new pipe's material. By default, the old one's."""


class Interventions(Settings):
    replace: Replacement | None = None
    """Lay a new pipe."""
    reline: Intervention | None = None
    """Line the old pipe, which keeps its material and its break factor."""

    @model_validator(mode="after")
    def _at_least_one(self) -> Self:
        if self.replace is None and self.reline is None:
            raise refuse("there are none", "Add [interventions.replace] or [interventions.reline].")
        return self


class Limits(Settings):
    min_pressure_m: float | None = None
    """The least pressure at any junction that draws water, in every year."""
    max_pressure_m: float | None = None
    """The greatest."""
    allowance_m: NonNegativeFloat = 1
    """How much worse a junction that misses a limit today may get."""
    time: Annotated[str, BeforeValidator(_clock)] | None = None
    """When to check pressure, as "H:MM" after the model's start. By default, at peak demand."""
    demand_factor: PositiveFloat = 1
    """Multiplies the demands for that check."""
    must_renew: Annotated[bool | list[str], BeforeValidator(_all_or_some)] = False
    """true, or a list of pipes, that may not be left to repair only."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        low, high = self.min_pressure_m, self.max_pressure_m
        if low is not None and high is not None and low >= high:
            raise refuse("min_pressure_m is not below max_pressure_m", "Correct one of them.")
        return self

    @property
    def on_pressure(self) -> bool:
        return self.min_pressure_m is not None or self.max_pressure_m is not None

    @property
    def time_s(self) -> int | None:
        if self.time is None:
            return None
        return sum(
            int(part) * s for part, s in zip(self.time.split(":"), (3600, 60, 1), strict=False)
        )
