"""A study's form, worked out from its settings classes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from pipeplan import Chosen, Columns, File, Registry, Settings

Key = tuple[str, ...]
_NAMES = {"id": "ID", "crs": "coordinate system"}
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

    @property
    def label(self) -> str:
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
    for name, info in settings.model_fields.items():
        yield from _field(
            (*at, name), info, data.get(name) if isinstance(data, Mapping) else None, registry
        )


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
    elif (
        get_origin(kind) is dict
        and _is(inner, Settings)
        and not others
        and all(isinstance(v, Mapping) for v in (value or {}).values())
    ):
        for name, table in (value or {}).items():
            yield from _optional((*key, name), inner, table, "", registry)
        yield Field(key, "add", f"{said} Type a name and press Enter to add one.")
    elif get_origin(kind) is Literal or (kind is bool and not others):
        yield Field(key, "choice", said, default, get_args(kind) or (True, False))
    else:
        text, texts = (kind == each and not others for each in (str, list[str]))
        yield Field(key, "text" if text else "texts" if texts else "value", said, default)


def _optional(
    key: Key, settings: type[Settings], value: Any, said: str, registry: Registry
) -> Iterator[Field]:
    yield Field(key, "switch", said)
    yield from () if value is None else fields_of(settings, value, registry, key)
