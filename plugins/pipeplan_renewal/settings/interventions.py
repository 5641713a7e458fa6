"""The study's `[interventions]`, and the built-in ones."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, ValidationInfo, model_validator

from pipeplan import Chosen, Intervention, Settings, refuse
from pipeplan_renewal.settings.values import named_for_their_models

_TAKEN = ("year", "breaks", "breaks_if_left", "chosen")  # an explanation's other columns


class Replace(Intervention):
    """Lay a new pipe."""

    name = "replace"

    renews: Literal[True] = True
    """Replacing always renews."""


class Reline(Intervention):
    """Line the old pipe, which keeps its material and its break factor."""

    name = "reline"


class Custom(Intervention):
    """Any other work, described by its keys alone and priced by `NAME_per_m`."""

    name = "custom"


class Interventions(Settings):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[Intervention, Chosen("model", default="custom")]] = (
        Field(init=False)
    )

    replace: Annotated[Intervention | None, Chosen("model", default="replace")] = None
    """Lay a new pipe."""
    reline: Annotated[Intervention | None, Chosen("model", default="reline")] = None
    """Line the old pipe."""

    @model_validator(mode="before")
    @classmethod
    def _plain_names(cls, data: Any, info: ValidationInfo) -> Any:
        for name in data if isinstance(data, dict) else ():
            if not re.fullmatch(r"[^\W\d_][\w-]{0,39}", str(name)) or name in _TAKEN:
                remedy = "Name it in a word or two, such as pipe_bursting."
                raise refuse(f"an intervention cannot be called {name!r}", remedy)
        return named_for_their_models(data, Intervention.kind, info)

    @model_validator(mode="after")
    def _at_least_one(self) -> Self:
        if not self.by_name():
            raise refuse("there are none", "Add [interventions.replace] or [interventions.reline].")
        if self.replace and not self.replace.renews:
            raise refuse("replace must renew the pipe", "Give this intervention another name.")
        return self

    def by_name(self) -> dict[str, Intervention]:
        """Replace, reline, then the study's own."""
        return {name: each for name, each in self if each is not None}


def steps_up(intervention: Intervention) -> int:
    """How many larger sizes a pipe may take."""
    return min(intervention.max_steps_up, len(set(intervention.larger_sizes_mm)))
