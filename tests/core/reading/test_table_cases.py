"""Made-up files shaped like utilities' exports. Each folder's expected.json says what is right."""

import json
from pathlib import Path

import pytest

import pipeplan

CASES = sorted(Path(__file__).with_name("table_cases").iterdir())
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def new_and_run(kind, case):
    expected = json.loads((case / "expected.json").read_text("utf-8"))
    given = {role: case / file for role, file in expected["new"].items() if file}
    return pipeplan.run(pipeplan.new_study(kind, "out", **given)[0]), expected


@each_case
def test_a_forecast_needs_no_edit(case):
    result, expected = new_and_run("forecast", case)
    pipes, said = result.pipes, " ".join(result.warnings)
    found = {
        "pipes": len({pipe.pipe for pipe in pipes}),
        "km": pytest.approx(sum(p.length_m for p in pipes) / 1000, rel=expected["km_tolerance"]),
        "installed": sorted(pipe.installed for pipe in pipes),
        "filled": sum(bool(pipe.filled) for pipe in pipes),
        "breaks_matched": sum(pipe.past_breaks or 0 for pipe in pipes),
        "breaks_by_pipe": {pipe.pipe: pipe.past_breaks for pipe in pipes if pipe.past_breaks},
    }
    for key in expected.keys() - {"right_result", "new", "km_tolerance"}:
        if key == "warning_mentions":
            assert expected[key] in said
        elif key == "rate_per_100_km":
            rates = {row.material: row.breaks_per_100_km for row in result.materials}
            assert {m: rates[m] for m in expected[key]} == pytest.approx(expected[key], rel=0.05)
        else:
            assert found[key] == expected[key], key
    if "with a warning" in expected["right_result"]:
        assert result.data_quality


@pytest.mark.slow
@each_case
def test_a_renewal_plan_needs_no_edit(case):
    result, expected = new_and_run("renewal", case)
    assert result.status in ("optimal", "feasible")
    assert len(result.years) == 50
    assert pipeplan.check("out/study.toml").inventory.whole.pipes == expected["pipes"]
