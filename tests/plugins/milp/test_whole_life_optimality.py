import os

import pytest

import pipeplan
from whole_life.checks import assert_true_to_the_rules
from whole_life.optimum import by_brute_force, by_milp
from whole_life.random_studies import larger_study, pinned_study, tiny_study

EXAMPLES = int(os.environ.get("EXAMPLES", "100"))


def seeds(quick, slow):
    more = range(quick, quick + slow)
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in more)]


def at_most(value, limit, share=1e-8):
    return value <= limit + share * abs(limit)


@pytest.mark.parametrize("seed", seeds(15, 15 + EXAMPLES))
def test_tiny_studies_agree_with_brute_force(seed):
    reference = tiny_study(seed)
    best, result = by_brute_force(reference), pipeplan.run("study.toml")
    assert_true_to_the_rules(result, reference)
    if best is None:
        assert result.status == "infeasible"
        assert result.violations
    else:
        assert result.status == "optimal"
        assert result.cost == pytest.approx(reference.total(best), rel=1e-6)
        assert at_most(result.lower_bound, reference.total(best))


@pytest.mark.parametrize("seed", seeds(8, 7 + EXAMPLES // 2))
def test_pinned_and_barred_pipes_take_the_best_that_is_left(seed):
    reference = pinned_study(seed)
    (best, _), result = by_milp(reference), pipeplan.run("study.toml")
    assert_true_to_the_rules(result, reference)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(reference.total(best), rel=1e-6)


@pytest.mark.parametrize("seed", seeds(2, EXAMPLES // 5))
def test_larger_studies_agree_with_a_milp_over_all_paths(seed):
    reference = larger_study(seed, pipe_count=[40, 100, 300, 60, 150][seed % 5])
    answer, result = by_milp(reference, gap=1e-3), pipeplan.run("study.toml")
    assert_true_to_the_rules(result, reference)
    assert (result.status == "infeasible") == (answer is None)
    if answer:
        known = reference.total(answer[0])
        assert at_most(result.lower_bound, known)
        assert at_most(answer[1], result.cost, 1e-6)
        assert at_most(result.cost, known, 1e-4 if result.status == "optimal" else 0.01)


@pytest.mark.parametrize("seed", seeds(3, 3 + EXAMPLES // 5))
def test_a_search_over_first_works_is_priced_whole_and_claims_no_bound(seed):
    reference = tiny_study(seed)
    search = {"optimizer.name": "genetic", "optimizer.max_evaluations": 300}
    result = pipeplan.run("study.toml", search)
    assert_true_to_the_rules(result, reference)
    assert result.lower_bound is None
    assert result.status != "optimal"
