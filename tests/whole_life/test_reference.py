"""The reference itself, against known answers and by its two methods."""

import pytest

from support import SHARED, needs_shared
from whole_life.limits import Reference
from whole_life.optimum import by_brute_force, by_milp
from whole_life.random_studies import tiny_study
from whole_life.town_answers import EIGHT_PIPES, EIGHT_PIPES_COST, EIGHT_PIPES_WORKS, NO_WORKS


@pytest.mark.slow
def test_eight_pipes():
    reference = Reference(EIGHT_PIPES)
    cheapest = [reference.after(n, None, 0) for n in reference.ours]
    assert sum(cost for cost, _ in cheapest) == pytest.approx(EIGHT_PIPES_COST, abs=0.005)
    assert [
        (pipe["id"], work.action, reference.start + work.t)
        for pipe, (_, works) in zip(reference.pipes, cheapest, strict=True)
        for work in works
        if work.t < reference.years
    ] == EIGHT_PIPES_WORKS


@needs_shared
def test_the_towns_indicators_with_no_works():
    reference = Reference(SHARED / "studies/whole-life-town/study.toml")
    for (year, indicator), expected in NO_WORKS.items():
        assert reference.value(indicator, reference.no_works, year - reference.start) == expected


@pytest.mark.parametrize("seed", range(12))
def test_the_milp_agrees_with_brute_force(seed):
    reference = tiny_study(seed)
    reference.study.pop("network", None)
    best, answer = by_brute_force(reference), by_milp(reference)
    assert (best is None) == (answer is None)
    if best:
        assert not reference.broken_limits(best)
        assert reference.total(answer[0]) == pytest.approx(reference.total(best), rel=1e-7)
