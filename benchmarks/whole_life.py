"""Whole-life plans with default settings, each beside the same study under `oldest-first`.

Then Kitchener's plan in hindsight, and how much the horizon decides of its first five years.
"""

import json
import tempfile
import tomllib
from pathlib import Path

from measure import PIPEPLAN, SHARED, heading, measure, row

import pipeplan

STUDIES = SHARED / "studies"
WHOLE_LIFE = "horizon.whole_life=true"
FIRST_PLAN = "Kitchener, as `new` writes it"
HORIZONS = (15, 50, 100)


def run(study, *settings):
    """Its measurements, and its result: None if it gave none."""
    flags = [word for setting in settings for word in ("--set", setting)]
    measured = measure([*PIPEPLAN, "run", study, "--json", *flags])
    result = json.loads(measured.output or "{}")
    return measured, result if "works" in result else None


def rival(result, name):
    """What the plan saves against it, with a star if it breaks a limit."""
    found = next(each for each in result["rivals"] if each["name"] == name)
    return f"{1 - result['cost'] / found['cost']:.1%}" + (
        " *" if found["feasible"] is False else ""
    )


def plans(kitchener):
    heading(
        "Study",
        "Cost",
        "Gap",
        "s",
        "MB",
        "Saving on risk-ranked",
        "On oldest first",
        "Time ÷ peer's",
    )
    results = {}
    for name, (study, *settings) in {
        "A made-up town": [STUDIES / "whole-life-town/study.toml"],
        "The same, with targets": [STUDIES / "whole-life-town/targets.toml"],
        FIRST_PLAN: [kitchener],
        "ky4": [STUDIES / "renewal-ky4/study.toml", WHOLE_LIFE],
    }.items():
        ours, result = run(study, *settings)
        theirs, usual = run(study, *settings, 'optimizer={name="oldest-first"}')
        if result is None or usual is None or result["lower_bound"] is None:
            row(name, f"no plan, after {ours.seconds:.0f} s and {ours.megabytes:.0f} MB")
            continue
        results[name] = result
        row(
            name,
            f"{result['cost']:,.0f}",
            f"{1 - result['lower_bound'] / result['cost']:.2%}",
            f"{ours.seconds:.1f}",
            f"{ours.megabytes:.0f}",
            *(rival(result, name) for name in ("risk-ranked", "oldest first")),
            f"{ours.seconds / theirs.seconds:.1f}",
        )
    if FIRST_PLAN in results:
        like_for_like(results[FIRST_PLAN])


def like_for_like(result):
    heading("Way of planning", "Cost, millions", "Backlog at the end, km", "Breaks at the end")
    last = result["years"][-1]["indicators"]
    row(
        "pipeplan",
        f"{result['cost'] / 1e6:.1f}",
        f"{last['backlog_km']:.1f}",
        round(last["breaks"]),
    )
    for each in (*result["rivals"], result["baselines"][0]):
        backlog_km, breaks = each["indicators"]["backlog_km"][-1], each["breaks"][-1]
        row(each["name"], f"{each['cost'] / 1e6:.1f}", f"{backlog_km:.1f}", round(breaks))
    print(f"\nEven spending adds {result['even_spending_cost'] / 1e6:.1f} million.")


def hindsight(kitchener):
    words = ["hindsight", kitchener, "--since", "2013", "--set", "money.budget=5e6", "--json"]
    result = json.loads(measure([*PIPEPLAN, *words]).output)
    heading(f"From 2013: {result['status']}", "Spend, millions", "Breaks avoided")
    for each in result["hindsight"]:
        row(each["name"], f"{each['spend'] / 1e6:.1f}", each["breaks_avoided"])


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
    hindsight(kitchener)
    first_five_years(files / "renewal.toml")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
