"""The commands: their arguments and flags, and the JSON and exit codes that they give."""

import json
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

import pytest
import typer

import pipeplan
from released.surface.fields import plain
from support import command, install_plugin

STUDIES = Path(__file__).resolve().parents[1] / "studies"
# `run` prints what `show` does, and a process for each would be slow: these are runs 1 to 6.
STORED = (
    ("renewal.toml", {}),
    ("renewal.toml", {"money.budget": 1000, "costs.file": "./costs.csv"}),
    ("forecast.toml", {}),
    ("design.toml", {"optimizer.name": "front"}),
    ("design.toml", {"optimizer.name": "genetic", "limits.min_pressure_m": 500}),
    ("canal/study.toml", {}),
)
# The calls under one name fill each other's empty lists and nulls.
CALLS = {
    "show renewal": ["show 1 --full", "show 2 --full"],
    "show forecast": ["show 3 --full"],
    "show design": ["show 4 --full", "show 5 --full"],
    "show canal": ["show 6 --full"],
    "show, of no run": ["show 99"],
    "explain": ["explain 1 P2", "explain 1 P4"],
    "compare": ["compare 1 2", "compare 2 1"],
    "export": ["export 1 --to plan.csv"],
    "run, infeasible": ["run renewal.toml --set money.budget=1000"],
    "least-budget": ["least-budget renewal.toml --set targets={} --set limits={}"],
    "sweep, infeasible": ["sweep renewal.toml --vary money.budget=1000"],
    "uncertainty": ["uncertainty 1"],
    "runs": ["runs"],
    "check": ["check renewal.toml", "check renewal.toml --set pipes=costs.csv"],
    "solve": ["solve network.inp", "solve network.inp --solver epanet,hardy-cross"],
    "new study": ["new canal new-canal"],
    "new plugin": ["new plugin new-plugin"],
    "demo": ["demo five-pipes"],
    "plugins": ["plugins"],
}
CALLS_THAT_STOP = {"a plugin's fault": ["demo broken"], "run, interrupted": ["run renewal.toml"]}
STOPPING_PLUGIN = """
    import pipeplan

    class Broken(pipeplan.Example):
        name = "broken"

        def files(self):
            raise RuntimeError("a fault in a plugin")

    class CtrlC(pipeplan.Subscriber):
        name = "ctrl-c"

        def notify(self, event):
            if isinstance(event, pipeplan.BetterPlan):
                raise KeyboardInterrupt

    @pipeplan.hookimpl
    def register_examples():
        return [Broken]

    @pipeplan.hookimpl
    def register_subscribers():
        return [CtrlC]
"""
JSON_TYPES = {bool: "boolean", int: "number", float: "number", str: "text"}


def arguments():
    with patch.object(typer.Typer, "__call__", autospec=True) as started:
        command()
    return {"pipeplan": _command(typer.main.get_command(started.call_args.args[0]))}


def outputs():
    with tempfile.TemporaryDirectory() as folder, chdir(folder), pytest.MonkeyPatch.context() as mp:
        mp.delenv("PIPEPLAN_PROJECT", raising=False)
        shutil.copytree(STUDIES, ".", dirs_exist_ok=True)
        pipeplan.write_example("canal", "canal")
        for study, overrides in STORED:
            pipeplan.run(study, overrides, project="pipeplan.db")
        found = {name: _output(calls) for name, calls in CALLS.items()}
        install_plugin(mp, STOPPING_PLUGIN, "stopping")
        return found | {name: _output(calls) for name, calls in CALLS_THAT_STOP.items()}


def _command(parser):
    found = {name: _command(each) for name, each in getattr(parser, "commands", {}).items()}
    positional = [each for each in parser.params if each.param_type_name == "argument"]
    for each in parser.params:
        facts = {"required": True} if each.required else {"default": plain(each.default)}
        if each in positional:
            found[f"argument {positional.index(each) + 1}"] = facts | {"holds": each.name}, {}
        else:
            facts |= {"takes a value": not each.is_flag, "offers": ["repeats"] * each.multiple}
            found |= dict.fromkeys([*each.opts, *each.secondary_opts], (facts, {}))
    return {}, found


def _output(calls):
    done = [command(*call.split(), "--json") for call in calls]
    facts, fields = shape([json.loads(each.stdout) for each in done if each.stdout])
    # The libraries that a run used are its data, not its fields.
    if "versions" in fields:
        fields["versions"] = fields["versions"][0], {}
    return facts | {"exit codes": [each.returncode for each in done]}, fields


def shape(values):
    """The types and the fields that some JSON values have between them."""
    types, inside = set(), {}
    for value in values:
        if isinstance(value, dict):
            types.add("table")
            for key, each in value.items():
                inside.setdefault(key, []).append(each)
        elif isinstance(value, list):
            types.add("list")
            for each in value:
                inside.setdefault("[]", []).append(each)
        elif value is not None:
            types.add(JSON_TYPES[type(value)])
    return {"offers": sorted(types)}, {key: shape(each) for key, each in inside.items()}
