import pytest

import pipeplan
from support import WITH_NETWORK, write_study

MODEL = (
    "[JUNCTIONS]\nA 10 20\n[RESERVOIRS]\nR 60\n[PIPES]\nP1 R A 1000 150 100\n[OPTIONS]\nUNITS LPS\n"
)
FILES = {"net.inp": MODEL, "pipes.csv": "id,installed,material\nP1,1960,CI\n"}


def pressure_m(flow_m3s=0.02, roughness=150):
    return 50 - 10.667 * 1000 * (flow_m3s / roughness) ** 1.852 / 0.15**4.871


@pytest.mark.parametrize(
    ("settings", "short_m", "year", "cause"),
    [
        (
            {"limits.min_pressure_m": 55, "limits.comply_by": 2034},
            55 - pressure_m(),
            2034,
            "too high for its supply",
        ),
        (
            {"limits.min_pressure_m": 45, "limits.comply_by": 2034},
            45 - pressure_m(),
            2034,
            "too small, P1",
        ),
        (
            {"limits.min_pressure_m": 30, "limits.demand_growth": 0.1},
            30 - pressure_m(0.02 * 1.1**6),
            2036,
            "Demand has grown by 77 %",
        ),
        (
            {"limits.min_pressure_m": pressure_m(roughness=93), "controls.barred.P1": True},
            pressure_m(roughness=93) - pressure_m(roughness=92),
            2034,
            "no works are open to that pipe",
        ),
    ],
)
def test_a_limit_that_no_works_can_hold_is_named_with_its_cause(settings, short_m, year, cause):
    result = pipeplan.run(write_study(FILES, **WITH_NETWORK), settings)
    assert result.status == "infeasible"
    assert f"junction A is still {short_m:.2f} m too low in {year}" in result.out_of_reach
    assert cause in result.out_of_reach
    assert result.out_of_reach in result.warnings


def test_a_limit_that_only_money_stands_in_the_way_of_is_not():
    settings = {"limits.min_pressure_m": pressure_m(roughness=93), "money.budget": 1000}
    result = pipeplan.run(write_study(FILES, **WITH_NETWORK), settings)
    assert (result.status, result.out_of_reach) == ("infeasible", None)
    assert 150_000 <= result.budget_that_would_do <= 1.05 * 150_000
