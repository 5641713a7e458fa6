"""Shapes of value that several tables of the study share."""

from typing import Annotated, Any

import numpy as np
from pydantic import (
    Field,
    NonNegativeFloat,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from pipeplan import Floats, Year, refuse


def either(remedy: str) -> WrapValidator:
    """One plain message for a value that may take several shapes."""

    def check(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise refuse(f"{value!r} is not allowed", remedy) from None

    return WrapValidator(check)


ByYear = Annotated[
    NonNegativeFloat | Annotated[dict[Year, NonNegativeFloat], Field(min_length=1)],
    either("Give a finite number from 0 up, or numbers that hold from a year on: { 2035 = 60 }."),
]


def each_year(setting: float | dict[int, float] | None, years: range) -> Floats:
    """A `ByYear` setting's value in each year; infinite where it sets none."""
    values = np.full(len(years), np.inf)
    steps = setting if isinstance(setting, dict) else {} if setting is None else {0: setting}
    for since, value in sorted(steps.items()):
        values[max(since - years.start, 0) :] = value
    return values
