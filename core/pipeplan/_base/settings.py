"""Settings classes: each gives its part of the study file its checks and its help."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticCustomError, SchemaValidator, core_schema

from pipeplan._base.errors import Fault
from pipeplan.wording import suggest

Year = Annotated[int, Field(ge=1800, le=2300)]


class Settings(BaseModel):
    """A frozen table of the study file. A field's docstring is its help text."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        validate_default=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _note_unknown_keys(cls, data: Any, info: ValidationInfo) -> Any:
        if isinstance(data, dict) and isinstance(info.context, SettingsReader):
            for key in data.keys() - cls.model_fields.keys():
                inside = (
                    f"Did you mean '{name}.{key}'?"
                    for name, each in cls.model_fields.items()
                    if key in getattr(each.annotation, "model_fields", ())
                )
                info.context.suggestions[key] = next(inside, suggest(key, cls.model_fields))
        return data

    @field_validator("*", mode="wrap")
    @classmethod
    def _a_real_number(cls, value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        checked = handler(value)
        if _truths(checked) < _truths(value):  # pydantic would take true for 1
            raise refuse("true or false is not allowed here", "Give a number.")
        if isinstance(checked, float) and abs(checked) > 1e18:  # products of more would overflow
            raise refuse(f"{checked:g} is too large", "Give its real value.")
        return checked


def _truths(value: Any) -> int:
    if isinstance(value, BaseModel):
        return _truths(dict(value))
    if isinstance(value, dict | list | tuple):
        return sum(map(_truths, value.values() if isinstance(value, dict) else value))
    return isinstance(value, bool)


class Component(Settings):
    """Something a plugin provides: its settings and its behaviour in one class."""

    name: ClassVar[str]
    kind: ClassVar[str]

    @classmethod
    def summary(cls) -> str:
        """The first line of the class's docstring."""
        return (cls.__doc__ or "").strip().partition("\n")[0]

    def vet(self, context: Any) -> None:
        """For a kind that a plugin defines: raise `InputError` if this breaks its contract.

        It is given a `Context`, and an override may be annotated so.
        """


@dataclass
class SettingsReader:
    """What validators need while a study is read."""

    components: Callable[[str], Mapping[str, type[Component]]]
    suggestions: dict[str, str] = field(default_factory=dict)

    def create(self, kind: str, name: object, settings: Any) -> Component:
        known = self.components(kind)
        if not isinstance(name, str) or name not in known:
            raise refuse(f"there is no {kind} called '{name}'", suggest(str(name), known))
        return known[name].model_validate(settings, context=self)


def refuse(cause: str, remedy: str) -> PydanticCustomError:
    """The error for a settings validator to raise."""
    return PydanticCustomError("refused", "{cause}", {"cause": cause, "remedy": remedy})


@dataclass(frozen=True)
class Chosen:
    """Marks a field whose table picks a component: `Annotated[CostModel, Chosen("model")]`.

    With no key, the field is a `dict` of components by name, as `[benefits.pumping]` is.
    """

    key: str | None = None
    default: str | None = None

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        kind = next(each.kind for each in (source, *get_args(source)) if hasattr(each, "kind"))

        def choose(table: Any, info: core_schema.ValidationInfo) -> Any:
            if table is None and type(None) in get_args(source):
                return None
            if not isinstance(table, dict):
                raise refuse("this must be a table", "Put its keys under a [heading].")
            reader: Any = info.context
            if self.key is None:
                return _create_each(kind, table, reader)
            name = table.get(self.key, self.default)
            if name is None:
                known = ", ".join(reader.components(kind))
                raise refuse(f"'{self.key}' is missing", f"Add it, as one of: {known}.")
            return reader.create(kind, name, {k: v for k, v in table.items() if k != self.key})

        def dump(value: Any) -> Any:
            if self.key is None:
                return {name: part.model_dump(mode="json") for name, part in value.items()}
            return value and {self.key: value.name, **value.model_dump(mode="json")}

        return core_schema.with_info_plain_validator_function(
            choose, serialization=core_schema.plain_serializer_function_ser_schema(dump)
        )


def _create_each(kind: str, tables: dict[str, Any], reader: SettingsReader) -> Any:
    # A dict schema gathers every entry's errors under that entry's name.
    one = core_schema.no_info_plain_validator_function(lambda entry: reader.create(kind, *entry))
    each = SchemaValidator(core_schema.dict_schema(values_schema=one))
    return each.validate_python({name: (name, table) for name, table in tables.items()})


def faults_of(error: ValidationError, reader: SettingsReader) -> Iterator[Fault]:
    """pydantic's errors in a planner's words."""
    for item in error.errors():
        key = ".".join(str(part) for part in item["loc"] if part != "[key]")
        context, value = item.get("ctx", {}), item["input"]
        if item["type"] == "refused":
            cause, remedy = context["cause"], context["remedy"]
        elif item["type"] == "extra_forbidden":
            cause = "this key is not known"
            remedy = reader.suggestions.get(str(item["loc"][-1]), "Remove it.")
        elif item["type"] == "missing":
            cause, remedy = "this is missing", "Add it to the study."
        elif item["type"] in ("model_type", "dict_type"):
            cause, remedy = f"{value!r} is not a table", "Put its keys under a [heading]."
        else:
            cause = f"{value!r} is not allowed"
            wanted = item["msg"].replace("Input should", "It should").removeprefix("Value error, ")
            remedy = wanted.partition(", unable to")[0].rstrip(".") + "."
        if isinstance(value, str) and re.fullmatch(r"[\d.]+(,[\d.]+)+", value):
            remedy = "Write a number with no commas, as 500000 or 0.04."
        yield Fault(cause, remedy, key=key or None)


class File(Settings):
    """A file, named relative to the study. A bare path stands for `{ file = path }`."""

    file: str
    """The file's path."""
    encoding: str | None = None
    """Its text encoding, such as "cp1250", where pipeplan's own guess is wrong."""
    crs: str | None = None
    """The coordinate system of its map, such as "EPSG:27700", if the file does not say."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


def _fraction(value: float) -> float:
    if not -0.5 < value < 0.5:
        remedy = f"Write a fraction: {value / 100:g} for {value:g} %."
        raise refuse(f"{value:g} would be {value * 100:g} % a year", remedy)
    return value


Rate = Annotated[float, AfterValidator(_fraction)]
"""A fraction a year, which refuses 4 for 4 %."""
