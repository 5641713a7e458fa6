"""What a worker keeps from one run for the next."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from pipeplan._base.events import RunWarning


class Remembered(NamedTuple):
    basis: object  # all that the value follows from
    value: Any
    warnings: Sequence[RunWarning]  # that were given while it was made


Memory: TypeAlias = dict[str, Remembered]
"""By name, and only the latest of each, so that it does not grow."""
