"""Renewal plans with default settings, beside HiGHS alone.

The peer is handed the whole relaxation, without pressure, and asked only for the bound.
"""

import json
import sys
import tempfile
from pathlib import Path

from measure import PIPEPLAN, SHARED, heading, measure, row

import pipeplan
from pipeplan._studies.building import build_study

PEER_SECONDS = 120


def peer(study):
    import numpy as np
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    problem = build_study(study, {}, pipeplan.Context(study.parent))[1]
    fits = problem.economics.capital <= problem.budget.max()
    pipe, option = np.nonzero(np.isfinite(problem.cost) & fits)
    one_each = coo_array((np.ones(len(pipe)), (pipe, np.arange(len(pipe)))))
    rows = problem.rows.matrix.tocsc()[:, pipe * problem.cost.shape[1] + option]
    ones = np.ones(len(problem.cost))
    print(linprog(problem.cost[pipe, option], rows, problem.rows.upper, one_each, ones).fun)


def main(folder):
    studies = {"demo town": pipeplan.write_example("town", folder)}
    studies |= {n: SHARED / f"studies/renewal-{n}/study.toml" for n in ("ky4", "net6", "bwsn2")}
    heading(
        "Study",
        "Cost",
        "Bound",
        "Gap",
        "Least margin m",
        "s",
        "MB",
        "Peer's bound",
        "Time ÷ peer's",
        "Memory ÷ peer's",
    )
    for name, study in studies.items():
        if not study.exists():
            row(name, "skipped: ../shared is absent")
            continue
        ours = measure([*PIPEPLAN, "run", study, "--json"])
        theirs = measure([sys.executable, Path(__file__).resolve(), study], PEER_SECONDS)
        result = json.loads(ours.output)
        cost, bound = result["cost"], result["lower_bound"]
        row(
            name,
            f"{cost:,.0f}",
            f"{bound:,.0f}",
            f"{1 - bound / cost:.2%}",
            f"{min(year['min_pressure_margin_m'] for year in result['years']):.4f}",
            f"{ours.seconds:.1f}",
            f"{ours.megabytes:.0f}",
            f"{float(theirs.output):,.0f}" if theirs.finished else f"none in {PEER_SECONDS} s",
            f"{'' if theirs.finished else 'under '}{ours.seconds / theirs.seconds:.2f}",
            f"{ours.megabytes / theirs.megabytes:.2f}",
        )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        peer(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(scratch)
