"""The study's `[service_life]`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from pipeplan import ByMaterial, Settings, refuse


class ServiceLife(Settings):
    years: ByMaterial
    """The mean life of a pipe: `{ CI = 100, default = 90 }`."""
    column: str | None = None
    """A column of the register that gives some pipes a life of their own, in years from laying."""
    years_left_column: str | None = None
    """One that gives inspected pipes their years left, from the plan's start. It comes first."""
    shape: Annotated[float, Field(ge=1, le=50)] = 5
    """The Weibull shape of lives about their mean, for the renewal need. Higher is narrower."""

    @model_validator(mode="after")
    def _real_lives(self) -> Self:
        lives = self.years.values() if isinstance(self.years, dict) else [self.years]
        if not all(1 <= life <= 1000 for life in lives):
            raise refuse("a life is not from 1 to 1,000 years", "Give each in years, as 90.")
        return self
