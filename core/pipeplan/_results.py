"""The result of a run, with its own account of how to show it."""

from typing import Any, Literal

from pydantic import ConfigDict

from pipeplan._events import DataNote
from pipeplan._records import Record
from pipeplan._views import View

Status = Literal["optimal", "feasible", "infeasible", "cancelled"]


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
