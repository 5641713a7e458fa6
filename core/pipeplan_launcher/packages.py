"""Installed packages' entry points. One badly installed package must not stop every command."""

from contextlib import suppress
from importlib.metadata import Distribution, EntryPoint, entry_points
from typing import NamedTuple

UNKNOWN = "unknown"


class Offer(NamedTuple):
    package: str
    version: str
    summary: str
    point: EntryPoint


def offers(group: str) -> list[Offer]:
    """A package that has lost its metadata goes by its module's name."""
    points = entry_points(group=group)
    about = {dist: _about(dist) for dist in {point.dist for point in points}}
    found = []
    for point in points:
        name, version, summary = about[point.dist]
        module = point.value.partition(":")[0].partition(".")[0]
        found.append(Offer(name or module, version or UNKNOWN, summary, point))
    return found


def _about(dist: Distribution | None) -> list[str]:
    with suppress(OSError, TypeError, ValueError):
        if dist and (metadata := dist.metadata):
            return [(metadata.get_all(key) or [""])[0] for key in ("Name", "Version", "Summary")]
    return ["", "", ""]
