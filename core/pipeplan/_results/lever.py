"""A setting of a stored run that a planner can move in steps."""

from typing import Any

from pipeplan._base.frozen_record import Record

Step = tuple[str, dict[str, Any]]  # in words, and as overrides


class Lever(Record):
    """A setting that the what-if screen can move, a step at a time."""

    label: str
    steps: tuple[Step, ...]  # from the least to the most
    start: int  # the run's own step; or, if it has none, the first to offer
    off: Step  # no such limit
    is_on: bool = True  # in the run
