"""The study's `[projects]`."""

from pydantic import NonNegativeFloat, NonNegativeInt, PositiveFloat

from pipeplan import Settings


class ProjectSettings(Settings):
    years: NonNegativeInt = 10
    """With whole_life: for how many years from the start a group is dug as one, and once at
    most."""
    min_length_m: NonNegativeFloat = 0
    """The least length that a project may dig, unless it digs all of its group that it can."""
    whole: bool = False
    """A group that is dug gets works on every pipe that they are open to in that year."""
    one_method: bool = False
    """A group that is dug gets one intervention, in any of its sizes."""
    join_short: bool = False
    """Join a group, or a pipe with none, that is shorter than `min_length_m` to one that it
    touches. Projects that are still shorter are listed as each year's small works."""
    join_touching: bool = False
    """Make projects of the mains with no group that touch and are alike. It needs their lines, or a
    network."""
    max_length_m: PositiveFloat = 500
    """The most that alike mains are joined into."""
    split_dear_mains: bool = False
    """Plan a main that costs more to renew than any year's budget as equal parts, which may be
    done in different years."""
