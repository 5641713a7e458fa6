"""Optimal, infeasible and the bound each mean what they say, on every route through the method."""

import os
from pathlib import Path

import pytest

import pipeplan
from pipeplan_milp import plan_search
from pipeplan_milp.bound import relaxation
from support import command, write_study
from whole_life.checks import assert_true_to_the_rules
from whole_life.optimum import by_milp
from whole_life.random_studies import larger_study

# What a study of many thousand pipes goes through, brought down to a size that a MILP can check.
ROUTES = {
    "as it is": {},
    "annealing alone": {(plan_search, "_SMALL"): 0, (plan_search, "_MEDIUM"): 0},
    "a shortlist cut short": {(plan_search, "_EXACT_MOVES"): 12},
    "from samples": {
        (relaxation, "_SAMPLE"): 8,
        (plan_search, "RIVALS"): 60,
        (plan_search, "_SMALL"): 0,
    },
}
FIRST = int(os.environ.get("FIRST_SEED", "1000"))
MANY = range(FIRST + 4, FIRST + 4 + int(os.environ.get("EXAMPLES", "44")))


@pytest.mark.parametrize(
    "seed",
    [*range(FIRST, FIRST + 4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in MANY)],
)
def test_no_verdict_is_false(seed, monkeypatch, record_property):
    for (module, name), value in list(ROUTES.values())[seed % 4].items():
        monkeypatch.setattr(module, name, value)
    sizes = [40, 40, 50, 60, 40, 80, 50, 110, 40, 60, 150, 40, 300] if seed in MANY else [40]
    reference = larger_study(seed, sizes[seed % len(sizes)])
    answer, result = by_milp(reference, gap=1e-3), pipeplan.run("study.toml", {"brief": True})
    assert_true_to_the_rules(result, reference)
    record_property("verdict", (result.status, result.proven_infeasible, answer is not None))
    if answer is None:
        assert result.status == "infeasible"
        return
    known = reference.total(answer[0])
    assert not result.proven_infeasible
    if result.status != "infeasible":
        record_property("above", (result.cost - known) / abs(known))
        assert result.lower_bound <= known + 1e-8 * abs(known)
        assert answer[1] <= result.cost + 1e-6 * abs(known)
    if result.status == "optimal":
        assert result.cost <= known + 1e-4 * abs(known)


@pytest.mark.parametrize(("name", "cost"), [("a", 5_588_302.39), ("b", 4_938_107.30)])
def test_streets_with_a_committed_pipe_are_still_searched(name, cost):
    result = pipeplan.run(Path(__file__).with_name("pinned_streets") / f"{name}.toml")
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, abs=0.02))
    assert result.lower_bound <= cost


def many_pipes(number):
    rows = "".join(f"P{n},{1925 + n * 7 % 60},CI,100,{100 + n * 37 % 200}\n" for n in range(number))
    return {"pipes.csv": "id,installed,material,diameter_mm,length_m\n" + rows}


def test_a_proof_names_the_limits_that_conflict_and_what_would_do():
    study = write_study(many_pipes(150), service_life={"years": 80})
    settings = {"money.budget": 150_000, "targets.backlog_km.max": {2033: 5}, "horizon.end": 2034}
    result = pipeplan.run(study, settings)
    assert (result.status, result.proven_infeasible) == ("infeasible", True)
    assert [each.limit for each in result.conflict] == ["money.budget", "targets.backlog_km.max"]
    # At 100 a metre, four years' money must bring 2033's backlog down to 5 km.
    needed = (result.baselines[0].indicators["backlog_km"][3] - 5) * 100_000 / 4
    assert needed <= result.budget_that_would_do <= 1.08 * needed
    enough = pipeplan.run(study, settings | {"money.budget": result.budget_that_would_do})
    assert enough.status != "infeasible"


def test_the_least_budget_is_what_the_backlog_target_needs():
    study = write_study(many_pipes(150), service_life={"years": 80})
    untouched = pipeplan.run(study).baselines[0].indicators["backlog_km"]
    needed = (untouched[3] - 5) * 100_000 / 4
    least = pipeplan.least_value(study, "money.budget", {"targets.backlog_km.max": {2033: 5}})
    assert needed <= least <= 1.005 * needed


def test_a_target_that_comes_too_soon_gets_the_first_year_that_would_do():
    study = write_study(many_pipes(150), service_life={"years": 80})
    settings = {"money.budget": 400_000, "targets.backlog_km.max": 5}
    result = pipeplan.run(study, settings)
    untouched = result.baselines[0].indicators["backlog_km"]
    first = next(t for t, km in enumerate(untouched) if km - 4 * (t + 1) <= 5)
    assert (result.targets[0].missed_from, result.targets[0].year_that_would_do) == (
        2030,
        2030 + first,
    )


def test_a_pipe_that_must_be_renewed_and_fits_no_budget_is_a_proof():
    write_study(many_pipes(150), limits={"must_renew": ["P5"]})
    result = pipeplan.run("study.toml", {"money.budget": 20_000})  # it costs 28,500
    assert result.proven_infeasible
    assert [each.limit for each in result.conflict] == ["money.budget", "limits.must_renew"]
    assert "it is proven" in " ".join(
        command("run", ".", "--set", "money.budget=2e4").stdout.split()
    )


def test_a_search_that_is_cut_short_looks_for_no_other_budget():
    study = write_study(many_pipes(150), service_life={"years": 80})
    settings = {"money.budget": 150_000, "targets.backlog_km.max": {2033: 5}}
    result = pipeplan.run(study, settings | {"optimizer.max_evaluations": 1})
    assert (result.status, result.budget_that_would_do) == ("infeasible", None)


def test_a_search_that_finds_nothing_claims_no_proof():
    study = write_study(many_pipes(150), service_life={"years": 80})
    settings = {"money.budget": 2e6, "targets.backlog_km.max": {2039: 5}}
    assert pipeplan.run(study, settings).status != "infeasible"
    stopped = pipeplan.run(
        study, settings | {"optimizer.name": "worst-first", "costs.damage_per_break": 0}
    )
    assert (stopped.status, stopped.proven_infeasible) == ("infeasible", False)
