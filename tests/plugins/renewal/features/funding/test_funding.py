"""The funding options, against brute force and hand figures."""

import itertools
import json
import math
import threading
from pathlib import Path

import pytest

import pipeplan
from pipeplan._contracts.registry import Registry
from pipeplan._running.funding import _tasks
from pipeplan._running.task_execution import execute
from reference import random_study
from support import WITH_NETWORK, command, table, write_study

NAMES = ["Only what pays", "Today's budget", "20 % less", "Hold breaks", "Hold the backlog"]


def planned(*names, overrides=None):
    """Some options' runs, made in this process, which spares the workers' imports."""
    for task in _tasks(Path("study.toml"), overrides or {})[1]:
        if task.option in names:
            heard = []
            execute(task, Registry(), heard.append)
            yield pipeplan.Result.model_validate_json(heard[-1].model_dump_json())


def row_of(name, overrides=None):
    return pipeplan.funding_options([*planned(name, overrides=overrides)]).options[0]


def write_queue(**sections):
    """Twenty mains of 100 m, at 10,000 each. None pays to replace. Five fall due in each of 2031
    to 2034, so 40,000 a year for five years is the least that keeps the backlog at none."""
    pipes = [
        {"id": f"P{n}", "installed": 1950 + n // 5, "material": "CI", "diameter_mm": 100}
        | {"length_m": 100, "customers": 10}
        for n in range(20)
    ]
    study = {
        "horizon": {"start": 2030, "end": 2034},
        "money": {"currency": "EUR", "discount_rate": 0.04, "budget": 40_000},
        "costs": {"file": "costs.csv"},
        "breakage": {"model": "exponential", "rate_per_km": 0.002, "growth": 0.04},
        "service_life": {"years": {"default": 80}},
        "consequence": {"customers": {"hours": 6}},
        "targets": {"backlog_km": {"max": "today"}},
    }
    return write_study({"pipes.csv": table(pipes)}, **study | sections)


def test_the_command_stores_five_options_that_agree_with_hand_figures():
    study = write_queue()
    ran = command("funding", study, "--json")
    runs = json.loads(ran.stdout)
    assert ran.returncode == 0 and [run["option"] for run in runs] == NAMES
    with pipeplan.open_project("pipeplan.db") as store:
        stored = pipeplan.StoredRun(store, runs[2]["run"])
        assert stored.sweep() is None
        pays, today, less, _, backlog = rows = stored.funding().options
    assert [row.run for row in rows] == [run["run"] for run in runs]
    assert "infeasible" not in [row.status for row in rows]
    assert pays.spend == 0 and pays.backlog_by_year == pytest.approx([0, 0.5, 1, 1.5, 2])
    breaks = sum(0.5 * 0.002 * math.exp(0.04 * (2034 - laid)) for laid in range(1950, 1954))
    assert (pays.breaks, pays.breaks_per_100km) == pytest.approx((breaks, 50 * breaks))
    assert pays.customer_minutes == pytest.approx(breaks * 10 * 360 / 200)
    assert (today.spend, today.renewal_rate, today.backlog_km) == pytest.approx((40_000, 20, 0))
    assert today.cost_per_customer == pytest.approx(200)
    # 32,000 buys three mains a year, so five of the twenty are left.
    assert (less.spend, less.backlog_km) == pytest.approx((30_000, 0.5))
    assert "misses the backlog target" in less.note and "2034: 0.5 against 0 km" in less.note
    assert 40_000 <= backlog.budget <= 42_000 and backlog.backlog_km == 0

    # An option is the study with its stored overrides, and nothing else.
    assert pipeplan.run(study, runs[2]["overrides"]).cost == pytest.approx(less.cost)

    shown = command("funding", study).stdout
    assert max(map(len, shown.splitlines())) <= 80 and all(name in shown for name in NAMES)
    with pipeplan.open_project("pipeplan.db") as store:
        assert len(store.runs()) == 5  # nothing was planned again

    def options_beside(overrides=None):
        run = pipeplan.run(study, overrides, project="pipeplan.db").run
        with pipeplan.open_project("pipeplan.db") as store:
            return pipeplan.StoredRun(store, run).funding()

    Path(study).write_text(Path(study).read_text() + "# a comment\n")
    assert options_beside().options == rows
    assert command("export", "last", "--to", "plan.html").returncode == 0
    page = Path("plan.html").read_text("utf-8")
    assert "With 20 % less budget, works average" in page and "2034: 0.5 against 0 km" in page
    assert options_beside({"money.budget": 50_000}) is None
    Path("pipes.csv").write_text(Path("pipes.csv").read_text().replace("P0,1950", "P0,1960"))
    assert options_beside() is None


@pytest.mark.parametrize(
    "seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (0, *range(2, 6)))]
)
def test_what_pays_and_holding_breaks_agree_with_brute_force(seed):
    reference = random_study(seed)
    numbers, years = range(len(reference.pipes)), range(reference.years)
    plans = list(itertools.product(*map(reference.options, numbers)))

    def breaks(plan, t):
        return sum(reference.breaks(n, option, t) for n, option in enumerate(plan))

    def peak(plan):
        works = [(o[1], reference.capital(n, o[0])) for n, o in enumerate(plan) if o]
        return max(sum(price for year, price in works if year == t) for t in years)

    holding = [p for p in plans if all(breaks(p, t) <= breaks(p, 0) for t in years)]
    pays, holds = pipeplan.funding_options([*planned(NAMES[0], NAMES[3])]).options
    assert pays.cost == pytest.approx(min(map(reference.total, plans)), rel=1e-3)
    least = min(map(peak, holding))
    assert least <= holds.budget <= 1.05 * least
    within = (reference.total(plan) for plan in holding if peak(plan) <= holds.budget)
    assert holds.cost == pytest.approx(min(within), rel=1e-3)


def test_a_cut_follows_the_budget_by_year_and_spares_committed_works():
    write_queue(controls={"committed": {f"P{n}": 2030 for n in range(4)}})
    (run,) = planned(NAMES[2], overrides={"money.budget": {"2030": 45_000, "2033": 25_000}})
    assert [year.budget for year in run.years] == [40_000, 36_000, 36_000, 20_000, 20_000]
    assert [year.spend for year in run.years] == [40_000, 30_000, 30_000, 20_000, 20_000]
    assert run.status != "infeasible" and "or none, in 2030." in run.funding.row.note


def test_a_cut_eases_several_targets_together():
    write_queue(targets={"backlog_km": {"max": "today"}, "backlog": {"max": "today"}})
    row = row_of(NAMES[2])
    assert row.status != "infeasible" and row.backlog_km == pytest.approx(0.5)


def test_an_aim_that_no_money_can_hold_says_so():
    write_queue(controls={"barred": {"P0": True}})
    row = row_of(NAMES[4])
    assert (row.status, row.budget) == ("infeasible", None)
    assert "No budget was found that is enough" in row.note and "in 2031" in row.note


def test_a_cut_that_cannot_hold_pressure_is_infeasible_and_says_where():
    money = {"currency": "EUR", "discount_rate": 0.04, "budget": 1000}
    write_study(
        **WITH_NETWORK | {"limits": {"min_pressure_m": 60, "allowance_m": 0.1}}, money=money
    )
    row = row_of(NAMES[2])
    assert row.status == "infeasible" and "the pressure limit (in 203" in row.note


def test_what_the_study_lacks_is_left_out_with_a_note():
    write_study()
    options = pipeplan.funding_options([*planned(*NAMES)])
    assert [row.option for row in options.options] == [NAMES[0], NAMES[3]]
    for row in options.options:
        assert {row.backlog_km, row.customer_minutes, row.cost_per_customer} == {None}
    for key in ("money.budget", "[service_life]", "[consequence.customers]", "whole_life"):
        assert key in " ".join(options.notes)


def test_another_kind_of_study_is_refused():
    ran = command("funding", pipeplan.write_example("two-loop", "design"))
    assert ran.returncode == 2 and "a design study has no funding options" in ran.stderr


@pytest.mark.slow
def test_a_stopped_set_keeps_what_is_finished_and_resumes():
    study, stop, first = write_queue(), threading.Event(), []

    def keep(result):
        first.append(result)
        stop.set()

    with pytest.raises(KeyboardInterrupt):
        pipeplan.funding(study, project="a.db", on_result=keep, cancel=stop)
    with pipeplan.open_project("a.db") as store:
        partial = pipeplan.StoredRun(store, first[0].run).funding()
    assert len(partial.options) == len(first) and "Not planned yet" in " ".join(partial.notes)
    assert sorted(run.run for run in pipeplan.funding(study, project="a.db")) == [1, 2, 3, 4, 5]
