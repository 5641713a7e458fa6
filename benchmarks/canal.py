"""500 users on a 500 × 500 grid, beside NumPy merely reading that grid; and the contour step."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import PIPEPLAN, heading, measure, row

import pipeplan


def main(folder):
    study = pipeplan.write_example("canal", folder)
    heading("Contour step m", "1 % slope", "2 %", "3 %")
    for step in (50, 20, 10, 5, 2):
        runs = (
            pipeplan.run(study, {"terrain.contour_step_m": step, "terrain.slope": s})
            for s in (0.01, 0.02, 0.03)
        )
        row(step, *(f"{each.cost / 1e6:.2f} M" for each in runs))
    x, y = np.meshgrid(np.arange(500) * 80.0, np.arange(500) * 80.0)
    z = 900 + y / 100 + 18 * np.sin(x / 1900 + y / 7000) + 7 * np.sin(x / 600) * np.cos(y / 900)
    head = "ncols 500\nnrows 500\nxllcenter 0\nyllcenter 0\ncellsize 80"
    np.savetxt(folder / "grid.asc", z[::-1], "%.2f", header=head, comments="")
    users = np.random.default_rng(0).uniform([5000, 3000, 0.002], [39_000, 30_000, 0.03], (500, 3))
    rows = np.column_stack([np.arange(500), users])
    np.savetxt(folder / "users.csv", rows, "%g", ",", header="id,x_m,y_m,demand1_m3s", comments="")
    ours = measure([*PIPEPLAN, "run", study, "--json", "--set", 'terrain={grid="grid.asc"}'])
    peer = measure(
        [
            sys.executable,
            "-c",
            f"import numpy; numpy.loadtxt({str(folder / 'grid.asc')!r}, skiprows=5)",
        ]
    )
    result = json.loads(ours.output)
    heading("Laterals", "Cost", "Top route", "s", "MB", "Time ÷ reading the grid")
    costs = (f"{result[key]:,.0f}" for key in ("cost", "top_route_cost"))
    row(
        result["laterals"],
        *costs,
        f"{ours.seconds:.1f}",
        f"{ours.megabytes:.0f}",
        f"{ours.seconds / peer.seconds:.0f}",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
