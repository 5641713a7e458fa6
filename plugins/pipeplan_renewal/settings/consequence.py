"""The study's `[consequence]`: what a break costs besides its repair."""

from typing import Annotated, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from pipeplan import Settings, refuse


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
