"""The result of a run, with its own account of how to show it."""

from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict

from pipeplan._events import DataNote

Status = Literal["optimal", "feasible", "infeasible", "cancelled"]


class Record(BaseModel):
    """A frozen part of a result."""

    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)


class Column(Record):
    key: str
    heading: str
    style: Literal["text", "whole", "number", "money"] = "text"  # "whole" has no separators
    decimals: int | None = 0  # None suits them to each value's size

    @classmethod
    def text(cls, key: str, heading: str) -> Self:
        return cls(key=key, heading=heading)

    @classmethod
    def number(cls, key: str, heading: str, decimals: int | None = 0) -> Self:
        return cls(key=key, heading=heading, style="number", decimals=decimals)


class TableView(Record):
    """How to show a field of the result that holds a list of rows."""

    field: str
    title: str
    columns: tuple[Column, ...]
    where: dict[str, Any] = {}  # a summary screen shows only the rows with these values
    most: int | None = None  # the rows that a summary screen shows; 0 leaves the table out


class Figure(Record):
    """A headline number, for setting runs side by side."""

    label: str
    value: float | None


class View(Record):
    """All that a screen or an exporter needs, so that neither knows the study kind."""

    facts: tuple[tuple[str, str], ...] = ()  # the answer: a label and a sentence each
    tables: tuple[TableView, ...] = ()
    figures: tuple[Figure, ...] = ()
    compared: tuple[str, ...] = ()  # the main table's key column, then those that make a change
    main_table: str | None = None  # the field that a one-table export holds
    keys: dict[str, tuple[str, ...]] = {}  # every key of each table, for one that has no rows


class Violation(Record):
    """A limit that a plan breaks."""

    limit: str  # its key in the study file
    place: str | None = None
    year: int | None = None
    amount: float
    message: str


class Result(Record):
    """What every run gives. A study kind adds fields of its own in a subclass.

    Read back from a store, those fields are still attributes, holding plain JSON values.
    """

    model_config = ConfigDict(extra="allow")

    run: int | None = None
    kind: str = ""
    title: str = ""
    status: Status = "feasible"
    currency: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()
    data_quality: tuple[DataNote, ...] = ()
    violations: tuple[Violation, ...] = ()
    overrides: dict[str, Any] = {}
    view: View = View()

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return self.model_dump(mode="json", exclude={"view"})

    def rows(self, field: str) -> list[dict[str, Any]]:
        """A field that holds a table, as plain rows."""
        return list(self.model_dump(mode="json", include={field})[field])
