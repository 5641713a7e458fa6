"""How soon the what-if screen has an estimate, and how far that is from the plan then made."""

import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from measure import SHARED, heading, row

import pipeplan
from pipeplan_tui.ui.models.estimate_process import EstimateProcess
from pipeplan_tui.ui.models.lever_positions import LeverPositions

KITCHENER = SHARED / "studies/kitchener"
# Each lever's number, and how many times its right key is pressed; or its left, if below 0.
PLANNED = ({0: -2}, {0: 5}, {1: 5}, {0: 5, -1: -3}, {0: -12})
TIMED = (
    *({0: by} for by in range(-20, 21, 2) if by),
    *({n: by} for n in (1, -1) for by in (-4, 4)),
)


def studies(folder):
    if KITCHENER.exists():
        yield "Kitchener", KITCHENER / "renewal.toml"
        files = {"pipes": KITCHENER / "mains.csv", "breaks": KITCHENER / "breaks.csv"}
        pipeplan.new_study("renewal", folder / "new", **files)
        yield "Kitchener, as `new` writes it", folder / "new/study.toml"
    yield "The demo", pipeplan.write_example("town", folder / "town")


def moved(levers, presses):
    positions = LeverPositions(levers)
    for lever, by in presses.items():
        positions.chosen = lever % len(levers)
        positions.move(0)
        positions.move(by)
    return positions


def timed(work, *arguments, **options):
    start = time.perf_counter()
    return work(*arguments, **options), time.perf_counter() - start


def errors(view, plan):
    """Of the cost and the mean spend; and the greatest of any year's breaks and backlog."""
    new = {chart.title: np.array(chart.series[0].y) for chart in view.charts}
    years = [year["indicators"] for year in plan.rows("years")]
    old = {name: np.array([year[name] for year in years]) for name in years[0]}
    yield f"{view.figures[-1].value / plan.cost - 1:+.1%}"
    yield f"{new['Spend'].mean() / old['spend'].mean() - 1:+.1%}"
    yield f"{np.abs(new['Breaks'] / old['breaks'] - 1).max():.1%}"
    yield f"{np.abs(new['Backlog'] - old['backlog_km']).max():.1f}" if "Backlog" in new else ""


def main(folder, only):
    project, speeds = str(folder / "pipeplan.db"), []
    heading("Study", "Change", "Estimate", "Plan", "Cost", "Spend", "Breaks", "Backlog km")
    for name, study in studies(folder):
        if only not in name:
            continue
        result, run_s = timed(pipeplan.run, study, project=project, isolate=True)
        with pipeplan.open_project(project) as store:
            levers = pipeplan.StoredRun(store, result.run).levers()
        with closing(EstimateProcess(project, result.run)) as process:
            first_s = timed(process.estimate, {})[1]
            keys_s = [timed(process.estimate, moved(levers, each).overrides())[1] for each in TIMED]
            speeds.append((name, run_s, first_s, np.median(keys_s), max(keys_s)))
            for presses in PLANNED:
                positions = moved(levers, presses)
                view = process.estimate(overrides := positions.overrides())
                # Where the estimate misses, the question is only whether any plan can do better.
                hasty = {"optimizer.first_feasible": True} if view.facts else {}
                plan = pipeplan.run(study, overrides | hasty | {"brief": True}, isolate=True)
                change = "; ".join(
                    f"{lever.label}: {new[0]}"
                    for lever, new, old in zip(
                        levers, positions.now(), positions.stored(), strict=True
                    )
                    if new != old
                )
                verdicts = ("misses" if each else "" for each in (view.facts, plan.violations))
                row(name, change, *verdicts, *([""] * 4 if view.facts else errors(view, plan)))
    heading("Study", "A run, s", "Opening, s", "A key, median s", "Slowest s", "Slowest ÷ a run")
    for name, *seconds in speeds:
        row(name, *(f"{each:.2f}" for each in seconds), f"{seconds[-1] / seconds[0]:.3f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), "".join(sys.argv[1:]))
