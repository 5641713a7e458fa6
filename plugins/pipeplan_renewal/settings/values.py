"""Shapes of value that several tables of the study share."""

from typing import Annotated, Any

from pydantic import (
    Field,
    NonNegativeFloat,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from pipeplan import Year, refuse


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


def named_for_their_models(tables: Any, kind: str, info: ValidationInfo) -> Any:
    """A table that bears an installed component's name sets up that one, unless it says not."""
    if not isinstance(tables, dict) or info.context is None:
        return tables
    installed = info.context.components(kind)
    return {
        name: {"model": name} | table if name in installed and isinstance(table, dict) else table
        for name, table in tables.items()
    }
