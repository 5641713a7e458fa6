"""The keys that every annealing optimizer takes."""

from pydantic import PositiveFloat

from pipeplan import Optimizer


class AnnealingSettings(Optimizer):
    effort_s: PositiveFloat = 60
    """With no time limit, the most work to do, in seconds on a quick computer."""
