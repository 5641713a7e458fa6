"""The keys that the methods share."""

from typing import Annotated

from pydantic import Field, PositiveFloat, PositiveInt

from pipeplan import Optimizer, SearchProblem

Chance = Annotated[float, Field(ge=0, le=1)]


class Evolutionary(Optimizer):
    suits = SearchProblem

    time_limit_s: PositiveFloat | None = 60
    """Stop searching after this long, with the best plan so far."""
    max_evaluations: PositiveInt = 400_000
    """Stop after judging this many plans."""
    penalty: PositiveFloat = 0.02
    """The cost of one unit of violation, as a share of the best plan's cost."""
