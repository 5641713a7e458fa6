"""The built-in indicators, against sums worked by hand for two pipes over three years."""

from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

import pipeplan
from pipeplan import Assets, Condition, Work
from pipeplan.testing import sample_pipes

PIPES = replace(
    sample_pipes(),
    ids=np.array(["old", "young"]),
    length_m=np.array([500.0, 1500]),
    diameter_mm=np.array([100.0, 200]),
)
ASSETS = Assets(PIPES, np.array([100_000.0, 900_000]), np.array([100.0, 50]))
# The old pipe comes to the end of its life, passes it, and is renewed to last 80 years.
CONDITION = Condition(
    age=np.array([[100.0, 101, 0], [10, 11, 12]]),
    renewed=np.array([[False, False, True], [False, False, False]]),
    years_left=np.array([[0.0, -1, 80], [40, 39, 60]]),  # a liner outlasts the young pipe's own
    service_life=np.array([[100.0, 100, 80], [50, 50, 50]]),
)
BURST = Work("burst", True, np.array([70_000.0, 600_000]), np.array([150.0, 400]))
RELINE = Work("reline", False, np.array([30_000.0, 200_000]), PIPES.diameter_mm)


def indicator(name, **settings):
    return pipeplan.Registry().find(pipeplan.Indicator, name)(**settings)


def divided(each, values):
    divisor = each.divisor(ASSETS)
    return values / (1 if divisor is None else divisor.sum())


@pytest.mark.parametrize(
    ("name", "by_year"),
    [
        ("backlog_km", [0, 0.5, 0]),
        ("backlog", [0, 100_000, 0]),
        ("ivi", [0.72, 0.702, 1]),
        ("mean_age", [32.5, 33.5, 9]),
    ],
)
def test_the_condition_of_the_pipes(name, by_year):
    each = indicator(name)
    assert divided(each, each.of_year(ASSETS, CONDITION).sum(axis=0)) == pytest.approx(by_year)
    assert each.of_work(ASSETS, BURST) is None and each.of_break(ASSETS) is None


@pytest.mark.parametrize(
    ("name", "burst", "relined"),
    [
        ("spend", [70_000, 600_000], [30_000, 200_000]),
        ("renewed_km", [0.5, 1.5], None),
        ("renewal_rate", [25, 75], None),
    ],
)
def test_works_count_and_a_treatment_is_no_renewal(name, burst, relined):
    each = indicator(name)
    assert divided(each, each.of_work(ASSETS, BURST)) == pytest.approx(burst)
    assert each.of_work(ASSETS, RELINE) == (relined and pytest.approx(relined))
    assert each.counts_set_up == (name == "spend")


def test_each_break_counts_once():
    assert indicator("breaks").of_break(ASSETS).tolist() == [1, 1]


def test_those_that_need_service_lives_say_so():
    lacking = {
        name: indicator(name).lacks(replace(ASSETS, service_life=None))
        for name in ("backlog_km", "backlog", "ivi", "mean_age", "spend")
    }
    assert list(lacking.values()) == ["[service_life]"] * 3 + [None, None]


@pytest.mark.parametrize(
    ("per_m", "burst", "relined"),
    [
        (0.1, [50, 150], [50, 150]),
        (0, [0, 0], [0, 0]),
        ({"reline": 0.02}, None, [10, 30]),
        # By the size afterwards: 150 mm lies between the rows, and 400 mm beyond them.
        ({"burst": {"300": 0.3, "100": 0.1}}, [75, 450], None),
    ],
)
def test_a_quantity_for_each_metre(per_m, burst, relined):
    carbon = indicator("quantity", per_m=per_m)
    assert carbon.of_work(ASSETS, BURST) == (burst and pytest.approx(burst))
    assert carbon.of_work(ASSETS, RELINE) == (relined and pytest.approx(relined))
    assert carbon.of_break(ASSETS) is None
    assert carbon.interventions() == (list(per_m) if isinstance(per_m, dict) else [])


def test_a_quantity_for_each_break():
    lost = indicator("quantity", unit="m³", per_break=250)
    assert lost.of_break(ASSETS).tolist() == [250, 250]
    assert lost.of_work(ASSETS, BURST) is None
    assert lost.heading("water_lost", "EUR") == "Water lost m³"


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"unit": "t"}, "counts nothing"),
        ({"per_m": {}}, "counts nothing"),
        ({"per_m": -1}, "-1 is not allowed"),
        ({"per_m": {"burst": {}}}, "is not allowed"),
        ({"per_m": {"burst": {"wide": 1}}}, "is not allowed"),
        ({"per_m": {"burst": True}}, "true or false"),
    ],
)
def test_a_bad_quantity_gets_one_message(settings, said):
    with pytest.raises(ValidationError, match=said) as error:
        indicator("quantity", **settings)
    assert error.value.error_count() == 1
