import tomllib

import pytest

import pipeplan
from support import SHARED, needs_shared, write_study
from whole_life.checks import assert_true_to_the_rules
from whole_life.limits import Reference
from whole_life.town_answers import (
    EIGHT_PIPES,
    EIGHT_PIPES_COST,
    EIGHT_PIPES_WORKS,
    NEED,
    NO_WORKS,
)

TOWN = SHARED / "studies/whole-life-town"


def town(**sections):
    study = tomllib.loads((TOWN / "study.toml").read_text())
    del study["money"]["budget"]
    files = {name: (TOWN / name).read_bytes() for name in ("pipes.csv", "costs.csv")}
    return write_study(files, **study | sections)


@pytest.mark.parametrize("end", [2027, 2050, 2126])
def test_eight_pipes_get_the_same_plan_for_any_horizon(end):
    result = pipeplan.run(EIGHT_PIPES, {"horizon.end": end})
    assert result.status == "optimal"
    assert result.cost == pytest.approx(EIGHT_PIPES_COST, abs=0.005)
    works = [(work.pipe, work.action, work.year) for work in result.works]
    assert sorted(works) == sorted(work for work in EIGHT_PIPES_WORKS if work[2] <= end)


@needs_shared
def test_the_town_with_no_works():
    result = pipeplan.run(town(), {"money.budget": 0})
    assert not result.works
    assert result.cost == pytest.approx(294_018_030, abs=1)
    for (year, indicator), expected in NO_WORKS.items():
        assert result.years[year - 2027].indicators[indicator] == expected
    need = {year.year: year.capital_cost for year in result.need if year.year in NEED}
    assert need == pytest.approx(NEED, abs=1)


@needs_shared
def test_the_town_with_no_budget():
    result = pipeplan.run(town())
    assert result.status == "optimal"
    assert result.cost == pytest.approx(56_603_903, abs=1)


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "bound", "known_plan", "at_most"),
    [
        ("study.toml", 60_177_846, 60_229_274, 60_240_000),
        ("targets.toml", 60_600_104, 60_660_457, 60_700_000),
    ],
)
def test_the_town_within_its_limits(name, bound, known_plan, at_most):
    result, reference = pipeplan.run(TOWN / name), Reference(TOWN / name)
    assert result.status in ("feasible", "optimal")
    assert bound <= result.cost <= at_most
    assert 0.999 * bound <= result.lower_bound <= min(known_plan, result.cost)
    plan = reference.plan_of(result)
    assert not reference.broken_limits(plan)
    assert result.cost_within_horizon == pytest.approx(reference.total_within(plan), rel=1e-8)


@pytest.mark.slow
def test_eight_pipes_under_a_budget_are_priced_as_the_reference_does():
    result = pipeplan.run(EIGHT_PIPES, {"money.budget": 30_000})
    assert result.cost > EIGHT_PIPES_COST + 1
    assert max(year.spend for year in result.years) <= 30_000
    assert_true_to_the_rules(result, Reference(EIGHT_PIPES))
