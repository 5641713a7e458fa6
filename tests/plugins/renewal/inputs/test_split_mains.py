"""Mains dearer than a year's budget, done in parts."""

from pathlib import Path

import pytest

import pipeplan
from reference import Reference
from support import PIPES, STUDY, WITH_NETWORK, RawEpanet, write_study

SPLIT = {"split_dear_mains": True}
MONEY = STUDY["money"] | {"budget": 100_000, "construction_inflation": 0}  # P1 costs 135,000
PARTS = [f"P1 part {number} of 3" for number in (1, 2, 3)]


def planned(files=None, **sections):
    return pipeplan.run(write_study(files, **{"money": MONEY, "projects": SPLIT} | sections))


def test_the_plan_is_that_of_brute_force_on_a_register_split_by_hand():
    rows = [(name, 1960, 150, 300) for name in PARTS] + [("P2", 1940, 100, 700)]
    pipes = [
        dict(zip(("id", "installed", "diameter_mm", "length_m"), row, strict=True))
        | {"material": "CI", "break_factor": 1}
        for row in rows
    ]
    sections = {
        "money": MONEY,
        "horizon": {"start": 2030, "end": 2033},
        "breakage": STUDY["breakage"] | {"rate_per_km": {"CI": 0.05, "PVC": 0.01}},
        "costs": STUDY["costs"] | {"per_project": 2000},
    }
    never = {"reline": {"max_pipe_age": 0}}
    by_hand = {"limits": {"must_renew": PARTS}, "interventions": STUDY["interventions"] | never}
    two_mains = {"pipes.csv": "\n".join(PIPES.splitlines()[:3])}
    result = planned(two_mains, limits={"must_renew": ["P1"]}, **sections)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(Reference(pipes, sections | by_hand).optimum(), rel=1e-6)
    parts = sorted((w.pipe, w.main, w.part, w.length_m) for w in result.works if w.main)
    assert parts == [(name, "P1", n, 300) for n, name in enumerate(PARTS, 1)]
    assert any(
        "1 main dearer to renew than a year's budget (P1 in 3)" in w for w in result.warnings
    )


def test_splitting_changes_no_forecast_or_consequence():
    files = {
        "breaks.csv": "pipe,date\n" + "".join(f"P{1 + y % 2},{y}\n" for y in range(2005, 2029))
    }
    sections = WITH_NETWORK | {
        "breaks": "breaks.csv",
        "breakage": {"model": "fitted"},
        "consequence": {"customers": {"hours": 6, "price_per_hour": 12}},
    }
    whole, split = (planned(files, projects=each, **sections) for each in ({}, SPLIT))
    assert split.baselines[0].cost == pytest.approx(whole.baselines[0].cost, rel=1e-9)
    for name, values in whole.baselines[0].indicators.items():
        assert split.baselines[0].indicators[name] == pytest.approx(values)
    assert any("set projects.split_dear_mains" in each for each in whole.warnings)


def test_parts_leave_their_group_but_not_its_bars():
    rows = PIPES.replace("\n", ",High St\n").replace("length_m,High St", "length_m,group")
    controls = {"barred": {"High St": list(range(2030, 2037)), "P1": [2038]}}
    result = planned({"pipes.csv": rows}, limits={"must_renew": ["P1"]}, controls=controls)
    assert result.status == "optimal"
    assert {work.year for work in result.works if work.main} == {2037, 2039}


@pytest.mark.parametrize(
    ("law", "old", "new"), [("H-W", 100, 150), ("D-W", 2, 0.02), ("C-M", 0.016, 0.009)]
)
def test_the_link_loses_as_much_head_as_its_parts_in_series(law, old, new):
    def network(pipes, more=""):
        nodes = f"[JUNCTIONS]\nA 10 15\n{more}[RESERVOIRS]\nR 50\n"
        return f"{nodes}[PIPES]\n{pipes}\n[OPTIONS]\nUNITS LPS\nHEADLOSS {law}\n"

    Path("apart.inp").write_text(
        network(f"a R X 300 200 {new}\nb X A 600 150 {old}", more="X 10 0\n")
    )
    with RawEpanet("apart.inp") as raw:
        pressure_m = raw.heads_m()[0] - 10
    one_main = "\n".join(PIPES.splitlines()[:2])
    result = planned(
        {"net.inp": network(f"P1 R A 900 150 {old}"), "pipes.csv": one_main},
        network="net.inp",
        horizon={"start": 2030, "end": 2030},
        interventions={"replace": {"roughness": new, "larger_sizes_mm": [200], "max_steps_up": 1}},
        controls={"barred": dict.fromkeys(PARTS[1:], True)},
        limits={"min_pressure_m": pressure_m - 0.1, "comply_by": 2030},
    )
    assert [(work.part, work.new_diameter_mm) for work in result.works] == [(1, 200)]
    assert result.years[0].min_pressure_margin_m == pytest.approx(0.1, abs=0.02)


def test_each_part_has_its_own_stretch_of_the_line():
    rows = "id,installed,material,diameter_mm,length_m,WKT\n"
    rows += 'P1,1960,CI,150,900,"LINESTRING (0 0, 450 0, 450 450)"\n'
    assert planned(
        {"pipes.csv": rows}, projects=SPLIT | {"join_touching": True}
    ).view.map.shapes == (
        (((0, 0), (300, 0)),),
        (((300, 0), (450, 0), (450, 150)),),
        (((450, 150), (450, 450)),),
    )


def test_next_years_study_follows_a_split_main():
    study = write_study(money=MONEY, projects=SPLIT, controls={"committed": {PARTS[0]: 2030}})
    pipeplan.run(study, {"limits.must_renew": ["P1"]}, project="pipeplan.db")
    Path("new.csv").write_text(PIPES.replace("P1,1960,CI", "P1,2030,PVC"))
    with pipeplan.open_project("pipeplan.db") as store:
        waiting = pipeplan.update(store, 1, "waiting")
        relaid = pipeplan.update(store, 1, "relaid", pipes=Path("new.csv"))
    assert PARTS[0] in waiting.slipped
    assert relaid.done == PARTS
    assert "P1,1960,2030,CI,150,900" in Path("relaid/retired.csv").read_text()
    assert {w.pipe for w in pipeplan.run("waiting/study.toml").works} >= set(PARTS)
    assert not any(work.main for work in pipeplan.run("relaid/study.toml").works)
