"""Packages that were badly installed, or written for a later release."""

import json
from pathlib import Path

import pytest

import pipeplan
from support import command, install_plugin, write_study

PLUGIN = """
import pipeplan

class Quiet(pipeplan.Subscriber):
    name = "quiet"

    def notify(self, event):
        pass

@pipeplan.hookimpl
def register_subscribers():
    return [Quiet]

def greet():
    print("Hello")
"""
INFO = Path("site/third_party-1.2.dist-info")


def run_is_stored():
    study = write_study(optimizer={"name": "worst-first"})
    done = command("run", study, "--json")
    assert done.returncode == 0, done.stderr
    with pipeplan.open_project("pipeplan.db") as store:
        return json.loads(done.stdout)["warnings"], store.provenance(1).versions


@pytest.mark.parametrize(
    ("metadata", "version"),
    [
        (None, "unknown"),
        (b"", "unknown"),
        (b"Name: third_party\n", "unknown"),
        (b"Version: 1.2\n", "1.2"),
        (b"Name: third_party\nAuthor: Zo\xeb\n", "unknown"),
    ],
)
def test_a_plugin_works_without_its_metadata(metadata, version, monkeypatch):
    install_plugin(monkeypatch, PLUGIN, points="[pipeplan.commands]\ngreet = third_party:greet")
    (INFO / "METADATA").unlink()
    if metadata is not None:
        (INFO / "METADATA").write_bytes(metadata)
    assert run_is_stored()[1]["third_party"] == version
    assert command("greet").stdout == "Hello\n"
    assert "quiet" in command("plugins").stdout


@pytest.mark.parametrize("later", ["(context): return []", "(): return 3", "(): return [Quiet]"])
def test_an_optional_hook_that_this_release_lacks_is_passed_over(later, monkeypatch):
    hook = f"@pipeplan.hookimpl(optionalhook=True)\ndef register_later{later}"
    install_plugin(monkeypatch, PLUGIN + hook)
    registry = pipeplan.Registry()
    assert registry.warnings == [] and "quiet" in registry.of_kind("subscriber")


def test_a_hook_of_this_release_that_takes_an_argument_is_named(monkeypatch):
    hook = "@pipeplan.hookimpl(optionalhook=True)\ndef register_solvers(context): return []"
    install_plugin(monkeypatch, PLUGIN + hook)
    (warning,) = pipeplan.Registry().warnings
    assert "'third_party'" in warning and "register_solvers" in warning and "context" in warning
