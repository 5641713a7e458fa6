"""A study's form, worked out from its settings classes."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from pipeplan import Chosen, Columns, File, Indicator, Registry, Settings
from pipeplan_tui.ui.models.named_keys import NamedKeys, named_keys

Key = tuple[str, ...]
_NAMES = {"id": "ID", "crs": "coordinate system"}
_TO_ADD = "Type a name and press Enter to add one."
_TO_REMOVE = "Switch it off to remove it."
_MOST_TABLES = 8  # that each get their own fields; more are one line of text
_UNITS = {
    "_m_s": "m/s",
    "_m3s": "m³/s",
    "_per_m3": "a m³",
    "_per_m2": "a m²",
    "_per_m": "a metre",
    "_mm": "mm",
    "_m": "m",
    "_per_kw": "a kW",
    "_kw": "kW",
    "_s": "seconds",
}


@dataclass(frozen=True)
class Field:
    key: Key
    form: Literal["value", "text", "texts", "file", "choice", "switch", "column", "add"]
    help: str = ""
    default: Any = None
    options: tuple[Any, ...] = ()
    suffix: str = ""  # that "add" puts after the name
    # How a pasted row is read: as a name and its value, its table of `cells`, or its years.
    rows: Literal["value", "cells", "years", "list"] | None = None
    cells: tuple[str, ...] = ()

    def key_for(self, name: str) -> Key:
        """Of what "add" makes. Its own key ends in a blank, where the name goes."""
        return (*self.key[:-1], name.removesuffix(self.suffix) + self.suffix)

    @property
    def label(self) -> str:
        if self.form == "add":
            return " ".join(("Add", *self.key[1:-1])).replace("_", " ")
        name = self.key[-1]
        suffix = next(
            (each for each in _UNITS if name.endswith(each) and self.form != "column"), ""
        )
        name = _NAMES.get(name, name.removesuffix(suffix))
        parts = [*(part for part in self.key[1:-1] if part not in ("columns", name)), name]
        said = " ".join(parts).replace("_", " ")
        return said[:1].upper() + said[1:] + (f" ({_UNITS[suffix]})" if suffix else "")


def _kinds(annotation: Any) -> list[Any]:
    """The types that a value may have, without None."""
    if get_origin(annotation) is Annotated:
        return _kinds(get_args(annotation)[0])
    if "Union" in str(get_origin(annotation)):
        return [
            kind for each in get_args(annotation) for kind in _kinds(each) if kind is not type(None)
        ]
    return [annotation]


def _is(kind: Any, base: type) -> bool:
    return isinstance(kind, type) and issubclass(kind, base)


def fields_of(
    settings: type[Settings], data: Any, registry: Registry, at: Key = ()
) -> Iterator[Field]:
    table, keys = data if isinstance(data, Mapping) else {}, named_keys(settings)
    if keys and keys.are_tables:  # first, since each table fills a screen
        yield _adder(at, keys)
    for name, info in settings.model_fields.items():
        for field in _field((*at, name), info, table.get(name), registry):
            if field.key == ("targets", ""):
                names = ", ".join(_indicator_names(table, registry))
                yield replace(field, help=f"{_TO_ADD} The indicators are: {names}.")
            elif field.key == ("indicators", ""):
                known = registry.of_kind(Indicator.kind).items()
                names = ", ".join(name for name, each in known if each.model_fields)
                yield replace(field, help=f"{field.help} Those with settings are: {names}.")
            else:
                yield field
    if keys:
        own = {name: table[name] for name in table if name not in settings.model_fields}
        yield from _named(at, keys, own, registry)
        yield from () if keys.are_tables else [_adder(at, keys)]


def _adder(at: Key, keys: NamedKeys) -> Field:
    return Field((*at, ""), "add", f"{keys.help} {_TO_ADD}".strip(), suffix=keys.suffix)


def _indicator_names(study: Mapping[str, Any], registry: Registry) -> list[str]:
    """Those that need no settings, and the study's own."""
    names = []
    for name, indicator in registry.of_kind(Indicator.kind).items():
        with suppress(ValidationError):
            indicator()
            names.append(name)
    own = study.get("indicators")
    return list(dict.fromkeys([*names, *(own if isinstance(own, Mapping) else ())]))


def _named(
    at: Key, keys: NamedKeys, values: Mapping[str, Any], registry: Registry
) -> Iterator[Field]:
    """The entries that the study names itself."""
    for name, value in values.items():
        if keys.are_tables:
            yield Field((*at, name), "switch", _TO_REMOVE)
            yield from _field(
                (*at, name), _named_for_its_model(name, keys, registry), value, registry
            )
        elif name.endswith(keys.suffix):
            said = f"{keys.help} Clear it to remove it."
            yield Field((*at, name), "value", said, rows="value")


def _named_for_its_model(name: str, keys: NamedKeys, registry: Registry) -> FieldInfo:
    """A table that bears an installed component's name sets up that one, by default."""
    kind: Any = keys.value.annotation
    for mark in keys.value.metadata:
        if isinstance(mark, Chosen) and name in registry.of_kind(kind.kind):
            chosen: Any = Annotated[kind, replace(mark, default=name)]
            return FieldInfo.from_annotation(chosen)
    return keys.value


def _field(key: Key, info: FieldInfo, value: Any, registry: Registry) -> Iterator[Field]:
    (kind, *others), said = _kinds(info.annotation), " ".join((info.description or "").split())
    marks = {type(each): each for each in info.metadata}
    optional = info.default is None
    default = None if info.is_required() or info.default_factory else info.default
    inner: Any = get_args(kind)[-1] if get_args(kind) else None
    if chosen := marks.get(Chosen):
        known = registry.of_kind((inner if chosen.key is None else kind).kind)
        if chosen.key is None:
            for name, component in known.items():
                yield from _optional(
                    (*key, name), component, (value or {}).get(name), component.summary(), registry
                )
            return
        if optional and (value is not None or key != ("optimizer",)):  # some kinds have no search
            yield Field(key, "switch", said)
        if value is not None or not optional:
            component = known.get(
                str(value.get(chosen.key, chosen.default))
                if isinstance(value, Mapping)
                else chosen.default
            )
            yield Field(
                (*key, chosen.key),
                "choice",
                component.summary() if component else said,
                chosen.default,
                tuple(known),
            )
            yield from fields_of(component, value, registry, key) if component else ()
    elif _is(kind, File):
        yield Field((*key, "file"), "file", said)
        if value is not None:
            columns = marks[Columns].names if Columns in marks else ()
            yield from (Field((*key, "columns", name), "column") for name in columns)
            rest = fields_of(kind, value, registry, key)
            yield from (
                each
                for each in rest
                if each.key[-1] != "file" and not (columns and each.key[-1] == "columns")
            )
    elif _is(kind, Settings):
        yield from (
            _optional(key, kind, value, said, registry)
            if optional
            else fields_of(kind, value, registry, key)
        )
    elif get_origin(kind) is dict and _is(_kinds(inner)[0], Settings) and not others:
        cells, tables = tuple(_kinds(inner)[0].model_fields), value or {}
        rows: Any = "cells" if cells else None
        if (
            isinstance(tables, Mapping)
            and len(tables) <= _MOST_TABLES
            and all(isinstance(each, Mapping) for each in tables.values())
        ):
            keys = NamedKeys("", said, FieldInfo.from_annotation(inner))
            yield replace(_adder(key, keys), rows=rows, cells=cells)
            yield from _named(key, keys, tables, registry)
        else:
            yield Field(key, "value", said, rows=rows, cells=cells)
    elif get_origin(kind) is Literal and get_args(kind) == (default,) and value is None:
        return  # there is nothing to choose
    elif get_origin(kind) is Literal or (kind is bool and not others):
        yield Field(key, "choice", said, default, get_args(kind) or (True, False))
    else:
        text, texts = (kind == each and not others for each in (str, list[str]))
        form: Any = "text" if text else "texts" if texts else "value"
        yield Field(key, form, said, default, rows=_rows_of([kind, *others]))


def _rows_of(kinds: list[Any]) -> Literal["value", "years", "list"] | None:
    for kind in kinds:
        if get_origin(kind) is dict:
            values = _kinds(get_args(kind)[1])
            is_years = bool in values and any(
                get_origin(v) is list for v in values
            )  # true is every year
            return "years" if is_years else "value"
    return "list" if any(get_origin(kind) is list for kind in kinds) else None


def _optional(
    key: Key, settings: type[Settings], value: Any, said: str, registry: Registry
) -> Iterator[Field]:
    yield Field(key, "switch", said)
    yield from () if value is None else fields_of(settings, value, registry, key)
