"""The study's `[steady]`: works that have been announced, and should not move for a trifle."""

from typing import Annotated

from pydantic import Field

from pipeplan import Columns, Settings, TableFile


class Steady(Settings):
    works: Annotated[TableFile, Columns(("pipe", "year", "action", "installed"))]
    """The announced works: a table of `pipe`, `year` and, if it matters, `action`. A plan's CSV
    export will do."""
    years: Annotated[int, Field(ge=1, le=150)] = 3
    """Keep those of so many years from the start."""
    unless_saving: Annotated[float, Field(ge=0, le=1e9)]
    """Move or drop one only if that saves more than this, at present value."""
