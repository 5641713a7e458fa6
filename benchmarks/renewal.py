"""The main jobs from start to exit, each beside a peer in the same run.

Words on the command line pick the rows whose names hold them.
"""

import json
import sys
import tempfile
from pathlib import Path

import highs_alone
from measure import PIPEPLAN, SHARED, heading, measure, row
from registers import write

import pipeplan

KITCHENER = SHARED / "studies/kitchener/renewal.toml"
WORST_FIRST = ["--set", 'optimizer={name="worst-first"}']
HIGHS_ALONE = ["--set", 'optimizer={name="highs-alone", time_limit_s=120}']
MILLION = 1_000_000


def timed(*commands, environment=None, as_json=True):
    """The last command's measurements, and its result: None if it gave none."""
    with tempfile.TemporaryDirectory() as folder:
        project = ["--project", Path(folder, "pipeplan.db")]
        flags = [*project, "--json"] if as_json else project
        for words in commands:
            measured = measure([*PIPEPLAN, *words, *flags], environment=environment)
        if not as_json:
            return measured, json.loads(measure([*PIPEPLAN, "runs", *project, "--json"]).output)[0]
        return measured, json.loads(measured.output or "null")


def gap(result):
    return f"{1 - result['lower_bound'] / result['cost']:.3%}" if result["lower_bound"] else "none"


def used(measured):
    return f"{measured.seconds:.1f}", f"{measured.megabytes:.0f}"


def plans(folder, demo, is_wanted):
    heading("Study", "Cost", "Gap", "s", "MB", "Worst first's cost", "Saving", "Time ÷ its")
    studies = {"The demo": demo} | {f"{size:,} pipes": size for size in (10_000, 100_000, MILLION)}
    if SHARED.is_dir():
        for name in ("ky4", "Net6", "BWSN2"):
            studies[name] = SHARED / f"studies/renewal-{name.lower()}/study.toml"
        studies["Kitchener"] = KITCHENER
    for name in filter(is_wanted, studies):
        study = studies[name]
        as_json = study != MILLION  # its JSON would be most of the work
        words = ["run", write(folder, study) if isinstance(study, int) else study]
        ours, result = timed(words, as_json=as_json)
        theirs, usual = timed([*words, *WORST_FIRST], as_json=as_json)
        star = " *" if usual["status"] == "infeasible" else ""
        row(
            name,
            f"{result['cost']:,.0f}",
            gap(result),
            *used(ours),
            f"{usual['cost']:,.0f}{star}",
            f"{1 - result['cost'] / usual['cost']:.1%}",
            f"{ours.seconds / theirs.seconds:.1f}",
        )


def beside_highs(folder, is_wanted):
    heading("Register", "Cost", "Gap", "s", "MB", "HiGHS's cost", "Gap", "s", "MB", "Times faster")
    environment = highs_alone.install(folder)
    for size in (300, 3000, 10_000):
        if not is_wanted(name := f"{size:,} pipes, by HiGHS"):
            continue
        words = ["run", write(folder, size)]
        ours, result = timed(words)
        theirs, peer = timed([*words, *HIGHS_ALONE], environment=environment)
        answer = (f"{peer['cost']:,.0f}", gap(peer)) if peer else ("none", "")
        cells = f"{result['cost']:,.0f}", gap(result), *used(ours), *answer, *used(theirs)
        row(name.removesuffix(", by HiGHS"), *cells, f"{theirs.seconds / ours.seconds:.1f}")


def questions(is_wanted):
    heading("Question", "Answer", "s", "MB", "Time ÷ one run's")
    run = ["run", KITCHENER]
    if is_wanted("Kitchener, least-budget"):
        plain, (ours, result) = timed(run)[0], timed(["least-budget", KITCHENER])
        budget, ratio = result["years"][0]["budget"], ours.seconds / plain.seconds
        row("`least-budget`", f"{budget:,.0f}", *used(ours), f"{ratio:.1f}")
    if is_wanted("Kitchener, uncertainty"):
        plain, (ours, result) = timed(run)[0], timed(run, ["uncertainty", "last"])
        median, ratio = result["percentiles"][0]["p50"], ours.seconds / plain.seconds
        row("`uncertainty`", f"{median:,.0f}", *used(ours), f"{ratio:.1f}")


def main(folder, wanted):
    def is_wanted(name):
        return not wanted or any(word in name for word in wanted)

    demo = pipeplan.write_example("town", folder)  # the made-up registers take its prices
    timed(["run", demo, "--set", "horizon.end=2036"])  # compiles, so none below does
    plans(folder, demo, is_wanted)
    beside_highs(folder, is_wanted)
    if SHARED.is_dir():
        questions(is_wanted)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1:])
