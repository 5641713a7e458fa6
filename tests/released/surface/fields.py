"""The fields of pydantic classes, and so the keys of study files."""

import dataclasses
from collections.abc import Mapping
from pathlib import PurePath
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

import pipeplan
from released.surface.changes import ANY_KEY

SIMPLE_TYPES = {
    Any: {"any"},
    bool: {"boolean"},
    int: {"whole"},
    float: {"whole", "fraction"},
    str: {"text"},
    NoneType: {"none"},
}


def components():
    """Each built-in component by kind and name, with its keys."""
    registry, kinds = pipeplan.Registry(), {}
    for each in registry.installed:
        if each.package == "pipeplan":
            component = each.component
            facts = {"offers": list(getattr(component, "extensions", ()))}
            names = kinds.setdefault(component.kind, ({}, {}))[1]
            names[component.name] = facts, fields_of(component, registry)
    return kinds


def fields_of(model, registry=None):
    """With a registry, it also goes into the components that are switched on by name."""
    found = {name: _field(field, registry) for name, field in model.model_fields.items()}
    if model.model_config.get("extra") == "allow" and issubclass(model, pipeplan.Settings):
        found[ANY_KEY] = {"default": None, "offers": ["any"]}, {}
    return found


def plain(value):
    """A default as JSON. An object shows only what it changes, so that its class may gain more."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_defaults=True)
    if dataclasses.is_dataclass(value):
        fields = dataclasses.fields(value)
        return plain({f.name: v for f in fields if (v := getattr(value, f.name)) != f.default})
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, tuple | list | frozenset):
        return [plain(each) for each in value]
    if isinstance(value, PurePath) or value in (float("inf"), float("-inf")):
        return str(value)
    return "a function" if callable(value) else value


def _field(field, registry):
    facts = {"offers": sorted(_types(field.annotation))}
    if field.is_required():
        facts["required"] = True
    else:
        facts["default"] = plain(field.get_default(call_default_factory=True))
    chosen = next((each for each in field.metadata if isinstance(each, pipeplan.Chosen)), None)
    if chosen is None:
        return facts, _keys_inside(field.annotation, registry)
    if chosen.key:
        choice = {"default": chosen.default} if chosen.default else {"required": True}
        return facts, {chosen.key: (choice, {})} | _keys_of_default(field, chosen, registry)
    by_name = registry.of_kind(get_args(field.annotation)[1].kind) if registry else {}
    off = {"offers": ["none", "table"], "default": None}
    return facts, {name: (off, fields_of(each, registry)) for name, each in by_name.items()}


def _keys_of_default(field, chosen, registry):
    """The optional keys of a table that picks no component. The rest are under the component."""
    if not (registry and chosen.default):
        return {}
    kind = next(each.kind for each in _alternatives(field.annotation) if each is not NoneType)
    keys = fields_of(registry.of_kind(kind)[chosen.default], registry)
    return {name: key for name, key in keys.items() if not key[0].get("required")}


def _alternatives(annotation):
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [each for part in get_args(annotation) for each in _alternatives(part)]
    return [annotation]


def _is_model(annotation):
    is_class = isinstance(annotation, type) and not get_origin(annotation)
    return is_class and issubclass(annotation, BaseModel)


def _types(annotation):
    found = set()
    for each in _alternatives(annotation):
        origin = get_origin(each)
        if origin is Literal:
            found |= {f"text:{choice}" for choice in get_args(each)}
        elif origin in (list, tuple):
            items = [part for part in get_args(each) if part is not ...]
            found |= {f"list of {name}" for part in items for name in _types(part)}
        elif origin is dict or _is_model(each):
            found.add("table")
        else:
            found |= SIMPLE_TYPES.get(each, {"object"})
    return found


def _keys_inside(annotation, registry):
    found = {}
    for each in _alternatives(annotation):
        if _is_model(each):
            # A public class has its own entry. A study's keys are all spelled out.
            is_public = each in (*vars(pipeplan).values(), *vars(pipeplan.network).values())
            found |= fields_of(each, registry) if registry or not is_public else {}
        elif get_origin(each) is dict:
            value = get_args(each)[1]
            facts = {"offers": sorted(_types(value) | {"none"}), "default": None}
            found[ANY_KEY] = facts, _keys_inside(value, registry)
        elif get_origin(each) in (list, tuple):
            found |= _keys_inside(get_args(each)[0], registry)
    return found
