"""A register whose mains are not the model's links.

Links:  R ------- L1 ------- A --- L2 --- B
Mains:    a      |     b          |  (no main)      and c, which the model lacks
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from pipeplan._assets.links import LinkShares
from pipeplan._studies.building import build_study
from pipeplan_renewal.inputs import assembly
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.pressure.checks import Pressure
from pipeplan_renewal.pressure.rows import PressureRows, RowKey
from pipeplan_renewal.pressure.series import Series
from support import RawEpanet, write_study

SHARES = LinkShares(
    asset=np.array([0, 1, 1]),
    link=np.array([0, 0, 1]),
    of_link=np.array([300 / 900, 600 / 900, 200 / 500]),
    of_asset=np.array([1, 600 / 800, 200 / 800]),
    assets=3,
    links=2,
)
MAINS = """\
id,installed,material,diameter_mm,length_m,customers
L1,2000,PVC,150,300,10
L2,2000,PVC,150,800,200
c,2000,PVC,100,50,3000
"""  # a and b have the links' IDs only so that the register can be read


def model_text(pipes, junctions=""):
    nodes = f"[JUNCTIONS]\nA 10 8\nB 10 6\n{junctions}[RESERVOIRS]\nR 50\n"
    return f"{nodes}[PIPES]\n{pipes}\n[OPTIONS]\nUNITS LPS\n"


def pressure_apart_m(a, b):
    """At B, by EPANET, with each stretch as a link of its own."""
    pipes = f"a R X 300 150 {a}\nb1 X A 600 150 {b}\nb2 A Y 200 100 {b}\nrest Y B 300 100 90"
    Path("apart.inp").write_text(model_text(pipes, "X 10 0\nY 10 0\n"))
    with RawEpanet("apart.inp") as raw:
        return raw.heads_m()[1] - 10


def read(**sections):
    files = {"net.inp": model_text("L1 R A 900 150 90\nL2 A B 500 100 90"), "pipes.csv": MAINS}
    keys = {
        "network": "net.inp",
        "horizon": {"start": 2030, "end": 2030},
        "interventions": {"replace": {"roughness": 140}},
    }
    path = Path(write_study(files, **keys | sections))
    study, problem = build_study(path, {}, context := pipeplan.Context(path.parent))
    problem.close()
    register = assembly.register_of(study, context)
    register = replace(register, link=SHARES.main_link, _link_shares=SHARES)
    return study, register, assembly.model_of(study, register, context), context


def test_amounts_and_values_pass_both_ways():
    assert SHARES.main_link.tolist() == [0, 0, -1]
    assert SHARES.to_links(np.array([10, 200, 3000])) == pytest.approx([160, 50])
    assert SHARES.to_assets(np.array([90, 50])) == pytest.approx([30, 80, 0])
    assert SHARES.mean_by_asset(np.array([40, 20]), -1) == pytest.approx([40, 35, -1])
    halves = SHARES.in_parts(np.array([0, 1, 1, 2]), np.array([1, 0.5, 0.5, 1]))
    assert halves.to_assets(np.array([90, 50])) == pytest.approx([30, 40, 40, 0])


def test_pressures_and_rows_are_those_of_the_stretches_as_links():
    study, register, model, context = read(limits={"min_pressure_m": 90})
    pressure = Pressure(register, model.hydraulics, study.limits, model.calendar, 0, context)
    plans = [Paths(np.array([[a], [b], [0]]), 1) for a, b in ((0, 0), (1, 0), (0, 1), (1, 1))]
    old = model.hydraulics.roughness.old[:, 0]
    expected = [pressure_apart_m(a, b) for b in (old[1], 140) for a in (old[0], 140)]
    found = [pressure.years(plan)[0].solved[0].lowest_m[1] - 10 for plan in plans]
    assert found == pytest.approx(expected, abs=1e-3)

    at_b = RowKey(year=0, check=1, hour=0)
    rows = PressureRows(pressure, (3, 1 + len(model.interventions))).around(plans[0], [at_b], True)
    for plan, pressure_m in zip(plans, expected, strict=True):
        _, entry, loss = rows.losses(plan, np.arange(3))
        lost_m = loss @ rows.loses.toarray()[entry, rows.keys.index(at_b)]
        assert -lost_m == pytest.approx(pressure_m - expected[0], rel=0.01, abs=1e-3)
    pressure.close()


def test_a_link_stops_leaking_once_all_its_mains_are_renewed():
    series = Series(read()[1])
    assert series.renewed(np.array([False, True, True])).tolist() == [False, True]
    assert series.renewed(np.array([True, True, False])).tolist() == [True, True]


def test_a_break_costs_the_mean_of_its_mains_links():
    outage = {"hours": 1, "price_per_m3": 1}
    counted = read(consequence={"customers": {"hours": 1, "price_per_hour": 1}})[2]
    assert counted.customers.cut_off == pytest.approx([210, 0.75 * 210 + 0.25 * 50, 3000])
    lost = read(consequence={"outage": outage})[2].per_break - read()[2].per_break
    assert lost == pytest.approx(3.6 * np.array([14, 0.75 * 14 + 0.25 * 6, 0]))
