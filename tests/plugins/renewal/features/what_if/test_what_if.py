"""Estimates beside real runs with the same overrides."""

from contextlib import closing, contextmanager

import numpy as np
import pytest

import pipeplan
from support import table, write_study

LIVES = {"years": {"CI": 85, "default": 90}}
TARGET = {"max_breaks_per_year": {"2036": 12}}


def mains(number):
    draw = np.random.default_rng(1)
    rows = [
        {
            "id": f"M{n}",
            "installed": draw.integers(1935, 1990),
            "material": "CI",
            "diameter_mm": draw.choice([100, 200]),
            "length_m": draw.integers(40, 160),
            "ward": "EW"[n % 2],
        }
        for n in range(number)
    ]
    return {"pipes.csv": table(rows)}


def town(number=600, budget=600_000, **sections):
    money = {"currency": "EUR", "discount_rate": 0.04} | ({"budget": budget} if budget else {})
    return write_study(mains(number), money=money, service_life=LIVES, brief=True, **sections)


@contextmanager
def stored(study, overrides=None):
    result = pipeplan.run(study, overrides, project="pipeplan.db")
    with (
        pipeplan.open_project("pipeplan.db") as store,
        closing(pipeplan.StoredRun(store, result.run)) as run,
    ):
        yield run


def drawn(view, title, series=0):
    return np.array(next(c for c in view.charts if c.title == title).series[series].y, float)


def planned(result, name):
    return np.array([year["indicators"][name] for year in result.rows("years")])


def step(lever, by):
    return lever.steps[lever.start + by][1]


WHOLE_LIFE = {"horizon": {"start": 2030, "end": 2039, "whole_life": True, "costed_years": 60}}


@pytest.mark.parametrize("sections", [{}, pytest.param(WHOLE_LIFE, marks=pytest.mark.slow)])
def test_estimates_of_600_pipes_in_250_cohorts_are_near_the_plans(sections):
    study = town(targets=TARGET, **sections)
    with stored(study) as run:
        budget, breaks, backlog = run.levers()
        for overrides in (step(budget, 20) | step(backlog, 0), step(breaks, 5) | step(budget, -5)):
            view, plan = run.estimate(overrides), pipeplan.run(study, overrides)
            assert not view.facts and not plan.violations
            assert plan.cost != pytest.approx(run.result.cost, rel=0.01)
            assert view.figures[-1].value == pytest.approx(plan.cost, rel=0.003)
            assert drawn(view, "Breaks") == pytest.approx(planned(plan, "breaks"), rel=0.02)
            assert drawn(view, "Backlog") == pytest.approx(planned(plan, "backlog_km"), abs=0.5)
            assert drawn(view, "Spend").sum() == pytest.approx(planned(plan, "spend").sum(), 0.02)
            assert drawn(view, "Breaks", 1) == pytest.approx(planned(run.result, "breaks"))


def test_too_little_money_is_said_plainly_and_the_budget_is_kept():
    study = town(targets=TARGET)
    with stored(study) as run:
        view, nothing = (run.estimate({"money.budget": each}) for each in (50_000, 0))
        at_once = run.estimate({"targets.max_breaks_per_year": 5})
        untouched = run.result.baselines[0].breaks
    assert pipeplan.run(study, {"money.budget": 50_000}).proven_infeasible
    assert [label for label, _ in view.facts] == [
        "Breaks: the target cannot be met with this money"
    ]
    assert "against 12 in 2039; missed in 4 years from 2036" in view.facts[0][1]
    assert drawn(view, "Spend").max() == pytest.approx(50_000, rel=0.005)
    assert drawn(nothing, "Breaks") == pytest.approx(untouched, rel=1e-4)
    assert "Works cut breaks from the next year" in at_once.facts[0][1]


def test_pins_bars_and_mains_dearer_than_the_budget_hold_in_an_estimate():
    controls = {"committed": {"P4": {"year": 2035}}, "barred": {"P2": True}}
    money = {"currency": "EUR", "discount_rate": 0.04, "budget": 200_000}
    study = write_study(money=money, controls=controls, brief=True)
    with stored(study) as run:
        view, short = (run.estimate({"money.budget": each}) for each in (50_000, 30_000))
    # P4 costs 400 m at 100; P1 and P3 cost 135,000 and 60,000, which no year can pay.
    assert drawn(view, "Spend") == pytest.approx([0] * 5 + [40_000] + [0] * 4, abs=10)
    assert short.facts == (
        ("The budget cannot pay for the committed works", "About 40,000 against 30,000 in 2035."),
    )


@pytest.mark.parametrize(
    ("budget", "targets"),
    [
        (None, {}),
        ({"2030": 30_000, "2035": 0}, {"max_breaks_per_year": {"2031": 9, "2035": 8}}),
        (90_000, {"breaks": {"max": "today", "by": "ward"}, "ivi": {"min": 0.05}}),
        (90_000, {"backlog_km": {"max": {"2030": "today", "2035": 1}}, "eased_by": 0.5}),
    ],
)
def test_each_lever_starts_at_the_runs_own_limits_and_all_its_ends_can_be_estimated(
    budget, targets
):
    with stored(town(12, budget, targets=targets)) as run:
        unchanged = run.estimate({})
        for lever in run.levers():
            own = step(lever, 0) if lever.is_on else lever.off[1]
            assert run.estimate(own) == unchanged
            for _, overrides in (lever.steps[0], lever.steps[-1], lever.off):
                view = run.estimate(overrides)
                assert np.isfinite([figure.value for figure in view.figures]).all()


def test_a_lifted_target_is_gone_from_the_run_and_from_its_levers():
    study = town(12, targets={"backlog_km": {"max": "today", "allow_for_dear_mains": True}})
    with stored(study) as run:
        lifted = run.levers()[1].off[1]
    with stored(study, lifted) as run:
        assert not run.result.targets
        assert [lever.is_on for lever in run.levers()] == [True, False, False]


def test_only_a_plan_by_milp_has_levers():
    with stored(write_study(optimizer={"name": "worst-first"}, brief=True)) as run:
        assert run.levers() == []
