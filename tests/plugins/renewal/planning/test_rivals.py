"""The ranked lists, against hand calculations and the study's own rules."""

from pathlib import Path

import numpy as np
import pytest

import pipeplan
from support import command, write_study

RANKED = {"optimizer.name": "risk-ranked"}
WHOLE_LIFE = {"horizon": {"start": 2030, "end": 2059, "whole_life": True}}


def streets(seed):
    random = np.random.default_rng(seed)
    rows = (
        f"P{n},{random.integers(1925, 2000)},{random.choice(['CI', 'DI'])},150,"
        f"{random.integers(5, 200)},S{n // 4}"
        for n in range(60)
    )
    return {"pipes.csv": "\n".join(["id,installed,material,diameter_mm,length_m,group", *rows])}


def test_the_list_goes_by_risk_for_the_price_and_saves_up_within_the_budget():
    # P2 is the oldest, at 70,000. P1 is next, but its 135,000 does not fit what is then left.
    result = pipeplan.run(write_study(), RANKED | {"money.budget": 140_000})
    assert {w.pipe: w.year for w in result.works} == {
        "P2": 2030,
        "P3": 2030,
        "P1": 2031,
        "P4": 2032,
    }


@pytest.mark.parametrize("one_method", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_the_list_keeps_the_rules_for_projects(seed, one_method):
    study = write_study(
        streets(seed),
        **WHOLE_LIFE,
        service_life={"years": 90},
        projects={"min_length_m": 150, "one_method": one_method},
        interventions={"replace": {"life": 90}, "reline": {"applies_to": ["CI"], "life": 12}},
        controls={"committed": {"P7": 2030}, "barred": {"S3": [2030, 2031], "P20": True}},
    )
    result = pipeplan.run(study, RANKED | {"money.budget": 70_000, "costs.per_project": 2000})
    assert not result.violations
    assert result.years[0].spend > 40_000
    for rival in result.rivals:
        assert not rival.violations
        assert (np.cumsum(rival.spend) <= np.cumsum([y.spend for y in result.years]) + 1e-3).all()


def test_the_summary_compares_like_with_like_and_owns_to_a_small_saving():
    result = pipeplan.run(write_study())
    gist = dict(result.view.gist)
    assert [each.name for each in result.rivals] == ["risk-ranked", "oldest first"]
    assert gist["Against risk-ranked"] == "costs the same on the same yearly spend"
    assert gist["What the plan adds"].startswith("no saving over risk-ranked, but it proves")
    assert "Against worst first" not in gist
    assert pipeplan.run(write_study(), {"brief": True}).rivals == []


def test_the_headline_does_not_hide_a_peak():
    rows = (f"P{n},1930,CI,150,500" for n in range(3))
    files = {"pipes.csv": "\n".join(["id,installed,material,diameter_mm,length_m", *rows])}
    result = pipeplan.run(write_study(files), {"money.budget": 75_000})
    assert result.view.headline.startswith(
        "Approve up to 75,000 EUR a year from 2030 to 2032, and nothing in the other years to 2039"
    )


def test_a_list_is_scored_to_the_year_asked():
    study = write_study(**WHOLE_LIFE)
    Path("short.csv").write_text("pipe,year\nP2,2031\n")
    Path("long.csv").write_text("pipe,year\nP2,2031\nP1,2045\nP3,2090\n")
    assert any("--until 2031" in each for each in pipeplan.score(study, "short.csv").warnings)
    cut = pipeplan.score(study, "long.csv", until=2034)
    assert cut.cost == pipeplan.score(study, "short.csv", {"horizon.end": 2034}).cost
    assert any("2 rows after 2034" in each for each in cut.warnings)
    assert command("score", study, "long.csv", "--until", "2020").returncode == 2
