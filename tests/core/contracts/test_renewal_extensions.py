"""Interventions, indicators, optimizers and solvers from another package, in real studies."""

import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from pipeplan.testing import check_component
from support import (
    PIPES,
    STUDY,
    WITH_NETWORK,
    RawEpanet,
    command,
    faults,
    install_plugin,
    write_study,
)

PLUGIN = """
from dataclasses import replace
import numpy as np, pipeplan
from pipeplan import PlannedWork

class Sleeve(pipeplan.Intervention):
    name = "sleeve"
    def suits(self, pipes, context):
        return np.array(pipes.table.texts(pipes.table.use("ward", "interventions.sleeve"))) == "N"
    def price(self, pipes, context):
        return 7 * pipes.length_m
    def after(self, pipes, context):
        left = super().after(pipes, context)
        return replace(left, age=pipes.age / 2, diameter_mm=pipes.diameter_mm - 20)

class Metres(pipeplan.Indicator):
    name = "metres"
    def of_work(self, assets, work):
        return assets.pipes.length_m

class Listed(pipeplan.Optimizer):
    name, suits = "listed", pipeplan.WorksProblem
    works: list[tuple[str, str, int]] = []
    def optimize(self, problem, search):
        SEEN.append(problem)
        search.offer([PlannedWork(*each) for each in self.works])

class Biased:
    def __init__(self, inner, by):
        self.inner, self.by, self.close = inner, by, inner.close
    def solve(self, **changes):
        SEEN.append(changes)
        state = self.inner.solve(**changes)
        return replace(state, heads_m=state.heads_m + self.by)

class Rosy(pipeplan.Solver):
    name = "rosy"
    def open(self, network, loading):
        self.context.warn("Rosy is at work.")
        return Biased(self.context.solver("epanet").open(network, loading), 30)

SEEN = []
register_interventions = pipeplan.hookimpl(lambda: [Sleeve])
register_indicators = pipeplan.hookimpl(lambda: [Metres])
register_optimizers = pipeplan.hookimpl(lambda: [Listed])
register_solvers = pipeplan.hookimpl(lambda: [Rosy])
"""
WARDS = "".join(
    f"{line},{ward}\n" for line, ward in zip(PIPES.split(), ["ward", *"NNSS"], strict=True)
)
SLEEVED = {"interventions": STUDY["interventions"] | {"sleeve": {}}}


@pytest.fixture(autouse=True)
def plugin(monkeypatch):
    install_plugin(monkeypatch, PLUGIN)


def study(**sections):
    return write_study({"pipes.csv": WARDS}, **sections)


def listed(*works):
    return {"optimizer": {"name": "listed", "works": list(works)}}


def test_an_interventions_own_price_age_and_bore_are_used_throughout():
    result = pipeplan.run(study(**SLEEVED, **WITH_NETWORK), project="p.db")
    sleeves = {work.pipe: work for work in result.works if work.action == "sleeve"}
    assert sleeves and sleeves.keys() <= {"P1", "P2"} and not result.violations
    assert all(w.capital_cost == 7 * w.length_m for w in sleeves.values())
    assert all(w.new_diameter_mm == w.diameter_mm - 20 for w in sleeves.values())
    with pipeplan.open_project("p.db") as store:
        assert not pipeplan.export(store, 1, "plan.html")
        pipeplan.export(store, 1, "last.inp")
        assert pipeplan.explain(store, 1, min(sleeves)).action == "sleeve"
    sizes = {pipe.id: pipe.diameter_mm for pipe in pipeplan.read_network("last.inp").pipes}
    assert all(sizes[pipe] == work.new_diameter_mm for pipe, work in sleeves.items())
    with RawEpanet("last.inp") as epanet:
        margin = min(np.array(epanet.heads_m()[:3]) - [10, 14, 18]) - 15
    assert result.years[-1].min_pressure_margin_m == pytest.approx(margin, abs=0.01)
    Path("ours.csv").write_text("pipe,year,action\nP1,2030,sleeve\n")
    assert pipeplan.score("study.toml", "ours.csv").works[0].new_diameter_mm == 130


def test_a_list_of_works_costs_what_a_hand_calculation_does():
    plain = pipeplan.run(study(**SLEEVED), listed())
    result = pipeplan.run("study.toml", listed(("P1", "sleeve", 2031)))
    assert not plain.works and [(w.pipe, w.year) for w in result.works] == [("P1", 2031)]
    # P1 is 70 at the start, and is left like one of 35. A break costs 5,000 + 20,000.
    fewer = (math.exp(0.04 * (70 + t)) - math.exp(0.04 * (35 + t - 1)) for t in range(2, 10))
    saved = sum(25_000 * 0.9 * 0.02 * each / 1.04**t for t, each in enumerate(fewer, 2))
    assert result.cost - plain.cost == pytest.approx(6300 / 1.04 - saved)


def test_an_optimizer_sees_the_pipes_and_what_each_option_means():
    controls = {"committed": {"P3": {"year": 2033}}, "barred": {"P2": [2030]}}
    pipeplan.run(study(**SLEEVED, controls=controls), listed(("P3", "replace", 2033)))
    (problem,) = sys.modules["third_party"].SEEN
    assert list(problem.pipes.ids) == ["P1", "P2", "P3", "P4"] and problem.years[0] == 2030
    assert problem.options[0] is None and len(problem.options) == problem.cost.shape[1]
    assert list(problem.must_have_works) == [False, False, True, False]
    assert list(problem.prices("sleeve")[:, 0]) == [6300, np.inf, np.inf, np.inf]
    assert list(problem.prices("replace")[:, 3]) == [135_000, 70_000, 60_000, 40_000]
    assert problem.breaks[0, 0] == pytest.approx(0.9 * 0.02 * math.exp(0.04 * 70))
    plan = np.array([problem.options.index(("sleeve", 2035, 0)), 0, 4, 0])
    works = problem.works_of(plan)
    assert works == [("P1", "sleeve", 2035, 0), ("P3", "replace", 2033, 0)]
    assert problem.assess(works) == problem.assess(plan) and problem.assess(works).feasible
    assert problem.assess(works).cost == pytest.approx(problem.cost[range(4), plan].sum())
    assert list(problem.by_year("metres", works)) == [0, 0, 0, 600, 0, 900, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("works", "said"),
    [
        ([("P9", "replace", 2030)], "no pipe with the ID 'P9'"),
        ([("P1", "paint", 2030)], "no intervention 'paint'; it has replace"),
        ([("P1", "replace", 2040)], "2040 is not from 2030 to 2039"),
        ([("P1", "replace", 2030), ("P1", "replace", 2035)], "P1 cannot have two works"),
    ],
)
def test_a_list_that_makes_no_sense_names_its_optimizer(works, said):
    with pytest.raises(pipeplan.RunError, match=f"'listed' of the package 'third_party'.*{said}"):
        pipeplan.run(study(), listed(*works))


def test_a_list_that_breaks_a_rule_is_infeasible():
    result = pipeplan.run(study(**SLEEVED), listed(("P3", "sleeve", 2030)))
    assert result.status == "infeasible" and "P3" in result.violations[0].message


def test_an_indicator_is_a_column_a_chart_and_a_target_by_ward():
    costs = STUDY["costs"] | {"damage_per_break": 2e6}
    free = pipeplan.run(study(costs=costs), project="p.db")
    assert free.years[0].indicators["metres"] == 2600
    assert "Metres" in [chart.title for chart in free.view.charts]
    assert "Metres" in [column.heading for table in free.view.tables for column in table.columns]
    with pipeplan.open_project("p.db") as store:
        sections = pipeplan.StoredRun(store, 1).document().sections
    assert "Metres" in [chart.title for section in sections for chart in section.charts]
    capped = pipeplan.run("study.toml", {"targets.metres": {"max": 1000, "by": "ward"}})
    years = {work.pipe: work.year for work in capped.works}
    assert years == {"P2": 2030, "P1": 2031, "P3": 2030, "P4": 2030}
    north = next(each for each in capped.target_zones if each.zone == "N")
    assert (north.tightest_year, north.value, north.limit, north.kept) == (2031, 900, 1000, True)
    chart = next(chart for chart in capped.view.charts if chart.title == "Metres by ward")
    assert {each.name: max(each.y) for each in chart.series}.items() > {
        "N": 900,
        "target": 1000,
    }.items()
    assert {each.label: each.value for each in free.view.figures}["Metres, peak"] == 2600


def test_a_stored_run_gives_any_column_of_its_register():
    pipeplan.run(study(), project="p.db")
    Path("pipes.csv").unlink()
    with pipeplan.open_project("p.db") as store:
        stored = pipeplan.StoredRun(store, 1)
        assert stored.register_column("ward") == {"P1": "N", "P2": "N", "P3": "S", "P4": "S"}
        with pytest.raises(pipeplan.InputError, match="Did you mean 'ward'"):
            stored.register_column("wards")


@pytest.mark.parametrize(
    ("mistake", "said"),
    [
        (('name = "metres"', ""), "Metres must have a `name`"),
        (("indicators = pipeplan.hookimpl", "indicators = "), "mark it @"),
        (("def of_work(", "def of_works("), "it defines none of `of_work`"),
    ],
)
def test_a_target_on_a_miswritten_indicator_names_the_fix(mistake, said):
    assert PLUGIN.count(mistake[0]) == 1
    Path("site/third_party.py").write_text(PLUGIN.replace(*mistake))
    for words in ("check", "run"):
        ran = command(words, study(), "--set", "targets.metres.max=1000")
        assert ran.returncode == 2 and said in " ".join(ran.stderr.split())


@pytest.mark.parametrize("optimizer", ["milp", "genetic"])
def test_a_solver_guides_the_search_but_cannot_sway_the_verdict(optimizer):
    costs = STUDY["costs"] | {"damage_per_break": 0}
    limit = {"optimizer.max_evaluations": 300} if optimizer == "genetic" else {}
    written = study(**WITH_NETWORK, costs=costs, optimizer={"name": optimizer}, brief=True)
    own, guided = (pipeplan.run(written, limit | {"solver": each}) for each in ("epanet", "rosy"))
    assert own.works and sys.modules["third_party"].SEEN and "Rosy is at work." in guided.warnings
    least = min(year.min_pressure_margin_m for year in guided.years)
    assert (guided.status == "infeasible") == (least < 0) and least < 15
    assert optimizer == "genetic" or guided.cost == pytest.approx(own.cost)


def test_a_design_searches_with_the_solver_that_it_names():
    design = pipeplan.write_example("two-loop", ".")
    result = pipeplan.run(design, {"solver": "rosy", "optimizer.max_evaluations": 500})
    assert sys.modules["third_party"].SEEN
    assert (result.status == "infeasible") == (min(j.margin_m for j in result.junctions) < 0)


def test_a_solver_that_is_absent_or_cannot_do_the_day_is_refused():
    written = study(**WITH_NETWORK)
    assert "Did you mean 'rosy'" in faults(written, {"solver": "rosie"})[0]
    (fault,) = faults(written, {"solver": "rosy", "limits.hours": 24})
    assert "solver: the solver 'rosy' has only steady states" in fault


@pytest.mark.parametrize(
    ("method", "wrong", "said"),
    [
        ("suits", lambda pipes: np.ones(len(pipes)), "booleans"),
        ("price", lambda pipes: -pipes.length_m, "below zero"),
        ("after", lambda pipes: None, "Pipes"),
        ("after", lambda pipes: replace(pipes, length_m=2 * pipes.length_m), "length_m"),
        ("after", lambda pipes: replace(pipes, diameter_mm=0 * pipes.age), "above zero"),
    ],
)
def test_an_intervention_that_breaks_its_contract_is_told_how(method, wrong, said):
    class Wrong(pipeplan.Intervention):
        """It is wrong."""

        name = "wrong"

    setattr(Wrong, method, lambda self, pipes, context: wrong(pipes))
    with pytest.raises(AssertionError, match=said):
        check_component(Wrong())


def test_the_contract_check_lends_the_columns_that_a_component_reads():
    sleeve = pipeplan.Registry().find(pipeplan.Intervention, "sleeve")
    sleeve.__doc__ = "It has one now."
    check_component(sleeve(), columns={"ward": "NNSS"})
    with pytest.raises(AssertionError, match="no column 'ward'"):
        check_component(sleeve())
