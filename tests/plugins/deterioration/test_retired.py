"""Pipes that were taken out of service go on teaching the fitted model."""

from pathlib import Path

import numpy as np
import pytest

import pipeplan
from support import faults, table, write_study

YEARS = range(2000, 2025)
NOT_RENEWAL = dict.fromkeys(("horizon", "money", "costs", "interventions"))


def forecast(register, breaks, retired=(), **keys):
    files = {"pipes.csv": table(register), "breaks.csv": "pipe,date\n" + "".join(breaks)}
    if retired:
        files["retired.csv"], keys["retired"] = table(retired), "retired.csv"
    log = {"file": "breaks.csv", "since": YEARS[0], "until": YEARS[-1]}
    keys = {"kind": "forecast", "breaks": log, "breakage": {}, "years": 10} | NOT_RENEWAL | keys
    return pipeplan.run(write_study(files, **keys))


def town(seed, size, replaced_a_year):
    """Breaks grow by 3 % a year of age. Each year, the pipes that have broken most are replaced.

    Gives the register, the breaks, the retired pipes, and the true breaks of the old pipes that
    are left, in each of the next 10 years.
    """
    random = np.random.default_rng(seed)
    laid, own = random.integers(1930, 1970, size), random.gamma(1.5, 1 / 1.5, size)
    like = {"material": "CI", "diameter_mm": 100, "length_m": 200}
    register = [{"id": f"P{n}", "installed": laid[n], **like} for n in range(size)]
    breaks, retired, seen, old = [], [], np.zeros(size), np.ones(size, bool)

    def rate(year):
        return np.where(old, 0.06 * own * np.exp(0.03 * (year - laid - 60)), 0.002)

    for year in YEARS:
        broke = random.poisson(rate(year))
        breaks += [f"P{n},{year}\n" for n in np.repeat(np.arange(size), broke)]
        seen += broke
        for n in np.argsort(-seen * old, kind="stable")[:replaced_a_year]:
            retired.append(register[n] | {"retired": year})
            register[n] = register[n] | {"installed": year, "material": "PVC"}
            old[n] = False
    return register, breaks, retired, [rate(YEARS[-1] + 1 + t).sum() for t in range(10)]


def over_truth(seed, size):
    """Forecast breaks over true ones, in the first year and in the tenth: without the retired
    pipes, and with them."""
    register, breaks, retired, truth = town(seed, size, size // 80)
    results = (forecast(register, breaks, these) for these in ((), retired))
    return [[each.years[t].breaks / truth[t] for t in (0, 9)] for each in results]


@pytest.mark.slow
def test_they_remove_the_bias_of_survivors():
    without, with_retired = over_truth(0, 2400)
    assert with_retired == pytest.approx([1, 1], abs=0.12)
    assert max(without) < 0.8


@pytest.mark.parametrize("new_id", ["{}", pytest.param("new {}", marks=pytest.mark.slow)])
def test_recording_finished_works_leaves_the_other_pipes_forecast_as_it_was(new_id):
    register, breaks, _, _ = town(1, 150, 0)
    before = forecast(register, breaks)
    worst = {row.pipe for row in before.pipes[:15]}
    retired = [row | {"retired": 2025} for row in register if row["id"] in worst]
    renewed = [
        row | {"id": new_id.format(row["id"]), "installed": 2025, "material": "PVC"}
        if row["id"] in worst
        else row
        for row in register
    ]
    after = forecast(renewed, breaks, retired)
    was, now = ({row.pipe: row.breaks_per_year for row in r.pipes} for r in (before, after))
    untouched = sorted(was.keys() - worst)
    assert [now[pipe] for pipe in untouched] == pytest.approx([was[pipe] for pipe in untouched])
    assert not any(row.past_breaks for row in after.pipes if row.installed == 2025)
    assert after.track_record.summary == before.track_record.summary


def test_a_break_is_the_retired_pipes_up_to_its_last_year_and_then_the_new_mains():
    like = {"material": "CI", "diameter_mm": 100, "length_m": 200}
    register = [{"id": name, "installed": 1950, **like} for name in "AB"]
    retired = [register[0] | {"retired": 2010}]
    result = forecast(register, [f"A,{year}\n" for year in (2005, 2010, 2011)], retired)
    assert {row.pipe: (row.installed, row.past_breaks) for row in result.pipes} == {
        "A": (2010, 1),
        "B": (1950, 0),
    }
    assert any("2 breaks on a retired pipe" in warning for warning in result.warnings)
    with Path("retired.csv").open("a") as file:
        file.write("C,1990,CI,100,200,1980\n")
    assert "before the pipe was laid" in faults("study.toml")[0]
    Path("retired.csv").write_text(",".join(retired[0]))  # none so far
    assert pipeplan.run("study.toml").pipes[0].past_breaks == 3


def test_a_break_with_only_a_position_is_the_pipes_that_lay_there_then():
    pipes = (
        "id,installed,material,diameter_mm,length_m,wkt\n"
        'new,2010,PVC,100,100,"LINESTRING(0 0,100 0)"\n'
        'beside,1950,CI,100,100,"LINESTRING(0 12,100 12)"\n'
    )
    files = {
        "pipes.csv": pipes,
        "retired.csv": "id,installed,retired,length_m,replaced_by\nold,1950,2010,100,new",
        "breaks.csv": "date,x,y\n2005,50,1\n2012,50,1\n2006,50,11\n",
    }
    keys = {"kind": "forecast", "breaks": "breaks.csv", "retired": "retired.csv", "breakage": {}}
    result = pipeplan.run(write_study(files, **NOT_RENEWAL | keys))
    assert [each.main for each in result.break_matches] == ["old (retired)", "new", "beside"]
