"""The renewal need, against published figures and against lives drawn one by one."""

from math import gamma

import numpy as np
import pytest

import pipeplan
from support import SHARED, needs_shared, write_study

QUICK = {"optimizer.name": "worst-first"}
LIVES = {"years": {"CI": 70, "DI": 60, "PVC": 40}, "shape": 3}


def drawn_need(pipes, new_life, shape, draws=200_000):
    """Each pipe is its age, mean life and length."""
    random, km = np.random.default_rng(1), np.zeros(100)

    def lives(mean):
        return random.weibull(shape, draws) * mean / gamma(1 + 1 / shape)

    for age, life, length_km in pipes:
        left = lives(life) - age
        year = np.floor(left[left >= 0])
        while (year < 100).any():
            km += np.bincount(year[year < 100].astype(int), minlength=100) * length_km / len(year)
            year = year + np.ceil(lives(new_life or life)[: len(year)])
    return km


@pytest.mark.parametrize("new_life", [30, None])
def test_the_need_is_that_of_drawn_lives(new_life):
    replace = {"life": new_life} if new_life else {"material": "PVC"}
    study = write_study(service_life=LIVES, interventions={"replace": replace})
    need = np.array([each.length_km for each in pipeplan.run(study, QUICK).need])
    drawn = drawn_need([(70, 70, 0.9), (90, 70, 0.7), (45, 60, 0.6), (25, 40, 0.4)], new_life, 3)
    assert need.cumsum() == pytest.approx(drawn.cumsum(), rel=0.02)


def test_pipes_far_past_their_life_fall_due_at_once_and_those_left_out_never():
    study = write_study(
        service_life={"years": 2, "shape": 50}, controls={"exclude": {"material": "DI"}}
    )
    first, second, *_ = pipeplan.run(study, QUICK).need
    assert (first.year, first.length_km) == (2030, pytest.approx(2.0))
    assert first.capital_cost == pytest.approx(900 * 150 + 700 * 100 + 400 * 100)
    assert second.length_km == pytest.approx(0)


def test_the_funding_gap_is_the_level_need_less_the_mean_budget():
    budget = {"money.budget": {"2030": 1000, "2035": 3000}}
    result = pipeplan.run(write_study(service_life=LIVES), QUICK | budget)
    need = [each.capital_cost for each in result.need]
    assert result.funding_gap == pytest.approx(sum(need) / 100 - 2000)
    assert result.funding_gap_within_horizon == pytest.approx(sum(need[:10]) / 10 - 2000)
    assert "a funding gap of" in dict(result.view.facts)["Renewal need"]


def test_without_service_lives_there_is_no_need():
    result = pipeplan.run(write_study(), QUICK)
    assert (result.need, result.level_need) == ([], None)


@needs_shared
def test_the_towns_need():
    study = SHARED / "studies/whole-life-town/study.toml"
    result = pipeplan.run(study, QUICK | {"horizon.end": 2028, "horizon.whole_life": False})
    need = {each.year: round(each.capital_cost) for each in result.need}
    known = {2027: 1_102_105, 2037: 1_266_087, 2077: 1_381_789, 2126: 1_043_258}
    assert {year: need[year] for year in known} == known
