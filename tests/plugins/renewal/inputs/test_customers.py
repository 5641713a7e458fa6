"""Valves and customers in a study, against sums worked by hand.

R --P1-- A --P2-- B --P5-- D
         |        |
         P3-- C --P4
"""

import csv
import json
from pathlib import Path

import pytest

import pipeplan
from pipeplan_renewal.inputs.consequences.link_directions import entries
from support import NETWORK, SHARED, command, faults, needs_shared, read_inp, write_study

MODEL = f"""{NETWORK}[JUNCTIONS]
D 12 1
[PIPES]
P5 B D 300 100 100
[COORDINATES]
R 500000 200900
A 500000 200000
B 500700 200000
C 500420 199570
D 501000 200000
"""
REGISTER = """\
id,installed,material,diameter_mm,length_m,customers,critical_customers,ward
P1,1960,CI,150,900,1,,west
P2,1940,CI,100,700,20,,east
P3,1985,DI,100,600,300,,west
P4,2005,PVC,100,400,4000,,east
P5,1950,CI,100,300,50000,2,east
"""
# The segments are P1 and P3 with A and C; P2 and P4 with B; and P5 with D.
VALVES = "link,node\nP2,A\nP4,C\nP5,B\n"
SHUTS = {"P1": (1, 54321), "P2": (2, 54020), "P3": (1, 54321), "P4": (2, 54020), "P5": (3, 50000)}
PRICED = {"customers": {"hours": 5, "price_per_hour": 0.01}}


def study(files=None, **sections):
    files = {"net.inp": MODEL, "pipes.csv": REGISTER, "valves.csv": VALVES} | (files or {})
    keys = {"network": "net.inp", "valves": {"file": "valves.csv"}, "consequence": PRICED}
    return write_study(files, **keys | sections)


def run(files=None, **sections):
    return pipeplan.run(study(files, **sections))


def shuts(result):
    return {row.pipe: (row.segment, row.customers_cut_off) for row in result.pipes}


def noted(result):
    return {note.problem: note.count for note in result.data_quality}


def test_customers_are_priced_reported_and_explained():
    weighted = {"customers": PRICED["customers"] | {"critical_weight": 1001}}
    result = pipeplan.run(study(consequence=weighted), project="p.db")
    assert shuts(result) == SHUTS
    cost = {row.pipe: row.consequence for row in result.pipes}
    assert cost["P5"] == pytest.approx(24_000 + (50_000 + 2 * 1000) * 5 * 0.01)
    minutes = sum(row.likelihood * SHUTS[row.pipe][1] for row in result.pipes) * 300 / 54321
    assert result.years[0].indicators.customer_minutes == pytest.approx(minutes)
    assert result.baselines[0].indicators.customer_minutes[0] == pytest.approx(minutes)
    worst = result.segments[0]
    assert (worst.segment, worst.pipes, worst.valves, worst.riskiest_pipe) == (2, 2, 3, "P2")
    assert sum(s.risk for s in result.segments) == pytest.approx(sum(p.risk for p in result.pipes))
    with pipeplan.open_project("p.db") as store:
        answer = pipeplan.explain(store, result.run, "P2")
    assert (answer.segment, answer.customers_cut_off) == SHUTS["P2"]
    said = dict(answer.view.facts)["Customers"]
    assert "54,020 customers (2 critical) for 5 hours" in said and "50,000 of those" in said


def test_a_new_valve_saves_what_it_is_said_to():
    fixed = {"controls": {"committed": {"P2": 2033}}, "optimizer": {"name": "worst-first"}}
    before = run(**fixed)
    best = before.new_valves[0]
    after = run({"valves.csv": f"{VALVES}{best.link},{best.node}\n"}, **fixed)
    assert after.rows("works") == before.rows("works")
    assert before.cost - after.cost == pytest.approx(best.valve_saving) and best.valve_saving > 0
    minutes = [sum(y.indicators.customer_minutes for y in r.years) / 10 for r in (before, after)]
    assert (minutes[0] - minutes[1]) / 300 * 54321 == pytest.approx(best.interruptions_avoided)


@pytest.mark.parametrize("whole_life", [False, True])
def test_customer_minutes_can_be_held_in_each_zone(whole_life):
    horizon = {"start": 2030, "end": 2039, "whole_life": whole_life}
    result = run(horizon=horizon, targets={"customer_minutes": {"max": "today", "by": "ward"}})
    assert result.works and not result.violations
    # Each ward's minutes times its customers add up to the whole network's.
    minutes = [year.indicators.customer_minutes for year in result.years]
    assert max(minutes) <= minutes[0] * (1 + 1e-9)
    assert result.baselines[0].violations[0].limit == "targets.customer_minutes.max"


def test_without_valves_a_pipe_is_shut_alone_and_without_a_network_it_counts_its_own():
    alone, own = run(valves=None), run(valves=None, network=None)
    expected = {"P1": 1, "P2": 20, "P3": 300, "P4": 4000, "P5": 50000}
    assert shuts(own) == {pipe: (None, number) for pipe, number in expected.items()}
    assert shuts(alone) == shuts(own) | {"P1": (None, 54321)}
    assert any("shuts only its own pipe" in warning for warning in alone.warnings)


def test_customers_from_demand():
    register = REGISTER.replace(",customers,critical_customers", ",a,b")
    result = run({"pipes.csv": register}, consequence={"customers": {"use_l_per_day": 864}})
    # 1 L/s is 100 customers. P5 has all of D's, and 300 m of the 1,400 that meet at B.
    assert shuts(result)["P1"] == (1, pytest.approx(1600))
    assert shuts(result)["P5"] == (3, pytest.approx(100 + 600 * 3 / 14))
    assert any("864 L a day each" in warning for warning in result.warnings)


def test_rows_that_match_nothing_are_counted():
    rows = "Pipe;At\nP2;A\nP\uff14;C\nP5;B\nP5;B\nP9;A\nP1;D\nP3;\n"
    valves = {"file": "valves.csv", "columns": {"link": "Pipe", "node": "At"}}
    result = run({"valves.csv": rows}, valves=valves)
    assert shuts(result) == SHUTS
    assert [n for problem, n in noted(result).items() if problem.startswith("valves")] == [1] * 4


POINTS = [(500020, 200002), (500426, 199580), (500730, 199997), (400000, 100000)]


def layer(kind, features):
    rows = [
        {"type": "Feature", "properties": values, "geometry": {"type": kind, "coordinates": place}}
        for values, place in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": rows})


def test_points_go_to_the_nearer_end_of_the_nearest_pipe():
    result = run({"valves.csv": "X,Y\n" + "".join(f"{x},{y}\n" for x, y in POINTS)})
    assert shuts(result) == SHUTS and noted(result)["valves over 5 m from any pipe"] == 1


def test_bare_points_in_another_projection():
    transformer = pytest.importorskip("pyproj").Transformer.from_crs(27700, 4326, always_xy=True)
    points = layer("MultiPoint", [(None, [transformer.transform(*each)]) for each in POINTS])
    keys = {"valves": "v.geojson", "network": {"file": "net.inp", "crs": "EPSG:27700"}}
    assert shuts(run({"v.geojson": points}, **keys)) == SHUTS
    assert "`crs`" in faults(study({"v.geojson": points}, valves="v.geojson"))[0]


def test_points_on_a_registers_lines_whichever_way_those_are_drawn():
    network = read_inp(MODEL)
    lines = [shape[0][:: (-1) ** n] for n, shape in enumerate(network.link_shapes(), 1)]
    rows = csv.DictReader(REGISTER.splitlines())
    files = {
        "net.inp": MODEL.partition("[COORDINATES]")[0],
        "pipes.geojson": layer("LineString", zip(rows, lines, strict=True)),
        "valves.csv": "x,y\n" + "".join(f"{x},{y}\n" for x, y in POINTS),
    }
    assert shuts(run(files, pipes="pipes.geojson")) == SHUTS


@pytest.mark.parametrize(
    ("lines", "ways"),
    [
        ("[PIPES]\nX A D 9 99 99 0 CV", [True, False]),
        ("[PIPES]\nX A D 9 99 99 0 CLOSED", [False, False]),
        ("[PIPES]\nX A D 9 99 99 0 CLOSED\n[CONTROLS]\nLINK X OPEN AT TIME 4", [True, True]),
        ("[PIPES]\nX A D 9 99 99 0 CLOSED\n[CONTROLS]\nLINK X CLOSED AT TIME 4", [False, False]),
        ("[VALVES]\nX A D 99 TCV 1", [True, True]),
        *((f"[VALVES]\nX A D 99 {kind} 1", [True, False]) for kind in ("PRV", "PSV", "FCV")),
        *(
            (f"[PUMPS]\nX A D POWER 1\n[STATUS]\nX CLOSED\n[RULES]\nRULE 1\n{rule}", [opens, False])
            for rule, opens in [
                ("IF LINK X STATUS IS OPEN\nTHEN LINK X STATUS IS CLOSED", False),
                ("IF SYSTEM TIME > 1\nTHEN PUMP X SETTING IS 0", False),
                ("IF SYSTEM TIME > 1\nTHEN LINK P2 STATUS IS OPEN\nAND PUMP X SETTING IS 1", True),
            ]
        ),
    ],
)
def test_which_way_a_link_passes_water(lines, ways):
    network = read_inp(f"{MODEL}{lines}\n")
    assert entries(network)[[link.id for link in network.links].index("X")].tolist() == ways


def test_an_outage_shuts_the_segment():
    """P2's segment has both TCVs at B, so only shutting those stops water from passing B."""
    model = MODEL.replace("P4 B C", "P4 E C") + "[JUNCTIONS]\nE 14\nF 14\n"
    model = model.replace("P2 A B", "P2 A F").replace("P3 A C 600 100", "P3 A C 600 70")
    model = model.replace("R 50", "R 65")
    model += "[VALVES]\nV1 F B 100 TCV 1\nV2 B E 100 TCV 1\n"
    outage = {"price_per_m3": 10, "hours": 5, "min_pressure_m": 15, "short_share": 0.5}
    files = {"net.inp": model, "valves.csv": "link,node\nV1,F\nV2,E\nP2,A\n"}
    cost = {p.pipe: p.consequence for p in run(files, consequence={"outage": outage}).pipes}
    by_hand = model.replace("B 14 6", "B 14 0").replace("D 12 1", "D 12 0")
    heads = pipeplan.solve(read_inp(f"{by_hand}[STATUS]\nV1 CLOSED\nV2 CLOSED\n")).heads_m
    assert heads[0] - 10 > 15 > heads[2] - 18 > 0  # A keeps its pressure, and C is short
    assert cost["P5"] == pytest.approx(24_000 + (0.006 + 0.001 + 0.005 / 2) * 5 * 3600 * 10)
    assert cost["P4"] == pytest.approx(24_000 + 0.016 * 5 * 3600 * 10)


@pytest.mark.parametrize(
    ("files", "sections", "said"),
    [
        ({}, {"network": None}, "valve segments need a network"),
        ({}, {"valves": {}}, "it names no valves"),
        ({}, {"valves": {"in_model": "TCV"}}, "the model has no TCV"),
        ({"valves.csv": "pipe,end\nP1,A\n"}, {}, "neither the columns link and node, nor points"),
        ({"valves.csv": "link,node\nQ,A\n"}, {}, "none of its 1 valve"),
        ({"valves.csv": "link,node\n"}, {}, "it lists no valves"),
        ({"valves.csv": "x,y\n1,2\n", "net.inp": NETWORK}, {}, "the pipes have no map"),
        ({"pipes.csv": REGISTER.replace(",20,", ",-20,")}, {}, "not a number of customers"),
        (
            {"pipes.csv": REGISTER.replace(",customers", ",people")},
            {"network": None, "valves": None},
            "no column 'customers'",
        ),
        (
            {},
            {"consequence": None, "targets": {"customer_minutes": {"max": 9}}},
            "it needs [consequence.customers]",
        ),
    ],
)
def test_bad_input(files, sections, said):
    (fault,) = faults(study(files, **sections))
    assert said in fault


@pytest.mark.parametrize(("header", "counted"), [("NO_OF_CUSTOMERS", True), ("CUSTOMER_NO", False)])
def test_a_new_study_finds_the_customers(header, counted):
    Path("register.csv").write_text(REGISTER.replace(",customers", f",{header}"))
    assert command("new", "renewal", "here", "--pipes", "register.csv").returncode == 0
    text = Path("here/study.toml").read_text()
    assert (f'customers = "{header}"' in text) == counted
    assert ("\n[consequence.customers]" in text) == counted and "\n# [valves]" in text
    pipeplan.check("here/study.toml")


@needs_shared
@pytest.mark.parametrize("name", ["net3", pytest.param("ky8", marks=pytest.mark.slow)])
def test_the_real_networks(name):
    folder = SHARED / f"studies/valves-{name}"
    rows = csv.DictReader((folder / "expected.csv").read_text().splitlines())
    expected = {row["pipe"]: (int(row["segment"]), int(row["customers_cut_off"])) for row in rows}
    assert shuts(pipeplan.run(folder / "study.toml", {"optimizer.name": "worst-first"})) == expected
