"""A looser limit never gives a dearer plan, and a wide gap is owned up to."""

from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeplan
from support import table, write_study

EIGHT_PIPES = Path(__file__).parents[2] / "whole_life" / "town" / "eight-pipes.toml"


def capped(most, per_m=None, **more):
    keys = {"indicators.q.per_m": per_m or {"protect": 1}, "targets.q.max": most}
    return pipeplan.run(EIGHT_PIPES, keys | more)


def test_a_cap_under_one_works_size_rules_that_work_out_and_says_what_it_costs():
    none, one, two, free = (capped(most) for most in (0, 60, 100, 1e6))
    assert {each.status for each in (none, one, two, free)} == {"optimal"}
    assert none.cost == pytest.approx(168_443, abs=1)
    assert none.cost > one.cost > two.cost > free.cost
    protected = [{w.pipe for w in each.works if w.action == "protect"} for each in (one, two)]
    assert protected == [{"M4"}, {"M4", "M7"}]  # of 53.1 m and 73.8 m
    assert one.targets[0].cost == pytest.approx(one.cost - free.cost)
    assert "rules out works" in dict(one.view.facts)["Target"]


@settings(max_examples=6, deadline=None, derandomize=True)
@given(
    caps=st.lists(st.integers(0, 250), min_size=3, max_size=3, unique=True).map(sorted),
    per_m=st.sampled_from([{"protect": 1}, {"protect": 1, "reline": 1}, {"replace": 0.5}, 1]),
    end=st.sampled_from([2046, 2076]),
)
def test_a_looser_cap_never_gives_a_dearer_plan(caps, per_m, end):
    results = [capped(most, per_m, **{"horizon.end": end, "brief": True}) for most in caps]
    assert not any(each.violations for each in results)
    for tight, loose in pairwise(results):
        assert loose.cost <= tight.cost * 1.0005
        assert loose.lower_bound <= tight.cost * (1 + 1e-9)


def test_a_required_work_that_breaks_a_target_by_itself_is_proven_to_and_named():
    result = capped(60, **{"controls.committed": {"M3": {"year": 2030, "action": "protect"}}})
    assert result.proven_infeasible
    assert [each.limit for each in result.conflict] == ["targets.q.max", "controls.committed"]


def test_a_floor_that_needs_whole_pipes_is_kept_and_its_wide_gap_is_warned_of():
    """Shares of the cheapest pipe would do for all three years. A plan needs the three others."""
    lengths = {"P1": 300, "P2": 1400, "P3": 600, "P4": 1600}
    pipes = [
        {"id": name, "installed": 2000, "material": "DI", "diameter_mm": 100, "length_m": length}
        for name, length in lengths.items()
    ]
    study = write_study(
        {"pipes.csv": table(pipes)},
        horizon={"start": 2030, "end": 2129, "whole_life": True},
        controls={"barred": {name: list(range(2033, 2060)) for name in lengths}},
        indicators={"q": {"per_m": 1}},
        targets={"q": {"min": {"2030": 400, "2033": 0}}},
    )
    result = pipeplan.run(study)
    assert not result.violations
    gap = 1 - result.lower_bound / result.cost
    assert gap > 0.03
    assert any(f"{100 * gap:.1f} % of the cost" in each for each in result.cautions)
