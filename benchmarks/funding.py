"""`funding` on Kitchener, beside one plain run of the same study."""

import json
import tempfile
from pathlib import Path

from measure import PIPEPLAN, SHARED, heading, measure, row

import pipeplan


def main(folder):
    files = SHARED / "studies/kitchener"
    if not files.is_dir():
        print("Funding is skipped: ../shared is absent.")
        return
    new, _ = pipeplan.new_study(
        "renewal", folder, pipes=files / "mains.csv", breaks=files / "breaks.csv"
    )
    measure([*PIPEPLAN, "run", new, "--set", "optimizer.time_limit_s=1"])  # compiles
    heading("Study", "Options", "Infeasible", "s", "MB", "One run, s", "Time ÷ one run's")
    for name, study in (("Kitchener", files / "renewal.toml"), ("As `new` writes it", new)):
        plain, ours = (measure([*PIPEPLAN, each, study, "--json"]) for each in ("run", "funding"))
        assert plain.finished and ours.finished
        statuses = [run["status"] for run in json.loads(ours.output)]
        figures = (f"{each:.0f}" for each in (ours.seconds, ours.megabytes, plain.seconds))
        ratio = f"{ours.seconds / plain.seconds:.1f}"
        row(name, len(statuses), statuses.count("infeasible"), *figures, ratio)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
