"""What is pinned and barred in a run, and what the planner has added since."""

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

from pipeplan import Result, StudyKind
from pipeplan_tui.text.typed_values import format_years
from pipeplan_tui.ui.models.table_rows import Row


@runtime_checkable
class Pinning(Protocol):
    """A kind of study that can also read back what its `decide` wrote."""

    def to_pin(self, row: Row, result: Result) -> tuple[Row, str]:
        """The row for `decide`, and a noun for what it pins. A `ValueError` says why not."""

    def has_pins_or_bars(self, settings: Mapping[str, Any]) -> bool: ...

    def pinned_years(self, row: Row, settings: Mapping[str, Any]) -> set[int]: ...

    def barred_years(self, row: Row, settings: Mapping[str, Any]) -> set[int] | None:
        """None for every year."""


class Decisions:
    def __init__(self, kind: type[StudyKind] | None, settings: Mapping[str, Any]) -> None:
        self._kind, self.settings = kind, dict(settings)
        self._pinning: Pinning | None = kind if isinstance(kind, Pinning) else None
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

    def to_pin(self, row: Row, result: Result) -> tuple[Row, str]:
        return self._pinning.to_pin(row, result) if self._pinning else (row, "works")

    def bar_on(self, row: Row) -> str:
        """The years in which it is barred; "all"; or ""."""
        years = self._pinning.barred_years(row, self.settings) if self._pinning else set()
        return "all" if years is None else format_years(years)

    def mark(self, row: Row) -> str:
        """Such as "pinned 2031" or "barred 2027-2029"."""
        marks = []
        if self._pinning and (years := self._pinning.pinned_years(row, self.settings)):
            marks.append(f"pinned {format_years(years)}")
        if bar := self.bar_on(row):
            marks.append("barred" if bar == "all" else f"barred {bar}")
        return ", ".join(marks)

    def __bool__(self) -> bool:
        return self._pinning is not None and self._pinning.has_pins_or_bars(self.settings)


def name_of(row: Row) -> str:
    return str(row.get("pipe") or row.get("project"))
