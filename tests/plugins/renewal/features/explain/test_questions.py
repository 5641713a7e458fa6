"""What a board asks: what is at risk, why this pipe, and what if we spend less."""

import json
from pathlib import Path

import pytest

import pipeplan
from reference import random_study
from support import NETWORK, STUDY, WITH_NETWORK, command, read_inp, write_study

DEAR = STUDY["costs"] | {"damage_per_break": 2e5}


def explained(pipe, overrides=None):
    run = pipeplan.run("study.toml", overrides, project="p.db").run
    with pipeplan.open_project("p.db") as store:
        return pipeplan.explain(store, run, pipe)


def test_an_outage_prices_the_demand_cut_off_or_left_short():
    outage = {"price_per_m3": 10, "hours": 5, "min_pressure_m": 15, "short_share": 0.5}
    result = pipeplan.run(write_study(network="net.inp", consequence={"outage": outage}))
    cost = {row.pipe: row.consequence for row in result.pipes}
    assert cost["P1"] == pytest.approx(25_000 + 0.015 * 5 * 3600 * 10)
    for pipe in ("P2", "P3", "P4"):
        heads = pipeplan.solve(read_inp(f"{NETWORK}[STATUS]\n{pipe} CLOSED\n")).heads_m
        left = zip(heads[:3] - [10, 14, 18], [0.004, 0.006, 0.005], strict=True)
        lost = sum(demand * (1 if p <= 0 else 0.5 * (p < 15)) for p, demand in left)
        assert cost[pipe] == pytest.approx(24_000 + lost * 5 * 3600 * 10)
    assert cost["P2"] > cost["P4"]


def test_the_risk_matrix_holds_every_km_at_each_time():
    result = pipeplan.run(write_study(costs=DEAR))
    for when in ("2030", "2039 repair only", "2039 this plan"):
        rows = [row for row in result.rows("risk_matrix") if row["when"] == when]
        assert sum(v for r in rows for k, v in r.items() if "km" in k) == pytest.approx(2.6)
    assert all(p.risk == pytest.approx(p.likelihood * p.consequence) for p in result.pipes)


def test_an_explanation_gives_each_options_cost_and_that_of_waiting():
    reference = random_study(3)
    reference.years = 12
    answer = explained("P1", {"horizon.end": 2041, "controls.committed.P1": 2031})
    assert answer.repair_only_cost == pytest.approx(reference.cost(0, None))
    assert answer.options[1].replace == pytest.approx(reference.cost(0, ("replace", 1)))
    later = reference.cost(0, ("replace", 6)) - reference.cost(0, ("replace", 1))
    assert (answer.reason, answer.waiting_cost) == ("committed", pytest.approx(later))


@pytest.mark.parametrize(
    ("pipe", "sections", "reason", "words"),
    [
        ("P2", {"costs": DEAR}, "economics", "its cheapest option"),
        ("P4", {}, "economics", "Repairs cost less"),
        ("P1", {"costs": DEAR, "money": STUDY["money"] | {"budget": 135e3}}, "budget", "is taken"),
        ("P1", {"costs": DEAR, "money": STUDY["money"] | {"budget": 1e5}}, "budget", "is over"),
        ("P3", {"targets": {"max_breaks_per_year": {"2035": 0.1}}}, "target", "would be missed"),
        (
            "P1",
            WITH_NETWORK
            | {"controls": {"barred": {"P2": True, "P3": True}}, "costs": {"file": "costs.csv"}},
            "pressure",
            "junction C",
        ),
    ],
)
def test_the_reason_is_the_limit_that_binds(pipe, sections, reason, words):
    write_study(**sections)
    answer = explained(pipe)
    assert answer.reason == reason
    assert words in dict(answer.view.facts)[f"Why: {reason}"]


def test_the_worth_of_more_budget_is_what_adding_some_saves():
    rows = "".join(f"P{n},{1920 + n % 70},CI,100,{5 + n % 7}\n" for n in range(1500))
    study = write_study({"pipes.csv": "id,installed,material,diameter_mm,length_m\n" + rows})
    less, more = (
        pipeplan.run(study, {"money.budget": {"2030": first, "2031": 40_000}})
        for first in (40_000, 42_000)
    )
    saved = (less.lower_bound - more.lower_bound) / 2000
    assert less.years[0].budget_value == pytest.approx(saved, rel=0.1)


def test_the_least_budget_is_the_dearest_pipe_that_must_be_renewed():
    ran = command("least-budget", write_study(limits={"must_renew": True}), "--json")
    assert 135_000 <= json.loads(ran.stdout)["years"][0]["budget"] <= 135_000 * 1.005


def test_a_sweep_stores_each_combination_and_compare_says_what_changed():
    study = write_study(costs=DEAR)
    vary = "--vary", "money.budget=0,1e6", "--vary", "money.discount_rate=0.02,0.04"
    runs = json.loads(command("sweep", study, *vary, "--json").stdout)
    assert [run["cost"] for run in runs] == [pipeplan.run(study, r["overrides"]).cost for r in runs]
    assert sorted(run["run"] for run in runs) == [1, 2, 3, 4]
    Path("pipes.csv").unlink()
    changed = json.loads(command("compare", runs[0]["run"], runs[2]["run"], "--json").stdout)
    assert changed["settings"] == [{"what": "money.budget", "first": 0, "second": 1e6}]
    assert [c["what"] for c in changed["changes"]] == [work["pipe"] for work in runs[2]["works"]]
    assert "Why: budget" in command("explain", runs[0]["run"], "P2").stdout
