"""The result of a run, with its own account of how to show it."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import ConfigDict

from pipeplan._base.events import DataNote
from pipeplan._base.frozen_record import Record
from pipeplan._results.view import View

Status = Literal["optimal", "feasible", "infeasible", "cancelled"]


class Violation(Record):
    """A limit that a plan breaks."""

    limit: str  # its key in the study file
    place: str | None = None
    year: int | None = None
    amount: float
    message: str


class _Row(dict[str, Any]):
    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(f"there is no '{key}', only {', '.join(self)}") from None


def _with_rows(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_rows(each) for each in value]
    if isinstance(value, dict):
        return _Row({k: _with_rows(v) if type(v) in (list, dict) else v for k, v in value.items()})
    return value


class Result(Record):
    """What every run gives. A study kind adds fields of its own in a subclass.

    A caller gets those as attributes that hold plain JSON values, whose keys are attributes too.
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

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def model_post_init(self, context: Any) -> None:
        extra = self.model_extra or {}
        extra.update({name: _with_rows(value) for name, value in extra.items()})

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return self.model_dump(mode="json", exclude={"view"})

    def rows(self, field: str) -> list[dict[str, Any]]:
        """A field that holds a table, as plain rows."""
        return list(self.model_dump(mode="json", include={field})[field])


def as_stored(result: Result) -> Result:
    """Without its study kind's classes, as it would come from a store or another process."""
    return Result.model_validate_json(result.model_dump_json())
