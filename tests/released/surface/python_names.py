"""What a program or a plugin can import, call, subclass and implement."""

import dataclasses
import importlib
import inspect
from dis import get_instructions
from functools import cache
from typing import Literal, get_args, get_origin
from unittest.mock import patch

import pluggy
from pydantic import BaseModel

import pipeplan
from released.surface.fields import fields_of, plain

MODULES = "pipeplan", "pipeplan.network", "pipeplan.testing", "pipeplan.wording", "pipeplan_canal"
PROTOCOL_METHODS = "__call__", "__contains__", "__enter__", "__exit__", "__iter__", "__len__"


def modules():
    return {
        module: ({}, {name: described(value) for name, value in _exports(module).items()})
        for module in MODULES
    }


def hooks():
    """Those that the registry declares to pluggy."""
    declare = pluggy.PluginManager.add_hookspecs
    with patch.object(
        pluggy.PluginManager, "add_hookspecs", autospec=True, side_effect=declare
    ) as declared:
        pipeplan.Registry()
    manager = declared.call_args.args[0]
    return {
        name: ({"offers": list(hook.spec.argnames)}, {})
        for name, hook in vars(manager.hook).items()
        if hook.spec
    }


def described(value):
    if get_origin(value) is Literal:
        return {"offers": [f"text:{choice}" for choice in get_args(value)]}, {}
    if value is str:
        return {"offers": ["text"]}, {}
    if inspect.isclass(value) and not get_origin(value):
        return {"offers": _bases(value)}, _members(value)
    if inspect.isfunction(value):
        return {"offers": ["call"]}, _parameters(value)
    return {}, {}


@cache
def _exports(module_name):
    module = importlib.import_module(module_name)
    return {name: getattr(module, name) for name in module.__all__}


def _bases(cls):
    public = [value for module in MODULES for value in _exports(module).values()]
    return [
        base.__name__
        for base in cls.__mro__[1:-1]
        if base in public or base is BaseModel or base.__module__ == "builtins"
    ]


def _parameters(function, skip=0):
    found = {}
    for position, each in enumerate(list(inspect.signature(function).parameters.values())[skip:]):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            found["*args" if each.kind is each.VAR_POSITIONAL else "**keywords"] = {}, {}
            continue
        is_required = each.default is each.empty
        facts = {"required": True} if is_required else {"default": plain(each.default)}
        if each.kind is not each.KEYWORD_ONLY:
            facts["position"] = position
        if each.kind is not each.POSITIONAL_ONLY:
            facts["offers"] = ["keyword"]
        found[each.name] = facts, {}
    return found


def _members(cls):
    libraries = "builtins", "abc", "typing", "pydantic"
    own = [each for each in cls.__mro__ if each.__module__.partition(".")[0] not in libraries]
    is_protocol = vars(cls).get("_is_protocol", False)
    found = {}
    for base in reversed(own):
        attributes = [*inspect.get_annotations(base), *_set_by_constructor(base)]
        found |= {name: _member(None) for name in attributes if name not in found}
        found |= {name: _member(value) for name, value in vars(base).items()}
    found = {name: found[name] for name in sorted(found) if _is_public(name)}
    for name in found if is_protocol else getattr(cls, "__abstractmethods__", ()):
        found[name][0]["required"] = True
    if issubclass(cls, BaseModel):
        return found | fields_of(cls)
    has_constructor = inspect.isfunction(cls.__init__) and not is_protocol
    return found | {"()": ({}, _constructor(cls) if has_constructor else {})}


def _is_public(name):
    return name in PROTOCOL_METHODS or not name.startswith(("_", "model_"))


def _member(value):
    if isinstance(value, staticmethod):
        return {"offers": ["call", "call on the class"]}, _parameters(value.__func__)
    if isinstance(value, classmethod):
        return {"offers": ["call", "call on the class"]}, _parameters(value.__func__, skip=1)
    if inspect.isfunction(value):
        return {"offers": ["call"]}, _parameters(value, skip=1)
    if isinstance(value, str | int | float | tuple):
        return {"offers": ["read"], "default": plain(value)}, {}
    return {"offers": ["read"]}, {}


def _constructor(cls):
    parameters = _parameters(cls.__init__, skip=1)
    for field in dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ():
        if field.init and field.default_factory is not dataclasses.MISSING:
            parameters[field.name][0]["default"] = plain(field.default_factory())
    return parameters


def _set_by_constructor(cls):
    constructor = vars(cls).get("__init__")
    steps = get_instructions(constructor) if inspect.isfunction(constructor) else ()
    return [step.argval for step in steps if step.opname == "STORE_ATTR"]
