"""A plugin written against a release runs unchanged, and gives what it gave then."""

import importlib
import json
import shutil
import tomllib
from pathlib import Path

import pytest

import pipeplan
from pipeplan.testing import check_component
from released.snapshot import SNAPSHOTS
from support import command, install_plugin

HERE = Path(__file__).resolve().parent
RELEASED = tomllib.loads((HERE / "plugins/every_hook.toml").read_text("utf-8"))
STUDY, EXHAUSTIVE = "every-hook.toml", {"optimizer.name": "exhaustive"}


@pytest.fixture(autouse=True)
def plugin(_in_a_clean_folder, monkeypatch):
    shutil.copytree(HERE / "studies", ".", dirs_exist_ok=True)
    install_plugin(monkeypatch, (HERE / "plugins/every_hook.py").read_text("utf-8"), "every_hook")
    return importlib.import_module("every_hook")


def test_it_uses_every_hook_and_keeps_every_contract(plugin):
    hooks = json.loads((SNAPSHOTS / "df7c42c.json").read_bytes())["hooks"]
    offered = {each for hook in hooks for each in getattr(plugin, hook)()}
    registry = pipeplan.Registry()
    assert registry.warnings == []
    assert {i.component for i in registry.installed if i.package == "every_hook"} == offered
    for component in sorted(offered, key=lambda each: each.name):
        check_component(component if component.kind == "study" else component())


@pytest.mark.parametrize("optimizer", ["exhaustive", "every-row", "milp"])
@pytest.mark.parametrize("case", RELEASED)
def test_its_models_and_optimizers_give_the_released_plan(case, optimizer):
    then = RELEASED[case]
    now = pipeplan.run(STUDY, then["overrides"] | {"optimizer.name": optimizer}, project="p.db")
    assert now.status == ("feasible" if optimizer == "every-row" else "optimal")
    assert [[work.pipe, work.action, work.year] for work in now.works] == then["works"]
    assert now.cost == pytest.approx(then["cost"])
    items = {item: now.cost_by_item[item] for item in then["cost_by_item"]}
    assert items == pytest.approx(then["cost_by_item"])
    assert [year.breaks for year in now.years] == pytest.approx(then["breaks"])
    margins = [year.min_pressure_margin_m for year in now.years]
    assert [m for m in margins if m is not None] == pytest.approx(then["margins_m"], abs=1e-3)
    assert "The law ignores 15 recorded breaks." in now.warnings
    if optimizer == "exhaustive":
        assert now.lower_bound == pytest.approx(then["cost"])
        assert ("Pressure ruled out a cheaper plan." in now.warnings) == (case == "pressure")
        with pipeplan.open_project("p.db") as store:
            assert pipeplan.explain(store, 1, now.works[0].pipe).reason == then["reason"]


def test_its_subscriber_and_exporter_follow_a_run(plugin):
    result = pipeplan.run(STUDY, EXHAUSTIVE, project="pipeplan.db")
    first, *_, last = plugin.HEARD
    assert isinstance(first, pipeplan.RunStarted) and first.study.endswith(STUDY)
    assert isinstance(last, pipeplan.RunFinished) and (last.status, last.run) == ("optimal", 1)
    assert [e.cost for e in plugin.HEARD if isinstance(e, pipeplan.BetterPlan)][-1] == result.cost
    assert command("export", 1, "--to", "plan.digest", "--year", 2033).returncode == 0
    digest = json.loads(Path("plan.digest").read_bytes())
    assert digest["inputs"] == ["breaks.csv", STUDY, "network.links", "pipes.rows"]
    assert digest["rows"] == result.rows("works")
    old, relined = 100 * 0.96**3, 130 * 0.995**3
    assert digest["roughness"] == pytest.approx([old, relined, relined, old])


def test_its_parts_serve_the_other_kinds_of_study():
    forecast = pipeplan.run("forecast.toml", {"breakage": {"model": "quadratic", "column": "soil"}})
    assert [year.breaks for year in forecast.years] == pytest.approx([1.7165, 1.760699, 1.805496])
    design = pipeplan.run("design.toml", {"optimizer": {"name": "every-row"}})
    assert (design.status, design.cost) == ("feasible", 74_500)


def test_its_own_kind_of_study_runs_from_its_example():
    result = pipeplan.run(pipeplan.write_example("three-ages", "ages"), project="pipeplan.db")
    assert result.bands == [{"since": 1940, "pipes": 2}, {"since": 1980, "pipes": 1}]
    assert "3 pipes" in command("show", 1).stdout


def test_its_solver_and_network_reader_agree_with_the_built_in_ones():
    solved = json.loads(command("solve", "network.links", "--solver", "relay", "--json").stdout)
    heads = pipeplan.solve(pipeplan.read_network("network.inp")).heads_m
    assert [solved["nodes"][node]["head_m"] for node in "ABCR"] == pytest.approx(heads)
    assert solved["warnings"] == ["relayed"]
