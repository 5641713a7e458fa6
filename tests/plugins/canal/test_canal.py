import itertools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan_canal import Channels
from pipeplan_canal.lined import Lined
from pipeplan_canal.routing.recursion import best_route, equal_groups, weighted_median
from pipeplan_canal.site.elevation_grid import read_grid
from support import SHARED, faults, install_plugin, needs_shared


@pytest.fixture
def study():
    return pipeplan.write_example("canal", ".")


def write_grid(height, form="asc", cell=500):
    x, y = np.arange(-1000, 41_000, cell), np.arange(-9000, 22_000, cell)
    z = height(*np.meshgrid(x, y))
    if form == "asc":
        head = (
            f"ncols {len(x)}\nnrows {len(y)}\nxllcorner {x[0] - cell / 2}\nyllcorner "
            f"{y[0] - cell / 2}"
        )
        np.savetxt(
            "g.asc",
            z[::-1],
            "%.3f",
            header=f"{head}\ncellsize {cell}\nNODATA_value -9999",
            comments="",
        )
    else:
        np.savetxt(
            "g.xyz",
            np.reshape([*np.meshgrid(x, y), z], (3, -1)).T,
            "%.3f",
            ",",
            header="X,Y,Z",
            comments="",
        )
    return {"terrain": {"grid": f"g.{form}"}}


@needs_shared
def test_the_papers_stage_costs_give_its_route():
    stages = np.full((3, 5, 5), np.inf)
    for reach, up, down, cost in np.loadtxt(
        SHARED / "studies/canal/reach-costs.csv", int, delimiter=",", skiprows=1
    ):
        stages[3 - reach, up - 1, down - 1] = cost
    assert best_route(stages) == (16_625_280, [0, 1, 2, 3])


@given(st.integers(0, 10**6))
def test_the_recursion_the_median_and_the_groups_equal_brute_force(seed):
    draw = np.random.default_rng(seed)
    sizes = draw.integers(1, 5, draw.integers(2, 6))
    stages = [
        np.where(draw.random(s) < 0.3, np.inf, draw.random(s)) for s in itertools.pairwise(sizes)
    ]

    def total(points):
        return sum(
            stage[ends] for stage, ends in zip(stages, itertools.pairwise(points), strict=True)
        )

    cost, points = best_route(stages)
    assert (
        cost
        == pytest.approx(total(points))
        == min(map(total, itertools.product(*map(range, sizes))))
    )
    x, weight = draw.random((2, 7))
    assert weighted_median(x, weight) == min(x, key=lambda at: weight @ abs(x - at))
    best = min(
        itertools.combinations(range(1, 7), 2),
        key=lambda c: sum(p.sum() ** 2 for p in np.split(weight, c)),
    )
    assert equal_groups(weight, 3) == (0, *best, 7)


@pytest.mark.parametrize("demand", ["demand1_m3s", "demand2_m3s", "demand3_m3s"])
def test_the_papers_findings(study, demand):
    gentle, steep = (
        pipeplan.run(study, {"users.columns.demand_m3s": demand, "terrain.slope": s})
        for s in (0.01, 0.02)
    )
    for result in (gentle, steep):
        assert (np.diff([point.z_m for point in result.route]) <= 0).all()
        assert result.cost == min(row.cost for row in result.by_laterals) <= result.top_route_cost
        assert result.cost == pytest.approx(sum(result.cost_by_item.values()))
        assert all(row.cost <= row.equal_groups_cost for row in result.by_laterals)
        assert all(0.3 <= reach.velocity_m_s <= 2 + 1e-9 for reach in result.reaches)
        assert result.reaches[0].flow_m3s > sum(user.flow_m3s for user in result.users)
    for measure in (np.mean, np.min):
        assert measure([p.y_m for p in steep.route]) >= measure([p.y_m for p in gentle.route])


@needs_shared
def test_the_shared_study_is_the_example(study):
    assert pipeplan.run(SHARED / "studies/canal/study.toml").cost == pipeplan.run(study).cost


def test_cheap_pumping_takes_the_route_below_the_top(study):
    result = pipeplan.run(
        study, {"costs": {"energy_per_kwh": 0, "station_per_kw": 0, "pipe_per_m": 100}}
    )
    assert result.cost < 0.95 * result.top_route_cost


def test_a_section_keeps_mannings_formula_and_its_speed_limit():
    sizes = Lined().channels(Channels(np.array(20.0), np.array(1000.0), np.array(0.02), 0.01)).sizes
    bed, depth, slope = sizes["bed_width_m"], sizes["depth_m"], sizes["bed_slope"]
    area, wetted = (bed + 1.5 * depth) * depth, bed + 2 * depth * 3.25**0.5
    assert area * (area / wetted) ** (2 / 3) * slope**0.5 / 0.016 == pytest.approx(20)
    assert (20 / area, sizes["drops_m"]) == pytest.approx((2, 20 - 1000 * slope))


def test_one_pumped_user_by_hand(study):
    Path("users.csv").write_text("id,x_m,y_m,demand1_m3s\nA,2000,3000,0.5\nB,2000,5000,0.2\n")
    result = pipeplan.run(
        study, {"source.y_m": 4000, "canal": {"demand_growth": 0.01, "min_ground_slope": 1e-4}}
    )
    (a, b), (lateral,), peak = result.users, result.offtakes, 1.01**30
    assert (lateral.z_m, b.supply, b.lift_m) == (1030, "pumped", pytest.approx(20))
    assert result.reaches[0].flow_m3s == pytest.approx(0.7 * peak / 0.998**2)
    kw = 9.80665 * (0.2 + 0.5 * (a.supply == "pumped")) * (20 + 0.003 * 2000) / 0.75
    energy = sum(kw * 1.01**t * 3000 * 0.07 / 1.08**t for t in range(1, 31))
    assert result.cost_by_item["energy"] == pytest.approx(energy)


@pytest.mark.parametrize("form", ["asc", "xyz"])
def test_a_grid_of_a_plane_gives_the_planes_route(study, form):
    on_grid = pipeplan.run(study, write_grid(lambda x, y: 1000 + y / 100, form))
    assert on_grid.cost == pytest.approx(pipeplan.run(study).cost, rel=1e-6)


def test_the_canal_winds_round_spurs(study):
    result = pipeplan.run(
        study, write_grid(lambda x, y: 1000 + y / 100 + 25 * np.sin(x / 1500), cell=250)
    )
    assert max(abs(point.z_m - point.ground_m) for point in result.route) < 25
    assert (np.diff([point.z_m for point in result.route]) <= 0).all()


def test_a_ridge_across_the_way_is_named(study):
    result = pipeplan.run(
        study, write_grid(lambda x, y: 1000 + y / 100 + 500 * (abs(x - 5000) < 1500))
    )
    assert (result.status, result.violations[0].limit) == ("infeasible", "canal.max_cut_m")
    assert "no route from x = 0 to" in result.violations[0].message


@pytest.mark.parametrize(
    ("overrides", "said"),
    [
        ({"source.x_m": 20_000}, "both sides"),
        ({"terrain.slope": 0}, "level ground"),
        ({"terrain.contour_step_m": 0.01}, "larger step"),
        ({"laterals.count": 9}, "only 8"),
    ],
)
def test_bad_settings_are_explained(study, overrides, said):
    assert said in faults(study, overrides)[0]


def test_another_package_can_price_the_canal(study, monkeypatch):
    source = """
        import pipeplan
        from pipeplan_canal import CanalCosts, Priced

        class ByLength(CanalCosts):
            name = "by-length"
            def channels(self, channels):
                return Priced({"canal": 100 * channels.length_m}, 0 * channels.length_m)
            def pipes(self, flow_m3s, length_m):
                return Priced({"pipe": 300 * length_m}, 0 * length_m, 0, {"loss_m": 0 * length_m})
            def pumps(self, flow_m3s, head_m):
                return Priced({}, 0 * head_m)

        @pipeplan.hookimpl
        def register_components():
            return [ByLength]
    """
    install_plugin(monkeypatch, source)
    assert set(pipeplan.run(study, {"costs.model": "by-length"}).cost_by_item) <= {"canal", "pipe"}


def test_a_grids_header_gives_the_order_of_its_columns():
    x, y, z = read_grid("Z_m,X,Y\n5,0,0\n6,10,0\n7,0,20\n8,10,20", "g.csv")
    assert (x.tolist(), y.tolist(), z.tolist()) == ([0, 10], [0, 20], [[5, 6], [7, 8]])
