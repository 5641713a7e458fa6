"""A cluster that goes away in the middle of a sweep."""

import json
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import pipeplan
from support import write_study

BUDGETS = ",".join(str(70_000 + 1000 * step) for step in range(300))
IMPATIENT = """
from pipeplan._running import task_pool
from pipeplan_tui.cli import main
task_pool._PATIENCE_S = 5
main()
"""


@pytest.fixture
def cluster():
    """The scheduler's address, and its process and its one worker's."""
    from distributed import Client

    def start(part, *words):
        module = [sys.executable, "-m", f"distributed.cli.dask_{part}"]
        local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        words = [*module, *local, "--scheduler-file=cluster.json", *words]
        return psutil.Popen(words, stderr=subprocess.DEVNULL)

    parts = {
        "scheduler": start("scheduler", "--port=0"),
        "worker": start("worker", "--nthreads=1", "--no-nanny"),
    }
    try:
        with Client(scheduler_file="cluster.json", timeout=60) as client:
            client.wait_for_workers(1, timeout=60)
        yield json.loads(Path("cluster.json").read_text())["address"], parts
    finally:
        for part in parts.values():
            if part.poll() is None:
                part.kill()
            part.wait()


def stored():
    try:
        with pipeplan.open_project("pipeplan.db") as store:
            return [each.status for each in store.runs()]
    except pipeplan.InputError:
        return []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "end", "said"),
    [
        ("worker", "kill", "has no workers"),
        ("scheduler", "kill", "stopped answering"),
        ("scheduler", "terminate", "stopped answering"),
        ("scheduler", "suspend", "stopped answering"),  # as when the network is cut
    ],
)
def test_the_sweep_ends_with_the_cause_and_keeps_its_runs(part, end, said, cluster):
    address, parts = cluster
    study = write_study(optimizer={"name": "worst-first"})
    words = ["sweep", study, "--vary", f"money.budget={BUDGETS}", "--scheduler", address]
    with subprocess.Popen(
        [sys.executable, "-c", IMPATIENT, *words], stderr=subprocess.PIPE, text=True
    ) as sweep:
        try:
            while not stored() and sweep.poll() is None:
                time.sleep(0.1)
            getattr(parts[part], end)()
            told = " ".join(sweep.communicate(timeout=40)[1].split())
        finally:
            sweep.kill()
    assert sweep.returncode == 2 and said in told and "Traceback" not in told, told
    assert set(stored()) == {"feasible"}
