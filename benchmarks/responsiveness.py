"""How soon the commands answer, and how soon Ctrl-C stops a run, beside Python importing NumPy."""

import signal
import subprocess
import sys
import tempfile
import time

from measure import PIPEPLAN, SHARED, heading, measure, row

import pipeplan


def quickest(command):
    return min(measure(command).seconds for _ in range(5))


def stopping_time(study, after_seconds, folder):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*PIPEPLAN, "run", study], cwd=folder, **quiet) as process:
        time.sleep(after_seconds)
        process.send_signal(signal.SIGINT)
        start = time.perf_counter()
        assert process.wait() == 130
    return time.perf_counter() - start


def main(folder):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    study = SHARED / "studies/renewal-bwsn2/study.toml"
    study = study if study.exists() else pipeplan.write_example("town", folder)
    peer = quickest([sys.executable, "-c", "import numpy"])
    whole = quickest([*PIPEPLAN, "run", study, "--project", f"{folder}/timed.db"])
    heading("What", "s", "÷ importing NumPy")
    for name, seconds in {
        "`--help`": quickest([*PIPEPLAN, "--help"]),
        "`plugins`": quickest([*PIPEPLAN, "plugins"]),
        "Ctrl-C, the slowest of five": max(
            stopping_time(study, share * whole, folder) for share in (0.1, 0.25, 0.4, 0.55, 0.7)
        ),
    }.items():
        row(name, f"{seconds:.2f}", f"{seconds / peer:.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
