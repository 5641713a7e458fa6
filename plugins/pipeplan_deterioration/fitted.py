"""The settings of the break model that learns from a utility's records."""

from typing import Annotated

from pydantic import Field, NonNegativeInt

from pipeplan import BreakageModel, BreakLaw, Context, Pipes


class Fitted(BreakageModel):
    """Break rates learnt from your records, or published ones where those are few."""

    name = "fitted"

    columns: list[str] = []
    """Further columns that bear on breaks, such as soil. None may be derived from breaks."""
    rare_below: NonNegativeInt = 30
    """A material with fewer pipes than this, and under 2 % of all, is grouped with others."""
    max_growth: Annotated[float, Field(ge=0, le=0.2)] = 0.08
    """The most that a rate may grow in a year of age, at age 50."""
    min_growth: Annotated[float, Field(ge=0, le=0.2)] = 0
    """The least ageing to assume beyond the records: each year adds at least this share of a
    pipe's rate at their end, or when it was renewed. At 0.02, a rate doubles within 50 years."""

    def law(self, pipes: Pipes, context: Context) -> BreakLaw:
        from pipeplan_deterioration.fitted_law import FittedLaw  # keeps start-up quick

        return FittedLaw(
            pipes,
            context,
            columns=self.columns,
            rare_below=self.rare_below,
            max_growth=self.max_growth,
            min_growth=self.min_growth,
        )

    @property
    def min_growth_range(self) -> tuple[float, float]:
        """What `uncertainty` draws it from, by default."""
        from pipeplan_deterioration.fitted_law import growth_range

        return growth_range(self.min_growth)
