"""Whole-life plans with default settings, each beside the same study under `oldest-first`.

Then how much the horizon decides of Kitchener's first five years.
"""

import json
import tempfile
import tomllib
from pathlib import Path

from measure import PIPEPLAN, SHARED, heading, measure, row

import pipeplan

STUDIES = SHARED / "studies"
WHOLE_LIFE = "horizon.whole_life=true"
HORIZONS = (15, 50, 100)


def run(study, *settings):
    """Its measurements, and its result: None if it gave none."""
    flags = [word for setting in settings for word in ("--set", setting)]
    measured = measure([*PIPEPLAN, "run", study, "--json", *flags])
    result = json.loads(measured.output or "{}")
    return measured, result if "works" in result else None


def baseline(result, name):
    """Its cost, with a star if it breaks a limit."""
    found = next(each for each in result["baselines"] if each["name"] == name)
    return f"{found['cost']:,.0f}" + (" *" if found["feasible"] is False else "")


def plans(kitchener):
    heading(
        "Study",
        "Status",
        "Cost",
        "Bound",
        "Gap",
        "s",
        "MB",
        "Oldest first",
        "Worst first",
        "Time ÷ oldest first's",
        "Memory ÷ its",
    )
    for name, (study, *settings) in {
        "whole-life-town": [STUDIES / "whole-life-town/study.toml"],
        "whole-life-town, targets": [STUDIES / "whole-life-town/targets.toml"],
        "Kitchener, as `new` writes it": [kitchener],
        "The same, with no target": [kitchener, "targets={}"],
        "ky4": [STUDIES / "renewal-ky4/study.toml", WHOLE_LIFE],
    }.items():
        ours, result = run(study, *settings)
        theirs, usual = run(study, *settings, 'optimizer={name="oldest-first"}')
        if result is None or usual is None:
            row(name, f"no result, after {ours.seconds:.0f} s and {ours.megabytes:.0f} MB")
            continue
        cost, bound = result["cost"], result["lower_bound"]
        row(
            name,
            result["status"],
            f"{cost:,.0f}",
            "none" if bound is None else f"{bound:,.0f}",
            "none" if bound is None else f"{1 - bound / cost:.2%}",
            f"{ours.seconds:.1f}",
            f"{ours.megabytes:.0f}",
            *(baseline(result, name) for name in ("oldest first", "worst first")),
            f"{ours.seconds / theirs.seconds:.2f}",
            f"{ours.megabytes / theirs.megabytes:.2f}",
        )


def first_five_years(kitchener):
    start = tomllib.loads(kitchener.read_text("utf-8"))["horizon"]["start"]
    heading("Kitchener's horizon, no target", "km in the first five years", "÷ the first", "s")
    lengths = []
    for years in HORIZONS:
        measured, result = run(
            kitchener, WHOLE_LIFE, "targets={}", f"horizon.end={start + years - 1}"
        )
        if result is None:
            row(years, f"no result, after {measured.seconds:.0f} s")
            continue
        early = (work for work in result["works"] if work["year"] < start + 5)
        lengths.append(sum(work["length_m"] for work in early) / 1000)
        row(
            years,
            f"{lengths[-1]:.2f}",
            f"{lengths[-1] / lengths[0]:.3f}",
            f"{measured.seconds:.1f}",
        )


def main(folder):
    if not STUDIES.is_dir():
        print("Whole life is skipped: ../shared is absent.")
        return
    files = STUDIES / "kitchener"
    kitchener, _ = pipeplan.new_study(
        "renewal", folder, pipes=files / "mains.csv", breaks=files / "breaks.csv"
    )
    run(STUDIES / "whole-life-town/study.toml", "horizon.end=2036")  # compiles, so none below does
    plans(kitchener)
    first_five_years(files / "renewal.toml")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
