"""Installed packages' entry points. One badly installed package must not stop every command."""

from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import Distribution, EntryPoint, distributions, entry_points
from typing import NamedTuple

UNKNOWN = "unknown"


class Offer(NamedTuple):
    package: str
    version: str
    summary: str
    point: EntryPoint


def offers(group: str, warn: Callable[[str], None] = lambda message: None) -> list[Offer]:
    """A package that has lost its metadata goes by its module's name."""
    try:
        points = list(entry_points(group=group))
    except (OSError, TypeError, ValueError):
        points = _readable_points(group, warn)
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


def _readable_points(group: str, warn: Callable[[str], None]) -> list[EntryPoint]:
    found: dict[tuple[str, str], EntryPoint] = {}
    for dist in distributions():
        try:
            for point in dist.entry_points.select(group=group):
                found.setdefault((point.name, point.value), point)  # a folder may be listed twice
        except (OSError, TypeError, ValueError):
            name = _about(dist)[0] or dist.locate_file("")
            warn(
                f"The package '{name}' has an entry_points.txt that cannot be read, so any plugin "
                "in it is left out. Install it again."
            )
    return list(found.values())
