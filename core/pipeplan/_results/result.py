"""The result of a run, with its own account of how to show it."""

from typing import Any, Literal

from pydantic import ConfigDict

from pipeplan._base.events import DataNote
from pipeplan._base.frozen_record import Record
from pipeplan._base.garbage_collection import collector_paused
from pipeplan._results.view import View

Status = Literal["optimal", "feasible", "infeasible", "cancelled"]
_NESTED = frozenset({list, dict})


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

    def __dir__(self) -> list[str]:
        return [*self, *super().__dir__()]  # so that a notebook completes the keys


class _Rows(list[Any]):
    """A field's list, once its rows have their keys as attributes."""


def _with_rows(value: Any) -> Any:
    if type(value) is list:
        return [_with_rows(each) for each in value]
    if type(value) is not dict:
        return value
    if _NESTED.isdisjoint(map(type, value.values())):
        return _Row(value)
    return _Row({key: _with_rows(each) for key, each in value.items()})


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

    def __getattr__(self, name: str) -> Any:
        value = super().__getattr__(name)  # type: ignore[misc]
        # Only now, since most tables are never read this way, and some have a million rows.
        if name in (extra := self.__pydantic_extra__ or {}) and type(value) in _NESTED:
            with collector_paused():
                value = _with_rows(value)
            extra[name] = value = _Rows(value) if type(value) is list else value
        return value

    # Any kind's result may have these fields, and all that the core knows of them is here.
    @property
    def _by_year(self) -> list[dict[str, Any]]:
        """The rows of `years`, each with its `year`."""
        rows = self.rows("years") if hasattr(self, "years") else []
        return [row for row in rows if isinstance(row, dict)]  # some answers only list the years

    @property
    def _years(self) -> list[int]:
        return [row["year"] for row in self._by_year]

    @property
    def _is_scored(self) -> bool:
        """Whether `score` made it, of a given programme."""
        return hasattr(self, "programme")

    @property
    def _is_funding_option(self) -> bool:
        return hasattr(self, "option")

    @property
    def _is_proven_infeasible(self) -> bool:
        return getattr(self, "proven_infeasible", False)

    @property
    def _drawn_from(self) -> int | None:
        """For a run of draws: its plan's run."""
        return getattr(self, "of_run", None)

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        with collector_paused():
            return self.model_dump(mode="json", exclude={"view"})

    def rows(self, field: str) -> list[dict[str, Any]]:
        """A field that holds a table, as plain rows."""
        with collector_paused():
            return list(self.model_dump(mode="json", include={field})[field])


def as_stored(result: Result) -> Result:
    """Without its study kind's classes, as it would come from a store or another process."""
    with collector_paused():
        return Result.model_validate_json(result.model_dump_json())
