"""The study's `[interventions]`."""

from typing import Self

from pydantic import (
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from pipeplan import Settings, refuse


class InterventionSettings(Settings):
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


class ReplaceSettings(InterventionSettings):
    material: str | None = None
    """The new pipe's material. By default, the old one's."""
    larger_sizes_mm: list[PositiveFloat] = []
    """Sizes that a pipe may be replaced with in place of its own, where that helps."""
    max_steps_up: PositiveInt = 2
    """How many of those sizes above its own a pipe may go."""


class Interventions(Settings):
    replace: ReplaceSettings | None = None
    """Lay a new pipe."""
    reline: InterventionSettings | None = None
    """Line the old pipe, which keeps its material and its break factor."""

    @model_validator(mode="after")
    def _at_least_one(self) -> Self:
        if self.replace is None and self.reline is None:
            raise refuse("there are none", "Add [interventions.replace] or [interventions.reline].")
        return self
