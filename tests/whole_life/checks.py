"""What must be true of every result, whichever optimizer gave it."""

import pytest


def assert_true_to_the_rules(result, reference):
    plan = reference.plan_of(result)
    assert [n for n, path in enumerate(plan) if not reference.allows(n, path)] == []
    for t, year in enumerate(result.years):
        expected = {name: reference.value(name, plan, t) for name in reference.indicators}
        reported = {name: year.indicators[name] for name in expected}
        assert reported == pytest.approx(expected, rel=1e-8, abs=1e-9), year.year
    assert len(result.years) == reference.years
    assert result.cost == pytest.approx(reference.total(plan), rel=1e-8)
    if reference.costed_years > reference.years:
        within = reference.total_within(plan)
        assert result.cost_within_horizon == pytest.approx(within, rel=1e-8)
        assert result.cost_after_horizon == pytest.approx(result.cost - within, rel=1e-6)
    broken = reference.broken_limits(plan)
    assert (result.status == "infeasible") == bool(broken), broken
