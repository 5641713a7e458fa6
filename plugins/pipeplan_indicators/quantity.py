"""An indicator that a study defines by its rates alone."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveInt,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from pipeplan import Assets, Floats, Indicator, Work, refuse

ByDiameter = Annotated[dict[PositiveInt, NonNegativeFloat], Field(min_length=1)]


def _one_message(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    try:
        return handler(value)
    except ValidationError:
        remedy = (
            "Give a number from 0 up; or one for each intervention, which may be by diameter in "
            "mm: { reline = 0.01, replace = { 100 = 0.05, 300 = 0.12 } }."
        )
        raise refuse(f"{value!r} is not allowed", remedy) from None


PerMetre = Annotated[
    NonNegativeFloat | dict[str, NonNegativeFloat | ByDiameter] | None, WrapValidator(_one_message)
]


class Quantity(Indicator):
    """Any quantity for each metre of work or each break, such as tonnes of carbon."""

    name = "quantity"

    unit: str = ""
    """Its unit, for headings: "t"."""
    per_m: PerMetre = None
    """For a metre of any work; or by intervention, where those left out count nothing:
    `{ reline = 0.01, replace = { 100 = 0.05, 300 = 0.12 } }`. A table by diameter in mm is linear
    between its sizes, and level beyond them."""
    per_break: NonNegativeFloat | None = None
    """For each break."""

    @model_validator(mode="after")
    def _counts_something(self) -> Self:
        if self.per_m in (None, {}) and self.per_break is None:
            raise refuse("it counts nothing", "Give per_m, per_break or both.")
        return self

    def interventions(self) -> Sequence[str]:
        return list(self.per_m) if isinstance(self.per_m, dict) else []

    def of_work(self, assets: Assets, work: Work) -> Floats | None:
        per_m = self.per_m.get(work.name) if isinstance(self.per_m, dict) else self.per_m
        if per_m is None:
            return None
        if isinstance(per_m, dict):
            sizes, rates = zip(*sorted(per_m.items()), strict=True)
            by_pipe: Floats = np.interp(work.diameter_mm, sizes, rates)
            return by_pipe * assets.pipes.length_m
        return per_m * assets.pipes.length_m

    def of_break(self, assets: Assets) -> Floats | None:
        return None if self.per_break is None else np.full(len(assets.pipes), self.per_break)

    def heading(self, name: str, currency: str) -> str:
        return f"{super().heading(name, currency)} {self.unit}".strip()
