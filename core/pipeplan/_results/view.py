"""A result's own account of how to show it. Screens and exporters draw this."""

from typing import Any, Literal, Self

from pipeplan._base.frozen_record import Record
from pipeplan._results.chart import Chart
from pipeplan._results.map import Map


class Column(Record):
    """A column of a table view: the rows' key, and how to show it."""

    key: str
    heading: str
    style: Literal["text", "whole", "number", "money"] = "text"  # "whole" has no separators
    decimals: int | None = 0  # None suits them to each value's size
    words: dict[str, str] = {}  # plain words for the codes that a text lists, with spaces between

    @classmethod
    def text(cls, key: str, heading: str) -> Self:
        return cls(key=key, heading=heading)

    @classmethod
    def number(cls, key: str, heading: str, decimals: int | None = 0) -> Self:
        return cls(key=key, heading=heading, style="number", decimals=decimals)

    def show(self, value: Any) -> str:
        if value is None:
            return "-"
        if self.words:
            return ", ".join(self.words.get(code, code) for code in str(value).split())
        if self.style in ("text", "whole") or isinstance(value, str):
            return str(value)
        decimals = self.decimals
        if decimals is None:
            decimals = 0 if abs(value) >= 1000 or value == round(value) else 2
        return f"{value:z,.{decimals}f}"


class TableView(Record):
    """How to show a field of the result that holds a list of rows."""

    field: str
    title: str
    columns: tuple[Column, ...]
    where: dict[str, Any] = {}  # a summary screen shows only the rows with these values
    most: int | None = None  # the rows that a summary screen shows; 0 leaves the table out
    item: str | None = None  # the column that names a feature of the map
    heat: bool = False  # a matrix whose cells are worse toward the top right of each group of rows


class Figure(Record):
    """A headline number, for setting runs side by side.

    Two of one label are compared only if they agree in `unit` and `years`.
    """

    label: str
    value: float | None
    unit: str = ""  # where the label does not say it
    years: tuple[int, int] | None = None  # the first and the last that it covers


class View(Record):
    """All that a screen or an exporter needs, so that neither knows the study kind."""

    headline: str = ""  # the decision, in a sentence
    tiles: tuple[tuple[str, str, str], ...] = ()  # a label, a short value and a note each
    charts: tuple[Chart, ...] = ()
    map: Map | None = None
    facts: tuple[tuple[str, str], ...] = ()  # the answer: a label and a sentence each
    gist: tuple[tuple[str, str], ...] = ()  # shorter facts for one screen, the most needed first
    tables: tuple[TableView, ...] = ()
    figures: tuple[Figure, ...] = ()
    compared: tuple[str, ...] = ()  # the main table's key column, then those that make a change
    main_table: str | None = None  # the field that a one-table export holds; by default, the last
    keys: dict[str, tuple[str, ...]] = {}  # every key of each table, for one that has no rows

    def by_importance(self) -> list[TableView]:
        """The main table first. In `tables`, as in a terminal, the last matters most."""
        return sorted(self.tables, key=lambda table: table.field == self.main_table)[::-1]
