"""epanet-plus has no wheel for some systems, where pipeplan installs without it."""

import json
import os
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from support import DOCS, NETWORK, PIPES, WITH_NETWORK, process, write_study

HIDING = """
import importlib.metadata, sys

sys.modules["epanet"] = None
find = importlib.metadata.distribution
importlib.metadata.distribution = lambda name: find("absent" if name == "epanet-plus" else name)
"""


def first_on_the_path(monkeypatch, module, source):
    Path("site").mkdir()
    Path("site", f"{module}.py").write_text(source)
    others = filter(None, [os.environ.get("PYTHONPATH")])
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(Path("site").resolve()), *others]))


def assert_told_to_install(ran):
    assert ran.returncode == 2, ran.stderr
    assert "needs EPANET" in ran.stderr and 'pip install ".[epanet]"' in ran.stderr
    assert "Traceback" not in ran.stderr


@pytest.mark.parametrize(
    ("system", "machine", "kernel", "python", "has_wheel"),
    [
        ("linux", "x86_64", "#1 SMP Debian 6.1.0-13", "3.11", True),
        ("linux", "x86_64", "#1 SMP", "3.15", False),
        ("linux", "aarch64", "#1 SMP", "3.12", False),
        ("win32", "AMD64", "10.0.22631", "3.14", True),
        ("win32", "ARM64", "10.0.26100", "3.13", False),
        ("darwin", "arm64", "Darwin Kernel Version 23.6.0: Mon Jul 29", "3.13", False),
        ("darwin", "x86_64", "Darwin Kernel Version 21.6.0: Mon Jul 29", "3.13", False),
        ("darwin", "arm64", "Darwin Kernel Version 24.1.0: Thu Oct 10", "3.13", True),
    ],
)
def test_epanet_is_required_only_where_it_has_a_wheel(system, machine, kernel, python, has_wheel):
    project = tomllib.loads((DOCS.parent / "pyproject.toml").read_text("utf-8"))["project"]
    (epanet,) = (r for r in map(Requirement, project["dependencies"]) if r.name == "epanet-plus")
    there = {
        "sys_platform": system,
        "platform_machine": machine,
        "platform_version": kernel,
        "python_version": python,
    }
    assert epanet.marker.evaluate(there) == has_wheel
    assert project["optional-dependencies"]["epanet"] == [f"epanet-plus{epanet.specifier}"]


def test_only_a_study_with_a_network_needs_epanet(monkeypatch):
    first_on_the_path(monkeypatch, "sitecustomize", HIDING)
    assert json.loads(process("run", write_study(), "--json").stdout)["status"] == "optimal"
    assert_told_to_install(process("run", write_study(**WITH_NETWORK)))


@pytest.mark.slow
def test_from_a_register_to_the_report_without_epanet(monkeypatch):
    first_on_the_path(monkeypatch, "sitecustomize", HIDING)
    Path("register.csv").write_text(PIPES)
    for words in ("new renewal x --pipes register.csv", "run x", "export last --to r.html"):
        ran = process(*words.split())
        assert ran.returncode == 0, ran.stderr
    assert "P2" in Path("r.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("words", ["demo", "demo two-loop", "solve model.inp"])
def test_whatever_solves_a_network_says_what_to_install(monkeypatch, words):
    first_on_the_path(monkeypatch, "sitecustomize", HIDING)
    Path("model.inp").write_text(NETWORK)
    assert_told_to_install(process(*words.split()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "said"),
    [("", "is not installed"), ("raise ImportError('blocked by policy')", "blocked by policy")],
)
def test_a_namesake_or_a_blocked_library_is_explained(monkeypatch, source, said):
    first_on_the_path(monkeypatch, "epanet", source)
    Path("model.inp").write_text(NETWORK)
    assert_told_to_install(ran := process("solve", "model.inp"))
    assert said in ran.stderr
