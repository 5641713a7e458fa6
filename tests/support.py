"""Helpers that several test folders share."""

import io
import json
import os
import subprocess
import sys
import textwrap
import tomllib
from contextlib import contextmanager, nullcontext, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

import pipeplan
from pipeplan_tui import cli

SHARED = Path(__file__).resolve().parents[2] / "shared"
DOCS = Path(__file__).resolve().parents[1] / "docs"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def slow(*values, **options):
    """A test's parameters for a case that only `make test-slow` runs."""
    return pytest.param(*values, marks=pytest.mark.slow, **options)


def shared_files(pattern):
    """Parameters for a test over shared files; one skipped case where there are none."""
    cases = [
        slow(file, id=file.name) if file.stat().st_size > 3e5 else pytest.param(file, id=file.name)
        for file in sorted(SHARED.glob(pattern))
    ]
    return cases or [pytest.param(None, marks=pytest.mark.skip(reason="../shared is absent"))]


class RawEpanet:
    """EPANET on a file as it is, through none of pipeplan: the independent answer."""

    def __init__(self, path):
        import epanet

        self.api, self.project = epanet, epanet.EN_createproject()[1]
        assert self.call("open", str(path), os.devnull, "", status=True) < 100
        self.call("setoption", 1, 1e-6)
        self.call("setoption", 0, 200)
        self.metres = 0.3048 if self.call("getflowunits") < 5 else 1.0
        assert self.call("openH", status=True) < 100

    def call(self, name, *arguments, status=False):
        answer = getattr(self.api, f"EN_{name}")(self.project, *arguments)
        return answer[0] if status else answer[-1]

    def heads_m(self):
        self.call("initH", 10)
        assert self.call("runH", status=True) < 100
        return [head * self.metres for head in self.call("getnodevalues", 10)]

    def day(self, hours=24):
        """The time of every hydraulic step, and the heads then: steps × nodes."""
        self.call("setoption", 1, 1e-5)
        self.call("setoption", 14, 10)  # extra trials, in place of stopping
        self.call("settimeparam", 0, round(hours * 3600))
        self.call("initH", 10)
        times_s, heads = [], []
        while not times_s or self.call("nextH"):
            times_s.append(self.call("runH"))
            heads.append(self.call("getnodevalues", 10))
        return np.array(times_s), np.array(heads) * self.metres

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.call("closeH")
        self.call("deleteproject")


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)} = {toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value)


def table(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [rows[0], *(r.values() for r in rows)])


NETWORK = """\
[JUNCTIONS]
A 10 4
B 14 6
C 18 5
[RESERVOIRS]
R 50
[PIPES]
P1 R A 900 150 100
P2 A B 700 100 90
P3 A C 600 100 95
P4 B C 400 100 100
[OPTIONS]
UNITS LPS
"""
PIPES = """\
id,installed,material,diameter_mm,length_m
P1,1960,CI,150,900
P2,1940,CI,100,700
P3,1985,DI,100,600
P4,2005,PVC,100,400
"""
COSTS = """\
diameter_mm,replace_per_m,reline_per_m,repair_per_break
100,100,60,4000
200,200,100,6000
"""
STUDY = {
    "kind": "renewal",
    "pipes": "pipes.csv",
    "horizon": {"start": 2030, "end": 2039},
    "money": {"currency": "EUR", "discount_rate": 0.04},
    "costs": {"model": "table", "file": "costs.csv", "damage_per_break": 20000},
    "breakage": {"model": "exponential", "rate_per_km": 0.02, "growth": 0.04},
    "interventions": {"replace": {"material": "PVC", "roughness": 150, "life": 80}},
}
WITH_NETWORK = {
    "network": "net.inp",
    "roughness": {"model": "linear", "loss_per_year": {"CI": 2, "default": 0.2}},
    "limits": {"min_pressure_m": 15},
}


def write_study(files=None, **sections):
    """A small study in the current folder. A section given as None is left out."""
    files = {"pipes.csv": PIPES, "costs.csv": COSTS, "net.inp": NETWORK} | (files or {})
    for name, content in files.items():
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    lines = [f"{k} = {toml(v)}\n" for k, v in (STUDY | sections).items() if v is not None]
    Path("study.toml").write_text("".join(lines))
    return "study.toml"


def faults(study, overrides=None):
    with pytest.raises(pipeplan.InputError) as error:
        pipeplan.check(study, overrides)
    return [str(fault) for fault in error.value.faults]


def read_inp(text, warnings=None):
    Path("model.inp").write_bytes(text.encode() if isinstance(text, str) else text)
    return pipeplan.read_network(
        "model.inp", on_warning=([] if warnings is None else warnings).append
    )


def install_plugin(monkeypatch, source, name="third_party", points=""):
    """A distribution on the path, as pip would leave it, for this process and its children."""
    folder = Path("site").resolve()
    info = folder / f"{name}-1.2.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
    (info / "entry_points.txt").write_text(f"[pipeplan]\n{name} = {name}\n{points}")
    (folder / f"{name}.py").write_text(textwrap.dedent(source))
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", str(folder))
    sys.modules.pop(name, None)


def process(*words):
    """A command, in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "pipeplan_tui", *map(str, words)],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )


@contextmanager
def no_child():
    """Runs and checks are done in this process. A child would take a second over its imports."""
    with (
        patch("pipeplan._running.runner.started_child", lambda task: nullcontext()),
        patch("pipeplan_tui.cli.head_start", nullcontext),
    ):
        yield


def command(*words):
    """The same as `process`, but all in this one."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        no_child(),
        redirect_stdout(out),
        redirect_stderr(err),
        patch("sys.argv", ["pipeplan", *map(str, words)]),
    ):
        try:
            cli.main()
        except SystemExit as stop:
            code = stop.code or 0
    return subprocess.CompletedProcess(words, code, out.getvalue(), err.getvalue())


def write_quick_town(folder=".", years=30):
    """The demo town with a lighter study: one work a pipe, no projects and no target."""
    study = pipeplan.write_example("town", folder)
    keys = tomllib.loads(study.read_text("utf-8"))
    keys["horizon"] = {"start": 2027, "end": 2026 + years}
    keys["money"]["budget"] = 500_000
    keys["pipes"] = "pipes.csv"
    keys["costs"] = {"model": "table", "file": "costs.csv", "damage_per_break": 25_000}
    for key in ("targets", "service_life", "valves", "consequence", "optimizer"):
        del keys[key]
    study.write_text("".join(f"{key} = {toml(value)}\n" for key, value in keys.items()), "utf-8")
    return study
