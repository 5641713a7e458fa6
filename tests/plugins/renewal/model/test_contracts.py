"""A project's least length, whole streets, and projects made from mains that touch."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan_milp import plan_search
from support import NETWORK, SHARED, command, faults, needs_shared, write_study

YEARS, PER_M, PER_BREAK, FEE = 3, 100, 24_000, 1500
RULES = [{"whole": True}, {"min_length_m": 150}]


@given(
    st.lists(st.tuples(st.integers(1, 60), st.integers(-3, 40)), min_size=1, max_size=8),
    st.integers(0, 200),
)
def test_the_cheapest_way_to_fill_a_quota_is_that_of_brute_force(members, least):
    size, cost = np.array(members, float).T
    taken, unproven = pipeplan.Quotas.cheapest(
        np.zeros(len(size), int), size, cost, np.array([float(least)])
    )
    ways = np.array(list(itertools.product([0, 1], repeat=len(size))))
    best = (ways @ cost)[ways @ size >= least].min(initial=np.inf)
    assert (np.inf if unproven[0] else cost[taken].sum()) == best


def streets(seed, pipes):
    """Its files; and by pipe its street, its length, and its cost for works by year, or none."""
    random = np.random.default_rng(seed)
    street, length = random.integers(0, pipes // 3, pipes), random.integers(20, 200, pipes)
    laid, factor = random.integers(1930, 1990, pipes), random.gamma(1, 8, pipes).round(2)
    rows = zip(range(pipes), street, laid, length, factor, strict=True)
    text = "id,group,installed,length_m,break_factor,material,diameter_mm\n"
    text += "".join("P{},S{},{},{},{},CI,100\n".format(*row) for row in rows)
    t, cost = np.arange(YEARS), np.zeros((pipes, YEARS + 1))
    old = factor[:, None] * np.exp(0.04 * (2030 - laid[:, None] + t))
    for year in range(YEARS + 1):
        rate = 0.02 * np.where(t <= year, old, np.exp(0.04 * (t - year)))
        cost[:, year] = length * (rate @ 1.04**-t * PER_BREAK / 1000)
        cost[:, year] += length * PER_M * 1.04**-year * (year < YEARS)
    return {"pipes.csv": text}, street, length, cost


def by_brute_force(street, length, cost, rule, budget, barred, paved):
    """Every way to dig each street, then the best for each spend so far, street by street."""
    best = {(0,) * YEARS: 0.0}
    for pipes in (np.flatnonzero(street == each) for each in np.unique(street)):
        ways = [(0, 0, cost[pipes, YEARS].sum())]
        for year, chosen in itertools.product(range(YEARS), range(1, 2 ** len(pipes))):
            dug = (chosen >> np.arange(len(pipes))) % 2 == 1
            can = np.array([(pipe, year) != barred for pipe in pipes])
            metres = length[pipes[dug]].sum()
            if not (dug & ~can).any() and (
                metres >= rule.get("min_length_m", np.inf) or (dug == can).all()
            ):
                total = np.where(dug, cost[pipes, year], cost[pipes, YEARS]).sum()
                saved = metres * PER_M / 2 * ((street[pipes[0]], year) == paved)
                price = metres * PER_M - saved + FEE
                ways.append((year, price, total + (FEE - saved) * 1.04**-year))
        after = {}
        for (spent, so_far), (year, price, total) in itertools.product(best.items(), ways):
            key = tuple(amount + price * (t == year) for t, amount in enumerate(spent))
            if key[year] <= budget:
                after[key] = min(after.get(key, np.inf), so_far + total)
        best = after
    return min(best.values())


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize(
    "seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 60))]
)
def test_small_studies_agree_with_brute_force(rule, seed, monkeypatch):
    files, street, length, cost = streets(seed, 12)
    budget = 20_000 + 5000 * (seed % 5)
    paved = street[1], seed % YEARS
    write_study(
        files | {"roads.csv": f"pipe,year\nS{paved[0]},{2030 + paved[1]}\n"},
        roads={"file": "roads.csv", "saving": 0.5},
        horizon={"start": 2030, "end": 2029 + YEARS},
        interventions={"replace": {}},
        projects=rule,
        controls={"barred": {"P0": [2030]}},
    )
    settings = {"money.budget": budget, "costs.per_project": FEE}
    best = by_brute_force(street, length, cost, rule, budget, barred=(0, 0), paved=paved)
    result = pipeplan.run("study.toml", settings)
    assert (result.status, result.cost) == ("optimal", pytest.approx(best))
    assert all(each.feasible for each in result.baselines)
    for name in ("_SMALL", "_MEDIUM", "_FEW_ITEMS"):  # the way that large studies take
        monkeypatch.setattr(plan_search, name, 0)
    large = pipeplan.run("study.toml", settings)
    assert large.status != "infeasible"
    assert large.lower_bound <= best * (1 + 1e-9) and best * (1 - 1e-9) <= large.cost


def test_a_committed_pipe_brings_its_whole_street_or_is_proven_not_to_fit():
    rows = "".join(f"P{n},High St,2000,PVC,100,100\n" for n in range(3))
    files = {"pipes.csv": "id,group,installed,material,diameter_mm,length_m\n" + rows}
    study = write_study(files, projects={"whole": True}, controls={"committed": {"P1": 2032}})
    result = pipeplan.run(study, {"horizon.whole_life": True}, project="pipeplan.db")
    assert [work["year"] for work in result.works] == [2032] * 3
    with pipeplan.open_project("pipeplan.db") as store:
        why = dict(pipeplan.explain(store, result.run, "P0").view.facts)["Why: project"]
    assert "a dig in High St must be at least 300 m" in why
    assert pipeplan.run(study, {"money.budget": 25_000}).proven_infeasible


def line(name, start, end, **values):
    geometry = {"type": "LineString", "coordinates": [[-80 + x / 81e3, 43] for x in (start, end)]}
    return {"type": "Feature", "geometry": geometry, "properties": {"id": name, **values}}


def projects_in(result):
    return sorted(sorted(each["members"]) for each in result.projects)


def test_mains_that_touch_and_are_alike_are_joined_and_a_stub_goes_with_any():
    old, new = {"installed": 1950, "material": "CI"}, {"installed": 1990, "material": "PVC"}
    spans = [(0, 100, old), (100.2, 200, old), (200, 300, new), (300, 302, old), (400, 500, old)]
    lines = [line(f"M{n}", a, b, diameter_mm=100, **kind) for n, (a, b, kind) in enumerate(spans)]
    files = {"mains.geojson": json.dumps({"type": "FeatureCollection", "features": lines})}
    keys = {"join_touching": True, "min_length_m": 50}
    study = write_study(files, pipes="mains.geojson", projects=keys, limits={"must_renew": True})
    assert projects_in(pipeplan.run(study)) == [["M0", "M1"], ["M2", "M3"], ["M4"]]
    short = pipeplan.run(study, {"projects.max_length_m": 150})
    assert projects_in(short) == [["M0"], ["M1"], ["M2", "M3"], ["M4"]]


def test_links_that_share_a_node_touch_and_without_either_the_key_is_refused():
    rows = "P1,1960,CI\nP2,1960,CI\nP3,1985,DI\nP4,1961,CI\n"
    keys = {"projects": {"join_touching": True, "max_length_m": 5000}}
    study = write_study(
        {"pipes.csv": "id,installed,material\n" + rows, "net.inp": NETWORK},
        network="net.inp",
        limits={"must_renew": True},
        **keys,
    )
    assert projects_in(pipeplan.run(study)) == [["P1"], ["P2", "P4"], ["P3"]]
    assert "needs the mains' lines" in faults(write_study(**keys))[0]


def test_new_digs_by_the_registers_streets():
    rows = "".join(f"P{n},{n // 3} Avenue,local,1950,CI,100,80\n" for n in range(9))
    header = "id,STREET_NAME,ROAD_CLASS,installed,material,diameter_mm,length_m\n"
    Path("mains.csv").write_text(header + rows)
    assert command("new", "renewal", "town", "--pipes", "mains.csv").returncode == 0
    written = Path("town/study.toml").read_text()
    assert 'group = "STREET_NAME"' in written and "\nmin_length_m = 50" in written


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("rule", [{"whole": True}, {"min_length_m": 50}], ids=str)
def test_kitchener_by_road_segments(rule):
    settings = {"pipes.columns.group": "ROADSEGMENTID", "projects": rule}
    result = pipeplan.run(SHARED / "studies/kitchener/renewal.toml", settings)
    assert result.status != "infeasible" and result.lower_bound > 0.99 * result.cost
