"""The study's `[horizon]` and `[money]`."""

from typing import Annotated, Self

from pydantic import (
    Field,
    model_validator,
)

from pipeplan import Rate, Settings, Year, refuse
from pipeplan_renewal.settings.values import ByYear

LONGEST_HORIZON = 150


class Horizon(Settings):
    start: Year
    """The plan's first year. Costs are at this year's prices."""
    end: Year
    """Its last year."""
    whole_life: bool = False
    """Allow several works on a pipe, let treatments wear out, and count costs after the end."""
    costed_years: Annotated[int, Field(ge=1, le=500)] = 200
    """With whole_life: for how many years from the start costs count, if not for the horizon's."""
    keep_lives: bool = False
    """With whole_life: after the end, each pipe is renewed before it outlives its service life.
    So a plan gains nothing by works that run out just after it."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 <= self.end - self.start < LONGEST_HORIZON:
            cause = f"the plan would run from {self.start} to {self.end}"
            raise refuse(cause, f"Make it 1 to {LONGEST_HORIZON} years long.")
        if self.keep_lives and not self.whole_life:
            remedy = "Set whole_life = true, or remove keep_lives."
            raise refuse("keep_lives is about the years after the end, which do not count", remedy)
        return self

    @property
    def years(self) -> range:
        return range(self.start, self.end + 1)


class Money(Settings):
    currency: str
    """The name that amounts are shown with."""
    discount_rate: Rate
    """A fraction a year: 0.04 is 4 %."""
    budget: ByYear | None = None
    """The most that a year's works may cost, at start-year prices. Repairs do not count."""
    spend_at_least: Annotated[float, Field(ge=0, le=1)] | None = None
    """The share of each year's budget that must be spent: 0.9 is 90 %."""
    most_change: Annotated[float, Field(ge=0, le=10)] | None = None
    """The most that spend may rise or fall from one year to the next: 0.1 is 10 %."""
    spent_last_year: Annotated[float, Field(ge=0, le=1e18)] | None = None
    """With most_change: the spend of the year before the start. Without it, the first is free."""
    carry_over: bool = False
    """What is not spent in one year may be spent in a later one."""
    construction_inflation: Rate = 0
    """The yearly rise in the cost of works and breaks."""
    energy_inflation: Rate = 0
    """The yearly rise in the price of energy."""
    water_inflation: Rate = 0
    """The yearly rise in the value of water."""
