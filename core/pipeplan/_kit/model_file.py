"""A study's `network`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

from pipeplan._base.settings import File


class ModelFile(File):
    """A hydraulic model. A bare path stands for `{ file = path }`."""

    epanet: Annotated[Literal["2.2", "2.3"] | None, BeforeValidator(lambda v: v and str(v))] = None
    """The version of EPANET that the model was made in: "2.2" for that or an earlier one. They
    differ in the units of pressure settings and emitters. By default 2.3, with a warning where
    it matters."""

    @model_validator(mode="before")
    @classmethod
    def _from_file(cls, data: Any) -> Any:
        return data.model_dump() if isinstance(data, File) else data
