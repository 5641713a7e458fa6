"""The study's `[roads]`: when streets are to be opened anyway."""

from typing import Annotated

from pydantic import field_validator

from pipeplan import Columns, TableFile, refuse

ROAD_COLUMNS = ("pipe", "group", "year", "from", "until", "saving")


class RoadProgramme(TableFile):
    """A table of the years in which pipes or groups have roadworks."""

    saving: float | None = None
    """The share by which works in those years are cheaper, such as 0.25. A row may give its own,
    in a column called `saving`."""

    @field_validator("saving")
    @classmethod
    def _a_share(cls, value: float | None) -> float | None:
        if value is not None and not 0 <= value < 1:
            raise refuse(f"{value:g} is not a share from 0 to under 1", "Write 0.25 for 25 %.")
        return value


RoadFile = Annotated[RoadProgramme | None, Columns(ROAD_COLUMNS)]
