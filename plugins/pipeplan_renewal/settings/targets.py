"""The study's `[targets]`."""

from pipeplan import Settings
from pipeplan_renewal.settings.values import ByYear


class Targets(Settings):
    max_breaks_per_year: ByYear | None = None
    """The most breaks expected in a year. `{ 2035 = 60 }` holds from 2035 on."""
