"""The keys of a table that a study names itself, as in `[interventions.NAME]`."""

import inspect
from dataclasses import dataclass
from typing import Any, get_args

from pydantic.fields import FieldInfo

from pipeplan import Settings


@dataclass(frozen=True)
class NamedKeys:
    suffix: str  # that follows the name, such as "_per_m"
    help: str
    value: FieldInfo

    @property
    def are_tables(self) -> bool:
        kind = self.value.annotation
        return isinstance(kind, type) and issubclass(kind, Settings)


def named_keys(settings: type[Settings]) -> NamedKeys | None:
    """From a class's typed extras. Their key may be annotated `Field(title="NAME_per_m")`."""
    if settings.model_config.get("extra") != "allow":
        return None
    for base in settings.__mro__:
        if issubclass(base, Settings) and "__pydantic_extra__" in inspect.get_annotations(base):
            extras: Any = inspect.get_annotations(base, eval_str=True)["__pydantic_extra__"]
            key, value = map(FieldInfo.from_annotation, get_args(extras))
            return NamedKeys((key.title or "").removeprefix("NAME"), key.description or "", value)
    return None
