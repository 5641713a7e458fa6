"""An installation that its user may not write to, with no home and no cache."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pipeplan
from support import DOCS, WITH_NETWORK, write_study

SOURCES = [DOCS.parent / name for name in ("core", "plugins", "storage", "tui")]


def test_all_compiled_code_goes_through_the_compiler():
    compiles = re.compile(r"numba.*\b(n?jit|cfunc|(gu)?vectorize|jitclass|stencil)\b|cache=True")
    files = (file for folder in SOURCES for file in folder.rglob("*.py"))
    assert [f.name for f in files if compiles.search(f.read_text("utf-8"))] == ["compiling.py"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's permissions and cache folder")
def test_a_design_and_a_renewal_run_with_nowhere_to_keep_compiled_code():
    unprivileged = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if unprivileged and (
        not shutil.which("setpriv") or subprocess.run([*unprivileged, "true"]).returncode
    ):
        pytest.skip("root may write anywhere")
    site = Path("site").resolve()
    for folder in SOURCES:
        shutil.copytree(
            folder, site, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__")
        )
    folders = [site, *(each for each in site.rglob("*") if each.is_dir())]
    # With no HOME, numba would look the account's home up, so the cache is named.
    env = {"PATH": os.environ["PATH"], "PYTHONPATH": str(site), "XDG_CACHE_HOME": f"{site}/cache"}
    design = [
        pipeplan.write_example("two-loop", "design"),
        "--set",
        "optimizer.max_evaluations=999",
    ]
    run = [*unprivileged, sys.executable, "-m", "pipeplan_tui", "run"]
    try:
        for folder in folders:
            folder.chmod(0o555)
        for words in (design, [write_study(**WITH_NETWORK)]):
            ran = subprocess.run(
                [*run, *words, "--json"], env=env, capture_output=True, text=True, timeout=900
            )
            assert ran.returncode == 0, ran.stderr
            assert json.loads(ran.stdout)["status"] in ("optimal", "feasible")
    finally:
        for folder in folders:
            folder.chmod(0o755)
    assert not list(site.rglob("*.nbi"))
    with pipeplan.open_project("pipeplan.db") as store:
        assert "NUMBA_CACHE_DIR" in str(store.events(1))
