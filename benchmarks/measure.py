"""Runs a command, and measures the time and the memory of all its processes."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

SHARED = Path(__file__).resolve().parents[2] / "shared"
PIPEPLAN = [sys.executable, "-m", "pipeplan_tui"]
_MOST_MB = 8000


@dataclass
class Measured:
    seconds: float
    megabytes: float
    output: str
    finished: bool


def measure(command, most_seconds=600, environment=None):
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL, cwd=folder, env=environment
        )
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family) / 1e6)
                if time.perf_counter() - start > most_seconds or peak > _MOST_MB:
                    for each in family:
                        each.kill()
            with suppress(psutil.TimeoutExpired):
                process.wait(0.2)  # looking more often would take time from the work itself
        output.seek(0)
        return Measured(time.perf_counter() - start, peak, output.read(), process.returncode == 0)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
