"""The main jobs from start to exit, beside the first release in the same run.

Needs git and the project's history. Words on the command line pick the rows whose names hold them.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import PIPEPLAN, SHARED, heading, measure, row
from registers import write

import pipeplan

RELEASE = "df7c42c"
KITCHENER = SHARED / "studies/kitchener/renewal.toml"


def install_release(folder):
    """The environment in which the command is the release's."""
    source, site = folder / "source", folder / "site"
    subprocess.run(["git", "clone", "-q", Path(__file__).resolve().parents[1], source], check=True)
    subprocess.run(["git", "-C", source, "checkout", "-q", RELEASE], check=True)
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", site, source], check=True)
    return os.environ | {"PYTHONPATH": str(site)}


def jobs(folder):
    """Each name, its command, any command that it needs first, and whether the release can do
    it."""
    demo = pipeplan.write_example("town", folder)  # the made-up registers take its prices
    yield "The demo", lambda: ["run", demo], None, False
    for size in (10_000, 100_000, 1_000_000):
        yield f"{size:,} pipes", lambda size=size: ["run", write(folder, size)], None, size < 1e6
    if SHARED.is_dir():
        for name in ("ky4", "Net6", "BWSN2"):
            study = SHARED / f"studies/renewal-{name.lower()}/study.toml"
            yield name, lambda study=study: ["run", study], None, True
        yield "Kitchener", lambda: ["run", KITCHENER], None, True
        yield "Kitchener, least-budget", lambda: ["least-budget", KITCHENER], None, True
        yield "Kitchener, uncertainty", lambda: ["uncertainty", "last"], ["run", KITCHENER], True


def timed(words, first, environment=None):
    with tempfile.TemporaryDirectory() as folder:
        project = ["--project", Path(folder, "pipeplan.db"), "--json"]
        if first:
            measure([*PIPEPLAN, *first, *project], environment=environment)
        if "1000000" in str(words):  # its JSON would be most of the work
            measured = measure([*PIPEPLAN, *words, *project[:2]], environment=environment)
            return measured, json.loads(measure([*PIPEPLAN, "runs", *project]).output)[0]
        measured = measure([*PIPEPLAN, *words, *project], environment=environment)
        return measured, json.loads(measured.output)


def answer(name, result):
    if "least-budget" in name:
        return result["years"][0]["budget"]
    return result["percentiles"][0]["p50"] if "uncertainty" in name else result["cost"]


def main(folder, wanted):
    release = install_release(folder)
    heading("Work", "Answer", "Gap", "s", "MB", "Release's s", "Times faster", "Answer ÷ release's")
    timed(["run", pipeplan.write_example("town", folder)], None)  # compiles, so none below does
    for name, words, first, released in jobs(folder):
        if wanted and not any(word in name for word in wanted):
            continue
        ours, result = timed(words(), first)
        gap = f"{1 - result['lower_bound'] / result['cost']:.3%}" if result["lower_bound"] else ""
        beside = ["", "", ""]
        if released:
            theirs, before = timed(words(), first, release)
            ratio = answer(name, result) / answer(name, before)
            beside = [
                f"{theirs.seconds:.1f}",
                f"{theirs.seconds / ours.seconds:.1f}",
                f"{ratio:.5f}",
            ]
        row(
            name,
            f"{answer(name, result):,.0f}",
            gap,
            f"{ours.seconds:.1f}",
            f"{ours.megabytes:.0f}",
            *beside,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1:])
