"""The study's `[interventions]`."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from pipeplan import Settings, refuse
from pipeplan_renewal.settings.values import either

_TAKEN = ("year", "breaks", "breaks_if_left", "chosen")  # an explanation's other columns


class InterventionSettings(Settings):
    renews: bool = False
    """Whether it leaves a new pipe. If not, it is a treatment of the old one."""
    applies_to: list[str] | None = None
    """The materials that it suits. By default, all."""
    max_pipe_age: NonNegativeFloat | None = None
    """The greatest age at which a pipe can still have it."""
    effective_age: Annotated[
        NonNegativeFloat | Literal["same"], either('Give an age from 0 up, or "same".')
    ] = 0
    """Afterwards the pipe breaks like one of this age; with "same", like one of its true age."""
    break_multiplier: NonNegativeFloat = 1
    """Multiplies its breaks afterwards."""
    roughness: PositiveFloat | None = None
    """The roughness afterwards: C, or mm in a Darcy-Weisbach model."""
    life: PositiveFloat | None = None
    """Years that it lasts. What is left of it when costs stop counting is credited."""
    material: str | None = None
    """For a renewal: the new pipe's material. By default, the old one's."""
    larger_sizes_mm: list[PositiveFloat] = []
    """For a renewal: sizes that a pipe may take in place of its own, where that helps."""
    max_steps_up: PositiveInt = 2
    """How many of those sizes above its own a pipe may go."""

    @model_validator(mode="after")
    def _a_treatment_keeps_the_pipe(self) -> Self:
        if not self.renews and (self.material or self.larger_sizes_mm):
            remedy = "Add renews = true, or remove `material` and `larger_sizes_mm`."
            raise refuse("a treatment keeps the pipe's material and size", remedy)
        return self

    @property
    def steps_up(self) -> int:
        return min(self.max_steps_up, len(set(self.larger_sizes_mm)))


class ReplaceSettings(InterventionSettings):
    renews: Literal[True] = True
    """Replacing always renews."""


class Interventions(Settings):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, InterventionSettings] = Field(init=False)

    replace: ReplaceSettings | None = None
    """Lay a new pipe."""
    reline: InterventionSettings | None = None
    """Line the old pipe, which keeps its material and its break factor."""

    @model_validator(mode="before")
    @classmethod
    def _plain_names(cls, data: Any) -> Any:
        for name in data if isinstance(data, dict) else ():
            if not re.fullmatch(r"[^\W\d_][\w-]{0,39}", str(name)) or name in _TAKEN:
                remedy = "Name it in a word or two, such as pipe_bursting."
                raise refuse(f"an intervention cannot be called {name!r}", remedy)
        return data

    @model_validator(mode="after")
    def _at_least_one(self) -> Self:
        if not self.by_name():
            raise refuse("there are none", "Add [interventions.replace] or [interventions.reline].")
        return self

    def by_name(self) -> dict[str, InterventionSettings]:
        """Replace, reline, then the study's own."""
        return {name: each for name, each in self if each is not None}
