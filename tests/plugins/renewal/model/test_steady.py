"""A steady plan keeps announced works unless moving one saves enough."""

import itertools
import random
from pathlib import Path

import pytest

import pipeplan
from reference import START, random_study
from support import faults, write_study


def steady(saving, **more):
    return {"steady": {"works": "announced.csv", "unless_saving": saving} | more}


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 30))]
)
def test_it_agrees_with_brute_force(seed):
    reference = random_study(seed, controls=[(), ("projects",), ("target",)][seed % 3])
    draw, pipes = random.Random(seed), range(len(reference.pipes))
    announced = {n: draw.choice([o for o in reference.options(n) if o]) for n in pipes[:3]}
    rows = "".join(f"P{n + 1},{START + t},{action}\n" for n, (action, t) in announced.items())
    Path("announced.csv").write_text("pipe,year,action\n" + rows)
    saving = draw.choice([2000, 20_000, 1e9])
    result = pipeplan.run("study.toml", steady(saving, years=4) | {"optimizer.gap": 0})

    def kept(plan):
        return sum(plan[n] == work for n, work in announced.items())

    plans = [
        (reference.total(plan), kept(plan))
        for plan in itertools.product(*map(reference.options, pipes))
        if reference.keeps_limits(plan)
    ]
    if not plans:
        assert result.status == "infeasible"
        return
    cost, most = min(plans, key=lambda plan: plan[0] - saving * plan[1])
    assert (result.status, result.steady.kept) == ("optimal", most)
    assert result.cost == pytest.approx(cost) == reference.total(reference.plan_of(result))
    assert cost * (1 - 1e-4) <= result.lower_bound <= min(c for c, k in plans if k >= most) + 1e-3
    assert result.steady.cost == pytest.approx(cost - min(plans)[0], abs=0.01)


@pytest.mark.slow
def test_over_a_whole_life_it_is_the_best_of_all_ways_to_commit_the_works():
    horizon = {"start": 2030, "end": 2037, "whole_life": True}
    money = {"currency": "EUR", "discount_rate": 0.04, "budget": 140_000}
    announced = {"P2": 2032, "P3": 2030}
    rows = "".join(f"{pipe},{year}\n" for pipe, year in announced.items())
    study = write_study({"announced.csv": "pipe,year\n" + rows}, horizon=horizon, money=money)
    exact = {"optimizer.gap": 0, "brief": True}
    costs = {
        kept: pipeplan.run(
            study, exact | {"controls.committed": {p: announced[p] for p in kept}}
        ).cost
        for kept in [(), ("P2",), ("P3",), ("P2", "P3")]
    }
    cheaper, dearer = sorted(costs[(pipe,)] - costs[()] for pipe in announced)
    for saving, kept in [(cheaper / 2, 0), ((cheaper + dearer) / 2, 1), (dearer * 2, 2)]:
        result = pipeplan.run(study, exact | steady(saving))
        best = min(costs, key=lambda these: costs[these] - saving * len(these))
        assert (result.steady.kept, len(best), result.status) == (kept, kept, "optimal")
        assert result.cost == pytest.approx(costs[best])


def test_works_that_can_no_longer_be_done_are_reported():
    rows = "P1,2030,,\nP2,2031,,\nP3,2030,paint,\nP9,2030,,\nP4,2029,,\nP4,2032,,\nP4,2033,,\n"
    study = write_study(
        {"announced.csv": "pipe,year,action,installed\n" + rows},
        money={"currency": "EUR", "discount_rate": 0.04, "budget": 100_000},
        controls={"barred": {"P2": [2031]}},
        **steady(1e6),
    )
    result = pipeplan.run(study)
    assert {row.pipe: row.why or row.now for row in result.announced} == {
        "P1": "it costs more than that year's budget",
        "P2": "the controls or the intervention's limits rule it out",
        "P3": "the study has no such intervention",
        "P9": "the register has no such pipe",
        "P4": "replace 2032",
    }
    assert dict(result.view.facts)["Steady"] == "keeps 1 of 5 announced works; 4 no longer possible"
    assert any("before 2030" in warning for warning in result.warnings)
    Path("announced.csv").write_text("pipe,year\nP1,soon\n")
    assert "'soon' is not a year" in faults(study)[0]
