"""Designs: `small`, `large`, `race` or `fronts`; by default all four, in about 25 minutes."""

import json
import sys
import time
from contextlib import closing

import numpy as np
from measure import PIPEPLAN, SHARED, heading, measure, row
from scipy.optimize import differential_evolution

import pipeplan
from pipeplan._studies.building import build_study

SMALL = {
    "two-loop": 419_000,
    "hanoi": 6_081_128,
    "new-york": 38_637_600,
    "goyang": 177_009_932,
    "goyang/with-pump": 179_053_142,
}
LARGE = {"balerma": 1_923_426, "modena": 2_539_438, "kl": None}  # no cost under like conditions
MARKS_S = 1, 3, 10


def path(name):
    return SHARED / f"studies/design-{name}{'' if '/' in name else '/study'}.toml"


def small():
    heading("Study", "Best known", "Seeds of 10 that reach it", "Median s", "Slowest s")
    for name, best in SMALL.items():
        runs = [pipeplan.run(path(name), {"optimizer.seed": seed}) for seed in range(10)]
        hits = sum(not r.violations and r.cost < best + 1 for r in runs)
        seconds = [r.seconds for r in runs]
        row(name, f"{best:,}", hits, f"{np.median(seconds):.1f}", f"{max(seconds):.1f}")


def large():
    heading("Study", "Best known", "Ours", "÷ best known", "Least margin m", "s", "MB")
    for name, best in LARGE.items():
        ours = measure([*PIPEPLAN, "run", path(name), "--json"])
        result = json.loads(ours.output)
        cost, margin = result["cost"], result["junctions"][0]["margin_m"]
        row(
            name,
            f"{best:,}" if best else "",
            f"{cost:,.0f}",
            f"{cost / best:.4f}" if best else "",
            f"{margin:.4f}",
            f"{ours.seconds:.0f}",
            f"{ours.megabytes:.0f}",
        )


def stock(name):
    """SciPy's differential evolution on EPANET, as a script would do it."""
    from pipeplan_design.hydraulics.batch_evaluator import BatchEvaluator  # loads numba

    context = pipeplan.Context(path(name).parent)
    problem = build_study(path(name), {}, context)[1]
    epanet = context.registry.find(pipeplan.Solver, "epanet")()
    found, start = [], time.monotonic()
    with closing(
        BatchEvaluator(problem.brief, lambda *model: epanet.open_batch(*model, context))
    ) as evaluator:

        def penalised(genes):
            if time.monotonic() - start > MARKS_S[-1]:
                return 1e30
            (cost,), (violation,), _ = evaluator.evaluate(genes.astype(int)[None])
            found.append((time.monotonic() - start, np.inf if violation else cost))
            return cost * (1 + 0.02 * violation)

        def late(intermediate_result):
            return time.monotonic() - start > MARKS_S[-1]

        bounds = [(0, choices - 1) for choices in problem.choices]
        differential_evolution(
            penalised,
            bounds,
            popsize=2,
            seed=0,
            integrality=True,
            polish=False,
            callback=late,
            tol=0,
        )
    return found


def race():
    for name, best in (("hanoi", SMALL["hanoi"]), ("modena", LARGE["modena"])):
        heading(f"{name}: cost ÷ best known", *(f"{mark} s" for mark in MARKS_S))
        for method in ("annealing", "nlp", "genetic", "harmony", "mhs", "rehs", "SciPy"):
            events, settings = [], {"name": method, "time_limit_s": MARKS_S[-1] - 0.5}
            if method != "SciPy":
                pipeplan.run(path(name), {"optimizer": settings}, on_event=events.append)
            found = [(e.seconds, e.cost) for e in events if e.type == "better_plan" and e.feasible]
            found = stock(name) if method == "SciPy" else found
            costs = (
                min((cost for at, cost in found if at <= mark + 0.5), default=np.inf)
                for mark in MARKS_S
            )
            row(method, *(f"{cost / best:.3f}" if cost < np.inf else "none" for cost in costs))


def area(front, dearest, least_resilience):
    front = front[(front[:, 0] < dearest)]
    front = front[front[:, 0].argsort()]
    return np.diff(front[:, 0], append=dearest) @ np.maximum(
        np.maximum.accumulate(front[:, 1]) - least_resilience, 0
    )


def fronts():
    heading("Study", "Designs", "Hypervolume ÷ published", "s")
    for name in ("two-loop", "hanoi", "new-york", "goyang", "modena", "balerma"):
        published = np.loadtxt(
            path(name).with_name("published-front.csv"), delimiter=",", skiprows=1
        )
        result = pipeplan.run(path(name), {"optimizer": {"name": "front", "effort_s": 40}})
        ours = np.array([(p.cost, p.resilience) for p in result.front])
        corner = (published[:, 0].max(), published[:, 1].min())
        row(
            name,
            len(ours),
            f"{area(ours, *corner) / area(published, *corner):.3f}",
            f"{result.seconds:.0f}",
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("small", "large", "race", "fronts") if SHARED.is_dir() else ():
        globals()[part]()
