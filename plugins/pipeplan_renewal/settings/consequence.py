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


class CustomerSettings(Settings):
    hours: Annotated[float, Field(gt=0, le=8760)] = 8
    """How long a break leaves them without water."""
    price_per_hour: NonNegativeFloat = 0
    """The cost of one customer's hour without water. With 0 they are only counted."""
    use_l_per_day: Annotated[float, Field(ge=1)] = 500
    """One customer's use. It counts them from the network's demand, where the register has no
    column `customers`."""
    critical_weight: Annotated[float, Field(ge=1)] = 1
    """Each of the register's `critical_customers`, such as a hospital, is priced as this many. In
    `customer_minutes` it is still one."""


class Consequence(Settings):
    column: str | None = None
    """The register's column that holds each pipe's damage per break, or its class."""
    classes: dict[str, NonNegativeFloat] | None = None
    """The damage for each class in that column; `default` covers the rest."""
    outage: Outage | None = None
    """Also price the supply lost while the pipe, or its valve segment, is shut. Needs a
    network."""
    customers: CustomerSettings | None = None
    """Also price the customers that a break cuts off, and report `customer_minutes`."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.classes is not None and self.column is None:
            raise refuse("`classes` needs a `column`", "Name the column that holds the classes.")
        return self
