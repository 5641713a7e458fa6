"""A sweep of 16 budgets for a register of 3,000 pipes, on one core and on two."""

import tempfile
from pathlib import Path

import psutil
from measure import PIPEPLAN, heading, measure, row
from registers import write

import pipeplan


def main(folder):
    pipeplan.write_example("town", folder)  # for its prices
    budgets = ",".join(str(600_000 + 50_000 * step) for step in range(16))
    command = [*PIPEPLAN, "sweep", write(folder, 3000), "--vary", f"money.budget={budgets}"]
    this, first = psutil.Process(), None
    cores = this.cpu_affinity()
    heading("Cores", "s", "MB", "Times faster")
    for count in (1, 2):
        this.cpu_affinity(cores[:count])
        ours = measure(command)
        assert ours.finished
        first = first or ours.seconds
        row(count, f"{ours.seconds:.0f}", f"{ours.megabytes:.0f}", f"{first / ours.seconds:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
