"""The study's `[targets]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from pipeplan import Settings, Year, refuse
from pipeplan_renewal.settings.values import ByYear, either

Level = Annotated[float, Field(ge=-1e18, le=1e18)] | Literal["today"]
LevelByYear = Annotated[
    Level | Annotated[dict[Year, Level], Field(min_length=1)],
    either('Give a number, "today", or those that hold from a year on: { 2035 = 60 }.'),
]


class TargetSettings(Settings):
    max: LevelByYear | None = None
    """The most in a year. "today" is the first year's with no works; `{ 2035 = 9 }` holds from
    then."""
    min: LevelByYear | None = None
    """The least, likewise."""
    by: str | None = None
    """A column of the register, such as the ward: the target holds for each of its values."""
    allow_for_dear_mains: bool = False
    """Ease it by as much as the mains too dear to renew in any one year worsen after the start."""

    @model_validator(mode="before")
    @classmethod
    def _a_table(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            remedy = "Did you mean 'max_breaks_per_year'? Any other target is a table: { max = 9 }."
            raise refuse("this key is not known", remedy)
        return data

    @model_validator(mode="after")
    def _sets_a_limit(self) -> Self:
        if self.max is None and self.min is None:
            raise refuse("this target sets no limit", "Add `max` or `min`.")
        return self


class Targets(Settings):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, TargetSettings] = Field(init=False)

    max_breaks_per_year: ByYear | None = None
    """The most breaks expected in a year. `{ 2035 = 60 }` holds from 2035 on."""
    eased_by: Annotated[float, Field(ge=0, le=1)] | None = None
    """Move every target, but one on spend, this share of the way to what repair only gives.
    `funding` sets it where a budget cannot keep them."""

    def by_indicator(self) -> dict[str, TargetSettings]:
        return self.__pydantic_extra__


def less_those_lifted(targets: dict[str, Any]) -> dict[str, Any]:
    """An override lifts a target by setting its last limit to None, which no file can."""

    def is_lifted(table: Any) -> bool:
        sides = table.keys() & {"max", "min"} if isinstance(table, dict) else ()
        return bool(sides) and all(table[side] is None for side in sides)

    return {name: table for name, table in targets.items() if not is_lifted(table)}
