"""The network while it is being read: plain fields by ID, and the faults so far."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from pipeplan import Fault
from pipeplan._kit.epanet_units import Units, units
from pipeplan.network import Curve
from pipeplan.wording import count, some, suggest
from pipeplan_inp.lines import Line, LineError, is_number

Fields = dict[str, Any]
_MOST_FAULTS = 30


@dataclass
class NetworkBuilder:
    file: str
    sections: dict[str, list[Line]]
    warn: Callable[[str], None]
    epanet: str | None = None  # the version whose reading holds; by default the newest
    faults: list[Fault] = field(default_factory=list)
    units: Units = field(default_factory=lambda: units("LPS", "METERS", 1))
    options: Fields = field(default_factory=dict)
    nodes: dict[str, Fields] = field(default_factory=dict)
    links: dict[str, Fields] = field(default_factory=dict)
    patterns: dict[str, list[float]] = field(default_factory=dict)
    curves: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    left_out: set[int] = field(default_factory=set)  # line numbers
    used_curves: set[str] = field(default_factory=set)
    valve_ends: dict[str, list[tuple[str, str]]] = field(default_factory=dict)  # by node

    def each(self, section: str, read: Callable[[Line], object], *, vital: bool = True) -> None:
        """Read a section's lines. Where no head depends on it, a bad line is only a warning."""
        skipped: list[tuple[int, str]] = []
        for line in self.sections[section]:
            try:
                read(line)
            except LineError as error:
                if not vital:
                    skipped.append((line.number, error.cause))
                    continue
                key = f"[{section}] {line.words[0]}"
                self.faults.append(Fault(error.cause, error.remedy, self.file, line.number, key))
                if len(self.faults) >= _MOST_FAULTS:
                    raise TooManyFaults from None
        self.left_out.update(number for number, _ in skipped)
        if skipped:
            self.warn(
                f"[{section}] has {count(len(skipped), 'line')} that cannot be used "
                f"({some(number for number, _ in skipped)}); in the first, {skipped[0][1]}"
            )

    def leave_out(self, line: Line, what: str, why: str = "") -> None:
        self.left_out.add(line.number)
        self.warn(f"{what} on line {line.number} is left out" + (f": {why}" if why else ""))

    def define(self, known: dict[str, Fields], line: Line, part: str) -> Fields:
        """Enter the ID first, so that a bad value does not make every mention of it a fault."""
        name = line.words[0]
        if name in known:
            cause = f"the ID '{name}' is already used on line {known[name]['line']}"
            raise LineError(cause, "Give one of them another ID.")
        known[name] = {"part": part, "line": line.number, "id": name, "comment": line.comment}
        return known[name]

    def node(self, line: Line, place: int) -> Fields:
        return self.nodes[self._named(line, place, "node", self.nodes)]

    def link(self, line: Line, place: int) -> Fields:
        return self.links[self._named(line, place, "link", self.links)]

    def pattern(self, line: Line, place: int) -> str | None:
        if place >= len(line) or line.words[place] in ("", "*"):
            return None
        return self._named(line, place, "pattern", self.patterns)

    def curve(self, line: Line, place: int, x_unit: float, y_unit: float) -> Curve:
        name = self._named(line, place, "curve", self.curves)
        self.used_curves.add(name)
        points = tuple((x * x_unit, y * y_unit) for x, y in self.curves[name])
        if not points or any(a[0] >= b[0] for a, b in pairwise(points)):
            raise LineError(f"the x values of curve '{name}' do not rise", "Sort its points.")
        return Curve(id=name, points=points)

    def span(self, known: dict[str, Fields], first: str, last: str) -> list[Fields]:
        """EPANET lets some lines name a range of IDs: by number if both ends are numbers."""
        if is_number(first) and is_number(last):
            low, high = float(first), float(last)
            return [
                f for name, f in known.items() if is_number(name) and low <= float(name) <= high
            ]
        return [fields for name, fields in known.items() if first <= name <= last]

    def _named(self, line: Line, place: int, what: str, known: Collection[str]) -> str:
        name = line.word(place, what)
        if name not in known:
            near = suggest(name, known) if len(known) < 2000 and len(self.faults) < 5 else ""
            remedy = near if near.endswith("?") else f"Add that {what}, or correct the ID."
            raise LineError(f"there is no {what} '{name}'", remedy)
        return name


class TooManyFaults(Exception):
    """So much is wrong that a longer list would not help."""
