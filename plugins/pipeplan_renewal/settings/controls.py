"""The study's `[controls]`: what the planner has settled."""

from typing import Annotated, Any

from pydantic import (
    StrictBool,
    model_validator,
)

from pipeplan import Columns, Settings, TableFile, Year
from pipeplan_renewal.settings.values import either

COMMITTED_COLUMNS = ("pipe", "group", "year", "action")
BARRED_COLUMNS = ("pipe", "group", "from", "until", "year")


class Commitment(Settings):
    year: Year
    """The year of the works."""
    action: str | None = None
    """The intervention. By default, replace."""

    @model_validator(mode="before")
    @classmethod
    def _from_year(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"year": data}


class Controls(Settings):
    committed: dict[str, Commitment] = {}
    """Works already decided: `{ P1 = 2028, P2 = { year = 2029, action = "reline" } }`."""
    committed_table: Annotated[TableFile | None, Columns(COMMITTED_COLUMNS)] = None
    """The same as a table: `pipe`, which may name a group, `year`, and optionally `action`."""
    barred: dict[
        str, Annotated[list[Year] | StrictBool, either("Give a list of years, or true for all.")]
    ] = {}
    """Years in which a pipe or group may not be dug: `{ P1 = [2027], "High St" = true }`."""
    barred_table: Annotated[TableFile | None, Columns(BARRED_COLUMNS)] = None
    """The same as a table: `pipe`, which may name a group, `from` and `until`. Both years are
    barred, and a blank leaves that end open."""
    exclude: dict[str, Annotated[str | list[str], either("Give a value, or a list of them.")]] = {}
    """Leave out the pipes with these values in a column: `{ OWNER = "REGION" }`."""
