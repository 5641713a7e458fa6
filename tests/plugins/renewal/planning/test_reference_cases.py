import csv
import tomllib
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from support import SHARED, RawEpanet, needs_shared

CASES = tomllib.loads(Path(__file__).with_name("reference_cases.toml").read_text())


@pytest.mark.parametrize(
    "shared", [False, pytest.param(True, marks=[needs_shared, pytest.mark.slow])]
)
@pytest.mark.parametrize(("case", "optimum"), CASES["sixteen"].items())
def test_sixteen_pipes(case, optimum, shared):
    pipeplan.write_example("sixteen-pipes", ".")
    result = pipeplan.run(
        (SHARED / "studies/renewal-16-pipes" if shared else Path()) / f"{case}.toml"
    )
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum, rel=1e-9)
    assert sum(result.cost_by_item.values()) == pytest.approx(optimum, rel=1e-9)


def test_the_papers_budgeted_case_is_infeasible_because_of_pipe_1():
    pipeplan.write_example("sixteen-pipes", ".")
    result = pipeplan.run("case1-budget.toml", {"limits.must_renew": True})
    (violation,) = result.violations
    assert (result.status, result.lower_bound, len(result.works)) == ("infeasible", None, 16)
    assert (violation.limit, violation.place) == ("money.budget", "1")
    assert violation.amount == pytest.approx(275e6, rel=1e-3)  # pipe 1 has that year to itself
    assert f"{violation.year} is" in violation.message


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("name", CASES["real"])
def test_real_network(name):
    folder, expected = SHARED / f"studies/renewal-{name}", CASES["real"][name]
    result = pipeplan.run(folder / "study.toml")
    for baseline, (cost, margin) in zip(result.baselines, expected["baselines"], strict=True):
        assert baseline.cost == pytest.approx(cost, rel=1e-5)
        assert baseline.min_pressure_margin_m == pytest.approx(margin, abs=0.005)
    assert result.status == "feasible"
    assert result.lower_bound == pytest.approx(expected["bound"], rel=1e-6)
    assert result.cost <= expected["at_most"]
    margins = margins_by_epanet_alone(folder, result)
    assert min(margins) >= -1e-4
    assert [year.min_pressure_margin_m for year in result.years] == pytest.approx(margins, abs=1e-3)
    for year in result.years:
        assert sum(w.capital_cost for w in result.works if w.year == year.year) <= year.budget


def margins_by_epanet_alone(folder, result):
    study = tomllib.loads((folder / "study.toml").read_text())
    with (folder / "pipes.csv").open() as file:
        materials = {row["id"]: row["material"] for row in csv.DictReader(file)}
    works, margins = {work.pipe: work for work in result.works}, []
    with RawEpanet(folder / study["network"]) as raw:
        raw.call("setoption", 4, study["limits"]["demand_factor"])
        today, first = np.array(raw.heads_m()), raw.call("getlinkvalues", 2)
        ground = np.array(raw.call("getnodevalues", 0)) * raw.metres
        draws = np.array(raw.call("getnodevalues", 1)) > 0
        floor = np.where(today - ground >= 28, ground + 28, today - 1)
        for year in range(2027, 2057):
            for pipe, material in materials.items():
                index, work = raw.call("getlinkindex", pipe), works.get(pipe)
                start, since = first[index - 1], 2027
                if work and work.year <= year:
                    start, since = study["interventions"][work.action]["roughness"], work.year
                    material = "PVC" if work.action == "replace" else material
                lost = study["roughness"]["loss_per_year"][material] * (year - since)
                raw.call("setlinkvalue", index, 2, max(min(start, 50), start - lost))
            margins.append((raw.heads_m() - floor)[draws].min())
    return margins
