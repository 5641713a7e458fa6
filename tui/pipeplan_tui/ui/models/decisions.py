"""What is pinned and barred in a run, and what the planner has added since."""

from collections.abc import Mapping
from typing import Any

from pipeplan import StudyKind
from pipeplan_tui.text.typed_values import format_years
from pipeplan_tui.ui.models.table_rows import Row


class Decisions:
    def __init__(self, kind: type[StudyKind] | None, settings: Mapping[str, Any]) -> None:
        self._kind, self.settings = kind, dict(settings)
        self.pending: dict[str, Any] = {}  # as overrides
        self.said: dict[str, str] = {}  # the same in words, by pipe or project

    def overrides(self, row: Row | None, year: int | None) -> dict[str, Any]:
        """None if the row is not one that can be pinned or barred."""
        return self._kind.decide(row, year, self.settings) if self._kind and row else {}

    def add(self, row: Row, year: int | None, said: str) -> None:
        self.pending |= self.overrides(row, year)
        for key, value in self.pending.items():
            table, _, name = key.partition(".")
            self.settings[table] = {**self.settings.get(table, {}), name: value}
        self.said.pop(name_of(row), None)
        self.said[name_of(row)] = f"{name_of(row)} {said}"

    def _control(self, key: str) -> Mapping[str, Any]:
        return (self.settings.get("controls") or {}).get(key) or {}

    def bar_on(self, row: Row) -> str:
        """The years in which it is barred; "all"; or ""."""
        barred = self._control("barred")
        names = (row.get(key, "") for key in ("pipe", "project", "group"))
        bars = [barred[n] for n in (*names, *row.get("members", ())) if barred.get(n)]
        return "all" if True in bars else format_years({year for bar in bars for year in bar})

    def mark(self, row: Row) -> str:
        """Such as "pinned 2031" or "barred 2027-2029"."""
        committed, bar = self._control("committed"), self.bar_on(row)
        pipes = row.get("members") or [row.get("pipe")]
        pins = {committed[pipe]["year"] for pipe in pipes if pipe in committed}
        marks = [f"pinned {format_years(pins)}"] if pins else []
        return ", ".join(marks + (["barred" if bar == "all" else f"barred {bar}"] if bar else []))

    def __bool__(self) -> bool:
        return bool(self._control("committed") or self._control("barred"))


def name_of(row: Row) -> str:
    return str(row.get("pipe") or row.get("project"))
