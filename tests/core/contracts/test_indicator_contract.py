"""`check_component` names what an indicator, or a cost model's `price_of`, does wrong."""

import numpy as np
import pytest

import pipeplan
from pipeplan.testing import check_component

RANDOM = np.random.default_rng(0)


def component(base, **methods):
    return type("Broken", (base,), {"__doc__": "It is wrong.", "name": "broken", **methods})()


@pytest.mark.parametrize(
    ("methods", "said"),
    [
        ({}, "give values from"),
        ({"of_break": lambda self, assets: 1.0}, "shape"),
        ({"of_work": lambda self, assets, work: work.capital * np.inf}, "give finite"),
        ({"of_break": lambda self, assets: RANDOM.random(4)}, "the same"),
        ({"of_year": lambda self, assets, now: now.age[:, 0]}, "shape"),
        ({"of_year": lambda self, assets, now: now.age.cumsum(axis=1)}, "the other years"),
        ({"of_year": lambda self, assets, now: now.age / now.age.sum(axis=0)}, "other pipes"),
        ({"of_year": lambda self, assets, now: now.service_life}, "give values from"),
        (
            {"of_break": lambda self, a: np.ones(4), "divisor": lambda self, a: np.zeros(4)},
            "divisor",
        ),
    ],
)
def test_an_indicators_fault_is_named(methods, said):
    with pytest.raises(AssertionError, match=said):
        check_component(component(pipeplan.Indicator, **methods))


def test_an_indicator_may_be_below_zero():
    check_component(component(pipeplan.Indicator, of_work=lambda self, assets, work: -work.capital))


def cost_model(price):
    return component(
        pipeplan.CostModel,
        prices=lambda self, pipes, context: pipeplan.Prices(*np.ones((3, 4))),
        price_of=lambda self, intervention, pipes, context: price(),
    )


@pytest.mark.parametrize(
    ("price", "said"),
    [
        (lambda: 330.0, "shape"),
        (lambda: -np.ones(4), "below zero"),
        (lambda: RANDOM.random(4), "the same burst prices"),
    ],
)
def test_a_bad_price_is_named(price, said):
    with pytest.raises(AssertionError, match=said):
        check_component(cost_model(price))


def test_a_price_may_leave_pipes_out():
    check_component(cost_model(lambda: np.array([1, np.nan, 3, 4])))
