"""Made-up files shaped like utilities' exports. Each folder's expected.json says what is right."""

import json
import re
from pathlib import Path

import pytest

import pipeplan
from support import slow

CASES = sorted(Path(__file__).with_name("table_cases").iterdir())
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
ABOUT_THE_CASE = {"right_result", "new", "km_tolerance"}
OF_RENEWAL = {"renewal_mains_joined", "renewal_no_project_named"}


def expected_of(case):
    return json.loads((case / "expected.json").read_text("utf-8"))


def new(kind, case):
    given = {role: case / file for role, file in expected_of(case)["new"].items() if file}
    return pipeplan.new_study(kind, "out", **given)


@each_case
def test_a_forecast_needs_no_edit(case):
    (study, notes), expected = new("forecast", case), expected_of(case)
    result = pipeplan.run(study)
    pipes, said = result.pipes, " ".join(result.warnings)
    found = {
        "pipes": len({pipe.pipe for pipe in pipes}),
        "km": pytest.approx(sum(p.length_m for p in pipes) / 1000, rel=expected["km_tolerance"]),
        "installed": sorted(pipe.installed for pipe in pipes),
        "filled": sum(bool(pipe.filled) for pipe in pipes),
        "materials": sorted({pipe.material for pipe in pipes}),
        "largest_diameter_mm": max(pipe.diameter_mm for pipe in pipes),
        "breaks_matched": sum(pipe.past_breaks or 0 for pipe in pipes),
        "breaks_by_pipe": {pipe.pipe: pipe.past_breaks for pipe in pipes if pipe.past_breaks},
    }
    for key in sorted(expected.keys() - ABOUT_THE_CASE - OF_RENEWAL):
        if key == "warning_mentions":
            assert expected[key] in said
        elif key == "warning_never_mentions":
            assert expected[key] not in " ".join([said, *notes])
        elif key == "rate_per_100_km":
            rates = {row.material: row.breaks_per_100_km for row in result.materials}
            assert {m: rates[m] for m in expected[key]} == pytest.approx(expected[key], rel=0.05)
        else:
            assert found[key] == expected[key], key
    if "with a warning" in expected["right_result"]:
        assert result.data_quality


@pytest.mark.parametrize(
    "case",
    [case if OF_RENEWAL & expected_of(case).keys() else slow(case) for case in CASES],
    ids=lambda case: case.name,
)
def test_a_renewal_plan_needs_no_edit(case):
    (study, _), expected = new("renewal", case), expected_of(case)
    result = pipeplan.run(study, {"optimizer.first_feasible": True})
    assert result.status in ("optimal", "feasible")
    assert len(result.years) == 50
    assert pipeplan.check(study).inventory.whole.pipes == expected["pipes"]
    if "renewal_no_project_named" in expected:
        assert result.projects
        assert expected["renewal_no_project_named"] not in {p.project for p in result.projects}
    if "renewal_mains_joined" in expected:
        joined = re.search(r"(\d+) mains? with no group", " ".join(result.warnings))
        assert int(joined[1]) == expected["renewal_mains_joined"]
