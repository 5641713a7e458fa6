"""The study's `[scenario]` and `[uncertainty]`."""

from typing import Annotated

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
)

from pipeplan import Rate, Settings, refuse


class Scenario(Settings):
    """What if the inputs are off? The factors multiply what the models give."""

    break_factor: NonNegativeFloat = 1
    """On every pipe's breaks."""
    works_factor: PositiveFloat = 1
    """On the prices of works."""
    break_cost_factor: NonNegativeFloat = 1
    """On the cost of a break: its repair and its damage."""
    extra_demand_growth: Rate = 0
    """Added to limits.demand_growth."""


def _ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise refuse("the range is backward", "Give [low, high].")
    return ends


GUESSED_RATES = 0.75, 1.25
Growth = Annotated[float, Field(ge=0, le=0.2)]
Factors = Annotated[tuple[PositiveFloat, PositiveFloat], AfterValidator(_ordered)]


class Uncertainty(Settings):
    """The range of each key of [scenario], as [low, high], for `pipeplan uncertainty`."""

    break_factor: Factors = GUESSED_RATES
    """On every pipe's breaks."""
    rates_from_fit: bool = True
    """While `break_factor` is left as it is, take a `fitted` model's 90 % range in its place."""
    works_factor: Factors = (0.85, 1.15)
    """On the prices of works."""
    break_cost_factor: Factors = (0.7, 1.3)
    """On the cost of a break."""
    extra_demand_growth: Annotated[tuple[Rate, Rate], AfterValidator(_ordered)] = (-0.005, 0.005)
    """Added to limits.demand_growth."""
    min_growth: Annotated[tuple[Growth, Growth], AfterValidator(_ordered)] | None = None
    """For breakage.min_growth. By default from 0 to twice its value, or to 0.02 if that is more."""
    draws: Annotated[int, Field(ge=10, le=100_000)] = 500
    """How many draws to judge the fixed plan in."""
    replans: Annotated[int, Field(ge=0, le=1000)] = 10
    """In how many of them to plan again."""
    seed: NonNegativeInt = 0
    """The same seed gives the same draws."""
