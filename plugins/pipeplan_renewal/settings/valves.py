"""The study's `[valves]`: where the isolation valves are."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from pipeplan import Columns, Settings, TableFile, refuse
from pipeplan.network import ValveKind

VALVE_COLUMNS = ("link", "node", "x", "y", "id")


class Valves(Settings):
    file: Annotated[TableFile | None, Columns(VALVE_COLUMNS)] = None
    """A table of `link` and `node`: a valve on that link, at that node's end. Or points: a GIS
    layer, or a table of `x` and `y`."""
    snap_m: Annotated[float, Field(gt=0, le=1000)] = 5
    """A point goes to the nearer end of the nearest pipe, if that pipe is this close."""
    in_model: ValveKind | None = None
    """Take the model's valves of this type, such as "TCV", as isolation valves."""

    @model_validator(mode="before")
    @classmethod
    def _as_other_tables(cls, data: Any) -> Any:
        """As with `[pipes]`, a bare path will do, and `columns` may stand beside `file`."""
        if isinstance(data, str):
            return {"file": data}
        if not isinstance(data, dict) or not isinstance(file := data.get("file"), str | dict):
            return data
        beside = {key: data[key] for key in TableFile.model_fields if key in data}
        rest = {key: value for key, value in data.items() if key not in beside}
        return rest | {"file": beside | (file if isinstance(file, dict) else {})}

    @model_validator(mode="after")
    def _names_some(self) -> Self:
        if self.file is None and self.in_model is None:
            raise refuse("it names no valves", 'Give file = "valves.csv", or in_model = "TCV".')
        return self
