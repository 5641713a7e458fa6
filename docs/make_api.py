"""Writes the API's pages from the source, less its bodies. A test fails when one is stale."""

import ast
import importlib
import inspect
import textwrap
from pathlib import Path

import pipeplan

SCRIPT_HEAD = """\
# API for scripts

What a script needs to run studies and read their results. Start with
[Commands](commands.md#python). The other public names, with a `Network` and a result's `View`, are
in [the API for plugins](plugin-api.md). Anything on neither page may change.
`python docs/make_api.py` writes both from the source.

A `Record` is a frozen pydantic model; change one with `model_copy(update=...)`. Units are SI, with
diameters in mm.
"""
PLUGIN_HEAD = """\
# API for plugins

What a plugin implements or is given, besides [the API for scripts](api.md). Start with
[Plugins](plugins.md).

A `Record` or `Settings` class is a frozen pydantic model, made with keywords; change one with
`model_copy(update=...)`. Change a dataclass with `dataclasses.replace`. "By pipe" is an array in
the order of the register, or in a `Network` of its `pipes`. Nodes are junctions, then reservoirs,
then tanks; links are pipes, then pumps, then valves. Units are SI, with diameters in mm.
"""
KEPT_HEAD = """\
## Kept for compatibility

These are helpers of the built-ins. They go on working, but a plugin should not need them.
"""
FOR_SCRIPTS = {
    "Running studies": "run score check Checked sweep funding least_value",
    "New studies": "new_study write_example",
    "Results": "Result Violation funding_options outcomes_of",
    "Stored runs": "open_project Store RunSummary Provenance StoredRun",
    "Questions about a run": "explain compare uncertainty update export Units",
    "Solving a network": "read_network solve solve_many Loading SteadyState SteadyStates",
    "Errors": "InputError Fault RunError Interrupted NotStored",
}
KEPT = """
    BreakFile BreakRecords check_settings compiler cores DrawnLines friction_loss_m LoadingCase
    material_family new_plugin PressureLimits read_register Register RegisterFile
    reprojected RetiredFile SolverName StudyDraft write_whole
"""
PARTS = {
    "_contracts": "Components, problems and the context",
    "_engineering": "Pipes and hydraulics",
    "_results": "Views and documents",
    "_history": "Exporters",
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
            if last_is_shown:
                shown += lines[node.lineno - 1 : node.end_lineno]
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
            if isinstance(node, ast.FunctionDef):
                shown.append(f"{indent}    ...")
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


def section(title, module, names):
    return [f"## {title}\n", *(entry(module, name) for name in names)]


def script_page():
    parts = [SCRIPT_HEAD]
    for title, names in FOR_SCRIPTS.items():
        parts += section(title, "pipeplan", names.split())
    return "\n".join(parts)


def plugin_page():
    elsewhere = {"Network", *KEPT.split(), *" ".join(FOR_SCRIPTS.values()).split()}
    by_folder = {folder: [] for folder in PARTS}
    for name in sorted(set(pipeplan.__all__) - elsewhere, key=str.lower):
        by_folder[home_of("pipeplan", name).split(".")[1]].append(name)
    parts = [PLUGIN_HEAD]
    for folder, names in by_folder.items():
        parts += section(PARTS[folder], "pipeplan", names)
    for module in OTHERS:
        parts += section(f"`{module}`", module, public_names(module))
    kept = textwrap.fill(", ".join(f"`{name}`" for name in KEPT.split()), 100)
    return "\n".join([*parts, KEPT_HEAD, f"{kept}\n"])


def pages():
    return {"api.md": script_page(), "plugin-api.md": plugin_page()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, "utf-8", newline="\n")
