"""The pipes that a planner means by a name."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from pipeplan import Context, Pipes, Table
from pipeplan._kit.names import is_placeholder, name_key
from pipeplan_renewal.model.parts import parts_of


def _plain(name: str) -> str:
    """Without the wide letters, and the doubled or unbreakable spaces, that a paste brings."""
    return " ".join(normalize("NFKC", name).split())


class Named(NamedTuple):
    name: str
    is_group: bool
    pipes: list[int]  # their places in the register


class PipeNames:
    def __init__(self, pipes: Pipes) -> None:
        self.pipes = pipes

    @cached_property
    def _by_id(self) -> dict[str, list[int]]:
        places = {name: [place] for place, name in enumerate(self.pipes.ids.tolist())}
        if parts := parts_of(self.pipes):
            for main in np.flatnonzero(parts.counts > 1):
                places[parts.mains.ids[main]] = np.flatnonzero(parts.main == main).tolist()
        return places

    @cached_property
    def _by_group(self) -> dict[str, list[int]]:
        members = defaultdict(list)
        for place, group in enumerate(self.pipes.table.ids("group")):
            if group:
                members[name_key(group)].append(place)
        return dict(members)

    @cached_property
    def _by_likeness(self) -> dict[str, list[str]]:
        alike = defaultdict(list)
        for name in self._by_id:
            alike[name_key(name).lstrip("0")].append(name)
        return dict(alike)

    def retyped(self, name: str) -> str:
        """The one ID that this is but for capitals, spaces or leading zeros; or ""."""
        found = (
            [] if is_placeholder(name) else self._by_likeness.get(name_key(name).lstrip("0"), [])
        )
        return found[0] if len(found) == 1 else ""

    def pipe(self, name: str) -> list[int]:
        """Its place in the register, or its parts'; empty if there is no such pipe."""
        return self._by_id.get(name) or self._by_id.get(_plain(name), [])

    def group(self, name: str) -> list[int]:
        return self._by_group.get(name_key(name), [])

    def in_rows(self, table: Table, context: Context) -> list[Named]:
        """What each row names: in `pipe` a pipe or else a group, or in `group` a group."""
        named, unknown, both, guessed = [], [], [], []
        cells = table.texts("pipe"), table.ids("pipe"), table.ids("group"), table.lines
        for written, name, group, line in zip(*cells, strict=True):
            name = written if self.pipe(written) else name
            if not (self.pipe(name) or self.group(name)) and (meant := self.retyped(name)):
                guessed.append(f"{name} as {meant}")
                name = meant
            if pipes := self.pipe(name):
                named.append(Named(name, False, pipes))
                if self.group(name) not in ([], pipes):
                    both.append(name)
                continue
            name = group if group and is_placeholder(name) else name
            named.append(Named(name, True, self.group(name)))
            if not self.group(name):
                unknown.append(f"{name[:40] or 'blank'} on line {line}")
        context.note(table.file, "row", "naming no pipe or group", unknown, "left out")
        context.note(table.file, "ID", "not written as in the register", guessed, "taken so")
        action = "taken as the pipe; put groups in a column called group"
        context.note(table.file, "row", "naming both a pipe and a group", both, action)
        return named
