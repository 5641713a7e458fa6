"""The study's `[projects]`."""

from pydantic import NonNegativeInt

from pipeplan import Settings


class ProjectSettings(Settings):
    years: NonNegativeInt = 10
    """With whole_life: for how many years from the start a group is dug as one, and once at
    most."""
