"""Writes api.md from the source, less its bodies. A test fails when the page is out of date."""

import ast
import importlib
import inspect
import textwrap
from itertools import groupby
from pathlib import Path

import pipeplan

HEAD = """\
# API reference

`python docs/make_api.py` writes this page from the source. It is all that is public: any other
module may change. Start with [Commands](commands.md#python) for scripts, or [Plugins](plugins.md).

A `Record` or `Settings` class is a frozen pydantic model, made with keywords; change one with
`model_copy(update=...)`. Change a dataclass with `dataclasses.replace`. "By pipe" is an array in
the order of the register, or in a `Network` of its `pipes`. Nodes are junctions, then reservoirs,
then tanks; links are pipes, then pumps, then valves. Units are SI, with diameters in mm.
"""
PARTS = {
    "_running": "Running studies",
    "_history": "Stored runs",
    "_results": "Results",
    "_studies": "Study files",
    "_contracts": "Components, problems and the context",
    "_engineering": "Pipes and hydraulics",
    "_reading": "Registers and break records",
    "_tables": "Tables",
    "_base": "Settings, errors and events",
}
OTHERS = ("pipeplan.network", "pipeplan.wording", "pipeplan.testing", "pipeplan_tui.plugin")
DEFINITIONS = ast.ClassDef | ast.FunctionDef


def name_of(node):
    if isinstance(node, DEFINITIONS):
        return node.name
    targets = getattr(node, "targets", [getattr(node, "target", None)])
    return getattr(targets[0], "id", "_")


def is_docstring(node):
    return isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)


def parsed(module):
    source = inspect.getsource(importlib.import_module(module))
    return ast.parse(source).body, source.splitlines()


def home_of(module, name):
    """The module that defines a name, through any that only import it."""
    for node in parsed(module)[0]:
        if isinstance(node, ast.ImportFrom) and name in [each.name for each in node.names]:
            return home_of(node.module, name)
    return module


def outline(body, lines, wanted):
    """The lines of these definitions and their docstrings, with comments but no code."""
    shown, last_is_shown = [], False
    for node in body:
        if is_docstring(node):
            shown += lines[node.lineno - 1 : node.end_lineno] * last_is_shown
            continue
        if not (last_is_shown := wanted(name_of(node))):
            continue
        if not isinstance(node, DEFINITIONS):
            shown += lines[node.lineno - 1 : node.end_lineno]
            continue
        start = min(each.lineno for each in (node, *node.decorator_list)) - 1
        first, indent = node.body[0], " " * node.col_offset
        if is_docstring(first):
            shown += ["", *lines[start : first.end_lineno]]
        elif lines[first.lineno - 1][: first.col_offset].strip():  # all on the heading's line
            shown += ["", *lines[start : first.lineno]]
        else:
            inner = getattr(first, "decorator_list", [])
            end = min(each.lineno for each in (first, *inner)) - 1
            shown += ["", *(line for line in lines[start:end] if line.strip()[:1] != "#")]
            shown += [f"{indent}    ..."] * isinstance(node, ast.FunctionDef)
        if isinstance(node, ast.ClassDef):
            shown += outline(node.body, lines, is_public)
        last_is_shown = False
    return shown


def is_public(name):
    return name in ("__init__", "__call__") or not (name.startswith("_") or name == "model_config")


def entry(module, name):
    code = "\n".join(outline(*parsed(home_of(module, name)), name.__eq__)).strip("\n")
    return f"### `{name}`\n\n```py\n{textwrap.dedent(code)}\n```\n"


def public_names(module):
    listed = getattr(importlib.import_module(module), "__all__", None)
    return listed or [name for name in map(name_of, parsed(module)[0]) if is_public(name)]


def page():
    def part(name):
        return list(PARTS).index(home_of("pipeplan", name).split(".")[1])

    names = sorted((name for name in pipeplan.__all__ if name != "Network"), key=part)
    parts = [HEAD]
    for number, these in groupby(names, part):
        parts.append(f"## {list(PARTS.values())[number]}\n")
        parts += [entry("pipeplan", name) for name in sorted(these, key=str.lower)]
    for module in OTHERS:
        parts += [f"## `{module}`\n", *(entry(module, name) for name in public_names(module))]
    return "\n".join(parts)


if __name__ == "__main__":
    Path(__file__).with_name("api.md").write_text(page(), "utf-8", newline="\n")
