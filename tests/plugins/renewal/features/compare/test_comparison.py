"""`compare` tells done from dropped, and sets only like beside like."""

import pytest

import pipeplan
from support import NETWORK, PIPES, write_study

WORKS = {"P1": 2030, "P2": 2030, "P3": 2033, "P4": 2034}


def plan(works, start=2030, end=2039, files=None, **sections):
    """A run with just these works."""
    barred = {pipe: True for pipe in WORKS if pipe not in works}
    study = write_study(
        files,
        horizon={"start": start, "end": end},
        controls={"committed": works, "barred": barred},
        optimizer={"name": "economic-life"},
        **sections,
    )
    return pipeplan.run(study, project="p.db")


def compared(first, second):
    with pipeplan.open_project("p.db") as store:
        answer = pipeplan.compare(store, first.run, second.run)
    changes = {row.what: row.change for row in answer.changes}
    return answer, changes, {row.what: row.change for row in answer.figures}


def test_a_year_on_works_are_done_slipped_or_dropped_and_costs_are_not_subtracted():
    first = plan(WORKS)
    early = {"pipes.csv": PIPES.replace("P3,1985,DI", "P3,2030,PVC")}
    second = plan({"P2": 2031}, 2031, 2040, early)
    answer, changes, figures = compared(first, second)
    assert changes == {"P1": "taken as done", "P2": "slipped", "P3": "done", "P4": "dropped"}
    assert answer.view.headline == (
        "The costs cannot be compared: they cover 2030 to 2039 and 2031 to 2040, "
        "and are at the prices of 2030 and 2031."
    )
    assert figures["Cost"] is figures["Renewed km"] is figures["Spend, 2031 to 2039"] is None
    assert figures["Renewed km, 2031 to 2039"] == pytest.approx(0.7 - 0.6 - 0.4)
    assert compared(second, first)[1] == changes | {"P4": "added"}


def test_a_register_shows_what_was_done_in_a_study_with_a_network_too():
    files = {"model.inp": NETWORK}
    first = plan(WORKS, files=files, network="model.inp")
    files["pipes.csv"] = PIPES.replace("P3,1985,DI", "P3,2030,PVC")
    second = plan({"P2": 2031}, 2031, 2040, files, network="model.inp")
    assert compared(first, second)[1]["P3"] == "done"


def test_runs_whose_study_cannot_be_read_are_compared_more_plainly():
    first, second = plan(WORKS), plan({"P2": 2031}, 2031, 2040)
    with pipeplan.open_project("p.db") as store:
        made = store.provenance(second.run)
        unknown = {"settings": made.settings | {"horizon": {"from": 2031}}}
        run = store.begin(made.model_copy(update=unknown))
        store.finish(run, second := second.model_copy(update={"run": run}), [])
    changes = compared(first, second)[1]
    assert changes == {"P1": "dropped", "P2": "changed", "P3": "dropped", "P4": "dropped"}


def test_a_longer_plan_has_added_nothing_in_the_years_that_it_alone_covers():
    first, second = plan({"P1": 2030}, end=2032), plan({"P1": 2030, "P2": 2031, "P4": 2034})
    answer, changes, figures = compared(first, second)
    assert changes == {"P2": "added", "P4": "outside the common years"}
    assert not answer.costs_compare
    assert figures["Spend, 2030 to 2032"] == pytest.approx(700 * 100)


def test_a_run_that_was_cancelled_with_no_plan_has_dropped_nothing():
    first = plan(WORKS)
    with pipeplan.open_project("p.db") as store:
        run = store.begin(store.provenance(first.run))
        store.finish(
            run, second := pipeplan.Result(run=run, kind="renewal", status="cancelled"), []
        )
    answer, changes, _ = compared(first, second)
    assert (answer.view.headline, changes) == ("Run 2 was cancelled before it had finished.", {})


def test_it_leads_with_a_broken_limit_and_keeps_currencies_apart():
    money = {"currency": "USD", "discount_rate": 0.04, "budget": 1000}
    answer, _, figures = compared(plan(WORKS), plan(WORKS, money=money))
    assert answer.view.headline == (
        "Run 2 breaks money.budget. The costs cannot be compared: they are in EUR and USD."
    )
    assert (figures["Cost"], figures["Spend"], figures["Renewed km"]) == (None, None, 0)


def test_a_figure_is_compared_by_what_it_covers_whatever_its_label():
    def run(end):
        horizon = {"start": 2030, "end": end, "whole_life": True}
        study = write_study(horizon=horizon, indicators={"traffic_cost": {"per_break": 500}})
        return pipeplan.run(study, project="p.db")

    short, long = run(2039), run(2049)
    traffic = [label for label in compared(short, long)[2] if "traffic" in label.lower()]
    assert traffic
    unlike, like = compared(short, long)[2], compared(short, short)[2]
    assert unlike["Cost"] == pytest.approx(long.cost - short.cost)  # both cover 200 years
    assert [(unlike[label], like[label]) for label in traffic] == [(None, 0)] * len(traffic)
