"""The base of everything that a result holds."""

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    """A frozen part of a result."""

    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)
