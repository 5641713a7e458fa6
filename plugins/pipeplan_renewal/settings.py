"""The tables of a renewal study that belong to no other plugin."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    StrictBool,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from pipeplan import Action, Floats, LoadingCase, PressureLimits, Rate, Settings, Year, refuse

LONGEST_HORIZON = 150


def _either(remedy: str) -> WrapValidator:
    """One plain message for a value that may take several shapes."""

    def check(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise refuse(f"{value!r} is not allowed", remedy) from None

    return WrapValidator(check)


ByYear = Annotated[
    NonNegativeFloat | Annotated[dict[Year, NonNegativeFloat], Field(min_length=1)],
    _either("Give a finite number from 0 up, or numbers that hold from a year on: { 2035 = 60 }."),
]


def each_year(setting: float | dict[int, float] | None, years: range) -> Floats:
    """A `ByYear` setting's value in each year; infinite where it sets none."""
    values = np.full(len(years), np.inf)
    steps = setting if isinstance(setting, dict) else {} if setting is None else {0: setting}
    for since, value in sorted(steps.items()):
        values[max(since - years.start, 0) :] = value
    return values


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
    budget: ByYear | None = None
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
    larger_sizes_mm: list[PositiveFloat] = []
    """Sizes that a pipe may be replaced with in place of its own, where that helps."""
    max_steps_up: PositiveInt = 2
    """How many of those sizes above its own a pipe may go."""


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
        StrictBool | list[str], _either('Give true, false or a list such as ["P1"].')
    ] = False
    """true, or a list of pipes, that may not be left to repair only."""

    @property
    def on_pressure(self) -> bool:
        return bool(self.cases) or (self.min_pressure_m, self.max_pressure_m) != (None, None)


class Targets(Settings):
    max_breaks_per_year: ByYear | None = None
    """The most breaks expected in a year. `{ 2035 = 60 }` holds from 2035 on."""


class Commitment(Settings):
    year: Year
    """The year of the works."""
    action: Action | None = None
    """By default, replace."""

    @model_validator(mode="before")
    @classmethod
    def _from_year(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"year": data}


class Controls(Settings):
    committed: dict[str, Commitment] = {}
    """Works already decided: `{ P1 = 2028, P2 = { year = 2029, action = "reline" } }`."""
    barred: dict[
        str, Annotated[list[Year] | StrictBool, _either("Give a list of years, or true for all.")]
    ] = {}
    """Years in which a pipe or group may not be dug: `{ P1 = [2027], "High St" = true }`."""
    exclude: dict[str, Annotated[str | list[str], _either("Give a value, or a list of them.")]] = {}
    """Leave out the pipes with these values in a column: `{ OWNER = "REGION" }`."""


class Outage(Settings):
    price_per_m3: NonNegativeFloat
    """The cost to customers of a cubic metre not supplied."""
    hours: PositiveFloat = 8
    """How long a broken pipe stays closed."""
    min_pressure_m: NonNegativeFloat = 14
    """Below this, demand is short of pressure."""
    short_share: Annotated[float, Field(ge=0, le=1)] = 0.5
    """Demand short of pressure costs this share of demand cut off."""


class Consequence(Settings):
    column: str | None = None
    """The register's column that holds each pipe's damage per break, or its class."""
    classes: dict[str, NonNegativeFloat] | None = None
    """The damage for each class in that column; `default` covers the rest."""
    outage: Outage | None = None
    """Also price the supply lost while the pipe is closed. Needs a network."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.classes is not None and self.column is None:
            raise refuse("`classes` needs a `column`", "Name the column that holds the classes.")
        return self


class Scenario(Settings):
    """What if the inputs are off? The factors multiply what the models give."""

    break_factor: NonNegativeFloat = 1
    """On every pipe's breaks."""
    works_factor: PositiveFloat = 1
    """On the prices of replacing and relining."""
    break_cost_factor: NonNegativeFloat = 1
    """On the cost of a break: its repair and its damage."""
    extra_demand_growth: Rate = 0
    """Added to limits.demand_growth."""


def _ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise refuse("the range is backward", "Give [low, high].")
    return ends


Factors = Annotated[tuple[PositiveFloat, PositiveFloat], AfterValidator(_ordered)]


class Uncertainty(Settings):
    """The range of each key of [scenario], as [low, high], for `pipeplan uncertainty`."""

    break_factor: Factors = (0.75, 1.25)
    """On every pipe's breaks."""
    works_factor: Factors = (0.85, 1.15)
    """On the prices of replacing and relining."""
    break_cost_factor: Factors = (0.7, 1.3)
    """On the cost of a break."""
    extra_demand_growth: Annotated[tuple[Rate, Rate], AfterValidator(_ordered)] = (-0.005, 0.005)
    """Added to limits.demand_growth."""
    draws: Annotated[int, Field(ge=10, le=100_000)] = 500
    """How many draws to judge the fixed plan in."""
    replans: Annotated[int, Field(ge=0, le=1000)] = 10
    """In how many of them to plan again."""
    seed: NonNegativeInt = 0
    """The same seed gives the same draws."""
