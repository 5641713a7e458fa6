"""An intervention: a kind of work that a renewal plan may choose for a pipe."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from pipeplan._base.arrays import Bools, Floats
from pipeplan._base.settings import Component, refuse
from pipeplan._contracts.context import Context
from pipeplan._engineering.pipes import Pipes
from pipeplan._kit.names import name_key

Cell = Annotated[str, Field(coerce_numbers_to_str=True)]


def _an_age(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    try:
        return handler(value)
    except ValidationError:
        raise refuse(f"{value!r} is not allowed", 'Give an age from 0 up, or "same".') from None


class Intervention(Component):
    """A kind of work: a renewal, or a treatment of the old pipe.

    Its methods do what these fields say. A subclass gives the fields other defaults, adds its
    own, and overrides a method where the answer differs from pipe to pipe.
    """

    kind = "intervention"

    renews: bool = False
    """Whether it leaves a new pipe. If not, it is a treatment of the old one."""
    applies_to: list[str] | None = None
    """The materials that it suits. By default, all."""
    max_pipe_age: NonNegativeFloat | None = None
    """The greatest age at which a pipe can still have it."""
    min_diameter_mm: NonNegativeFloat | None = None
    """The least size of pipe that it suits."""
    where: dict[str, list[Cell] | Cell] = {}
    """It suits only pipes with one of these values in each column: { UNDERSIZED = ["N"] }."""
    effective_age: Annotated[NonNegativeFloat | Literal["same"], WrapValidator(_an_age)] = 0
    """Afterwards the pipe breaks like one of this age; with "same", like one of its true age."""
    break_multiplier: NonNegativeFloat = 1
    """Multiplies its breaks afterwards."""
    roughness: PositiveFloat | None = None
    """The roughness afterwards: C, or mm in a Darcy-Weisbach model."""
    life: PositiveFloat | None = None
    """Years that it lasts. What is left of it when costs stop counting is credited."""
    material: str | None = None
    """For a renewal: the new pipe's material. By default, the old one's."""
    new_min_diameter_mm: PositiveFloat | None = None
    """For a renewal: a smaller pipe comes back at this size, and at this size's price."""
    larger_sizes_mm: list[PositiveFloat] = []
    """For a renewal: sizes that a pipe may take in place of its own, where that helps."""
    max_steps_up: PositiveInt = 2
    """How many of those sizes above its own a pipe may go."""

    @model_validator(mode="after")
    def _a_treatment_keeps_the_pipe(self) -> Self:
        if not self.renews and (self.material or self.larger_sizes_mm):
            remedy = "Add renews = true, or remove `material` and `larger_sizes_mm`."
            raise refuse("a treatment keeps the pipe's material and size", remedy)
        if not self.renews and self.new_min_diameter_mm:
            remedy = "Add renews = true, or remove `new_min_diameter_mm`."
            raise refuse("a treatment keeps the pipe's size", remedy)
        return self

    def suits(self, pipes: Pipes, context: Context) -> Bools:
        """By pipe: whether it can have this. Also asked of pipes as an earlier work leaves them.

        It does not change with the years: for a limit on age, set `max_pipe_age`. The study
        applies `where` and `min_diameter_mm` besides.
        """
        if self.applies_to is None:
            return np.ones(len(pipes), bool)
        listed, which = np.unique(pipes.material, return_inverse=True)
        wanted = set(map(name_key, self.applies_to))
        return np.array([name_key(name) in wanted for name in listed.tolist()], bool)[which]

    def price(self, pipes: Pipes, context: Context) -> Floats | None:
        """For each whole pipe, at start-year prices; NaN where it has none.

        None leaves it to the study's cost model, such as the price table's `NAME_per_m`.
        """
        return None

    def after(self, pipes: Pipes, context: Context) -> Pipes:
        """The pipes as it leaves them.

        Change the base class's answer with `dataclasses.replace`, in `age` (the effective one),
        `break_factor`, `roughness` or `diameter_mm`. A treatment whose roughness is all NaN
        leaves that as it was.
        """
        ones = np.ones(len(pipes))
        if self.effective_age == "same":
            age = 0 * ones if self.renews else pipes.age
        else:
            age = self.effective_age * ones
        return replace(
            pipes,
            action="replace" if self.renews else "reline",
            intervention=self.name,
            age=age,
            roughness=ones * (self.roughness or np.nan),
            break_factor=ones if self.renews else pipes.break_factor,
            material=np.full(len(pipes), self.material) if self.material else pipes.material,
        )
