"""Other packages' commands and screens: the manual's own, and some that fail."""

import json
import re
import sys
from pathlib import Path

import pytest

import pipeplan
from support import DOCS, STUDY, command, install_plugin, write_study
from ui_driver import journey, opened

POINTS = """
[pipeplan.commands]
dearest = shown:dearest
runs = shown:dearest
lost = nowhere:lost
[pipeplan.screens]
Spend = shown:Spend
Bad = shown:Bad
Lost = nowhere:Lost
"""
BAD = """
class Bad(RunScreen):
    BINDINGS = [("x", "divide", "Divide")]

    def action_divide(self):
        return 1 / 0

    def key_y(self):
        return [][0]

    def content(self):
        yield self.text("[bold]so far")
        raise KeyError("pipe")
"""


@pytest.fixture(autouse=True)
def plugin(monkeypatch):
    hook = "import pipeplan\nregister_solvers = pipeplan.hookimpl(lambda: [])"
    install_plugin(monkeypatch, hook, points=POINTS)
    page = (DOCS / "plugins.md").read_text("utf-8").partition("## Commands and screens")[2]
    code = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[:2]
    Path("site/shown.py").write_text("\n".join([*code, BAD]), "utf-8")
    monkeypatch.delitem(sys.modules, "shown", raising=False)
    costs = STUDY["costs"] | {"damage_per_break": 2e5}
    pipeplan.run(write_study(costs=costs, draft=True), project="pipeplan.db")


def test_a_command_is_listed_unimported_and_runs_on_the_users_store(monkeypatch):
    assert re.search(r"dearest +From the package third_party", command("--help").stdout)
    listed = json.loads(command("plugins", "--json").stdout)
    assert {("command", "dearest"), ("screen", "Spend")} < {(r["kind"], r["name"]) for r in listed}
    assert "shown" not in sys.modules
    assert "List a run's dearest works." in command("dearest", "--help").stdout
    Path("pipeplan.db").rename("other.db")
    assert command("dearest", 1).returncode == 2
    for words in (("--project", "other.db", "dearest"), ("dearest", "--project", "other.db")):
        assert command(*words, 1, "--most", 1).stdout == "2030 P1 135000\n"
    monkeypatch.setenv("PIPEPLAN_PROJECT", "other.db")
    assert command("dearest", 1).stdout.startswith("2030 P1 135000\n2030 P2 70000")
    assert "Status" in command("runs").stdout
    failed = command("lost")
    assert failed.returncode == 1 and "'lost' of the package 'third_party'" in failed.stderr


@journey
async def test_a_screen_opens_on_a_run_and_a_failing_one_leaves_the_ui_standing():
    async with opened() as user:
        await user.sees("optimal")
        await user.press("tab", "enter", until="a Add-ons")
        await user.press("a", until="Which plugin's screen")
        await user.press("end", "enter", until=r"(?s)\A DRAFT.*Spend: run 1.*██.*2030 +\d+,000")
        await user.press("escape", "a", until="Which plugin's screen")
        await user.press("enter", until=r"(?s)\[bold\]so far.*failed: KeyError")
        await user.press("x", until=r"(?s)ZeroDivisionError.*shown,.*line")
        await user.press("enter", "y", until="IndexError")
        await user.press("enter", "f1", until="x +Divide")
        await user.press("escape", until="so far")
        await user.press("escape", "a", until="Which plugin's screen")
        await user.press("down", "enter", until="The screen 'Lost' of the package")
