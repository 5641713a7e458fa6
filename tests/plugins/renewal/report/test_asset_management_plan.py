"""The report of a renewal plan, against figures worked out by hand."""

import html
import re
from contextlib import closing
from math import exp
from pathlib import Path

import pytest

import pipeplan
from support import PIPES, WITH_NETWORK, write_study

LIVES = {"service_life": {"years": {"CI": 80, "default": 100}}}
MONEY = {"money": {"currency": "EUR", "discount_rate": 0.04, "budget": 200_000}}
AGES_AND_KM = (70, 0.9), (90, 0.7), (45, 0.6), (25, 0.4)


def document_of(run, units="metric"):
    with (
        pipeplan.open_project("p.db") as store,
        closing(pipeplan.StoredRun(store, run, units)) as stored,
    ):
        document = stored.document()
    return document, {section.title: section for section in document.sections}


def planned(files=None, **sections):
    return pipeplan.run(write_study(files, **LIVES | MONEY | sections), project="p.db")


def exported(run, **options):
    with pipeplan.open_project("p.db") as store:
        warnings = pipeplan.export(store, run, "report.html", **options)
    return Path("report.html").read_text("utf-8"), warnings


def test_the_network_the_prices_and_the_programme_are_those_of_the_files():
    result = planned()
    document, sections = document_of(result.run)
    today = sections["The network today"]
    breaks = sum(0.02 * exp(0.04 * age) * km for age, km in AGES_AND_KM)
    # 900 m at 150 a metre, and 1,700 m at 100. Only P2, of 90 years, is past its life.
    assert today.grids[0].rows[-1] == (
        "All", "2.6", "100", "63", "305,000", f"{breaks / 2.6 * 100:.0f}", "0.70"
    )  # fmt: skip
    left = (135_000 * 10 / 80 + 60_000 * 55 / 100 + 40_000 * 75 / 100) / 305_000
    assert today.tiles[-1][:2] == ("Value index (IVI)", f"{left:.2f}")
    tallest = today.charts[0].series[0]
    assert dict(zip(tallest.x, tallest.y, strict=True)) == {
        1940: 0.7,
        1960: 0.9,
        1980: 0.6,
        2000: 0.4,
    }
    assert sections["What we assumed"].grids[0].rows == (
        ("Replace, per m", "100", "150"),
        ("Repair one break", "4,000", "5,000"),
    )
    spend = sum(work.capital_cost for work in result.works)
    assert spend == 205_000
    assert document.headline == (
        "Approve 135,000 EUR in 2031, and at most 70,000 in the other years to 2039: "
        "205,000 in all."
    )
    rows = sections["The programme"].grids[0].rows
    assert sum(float(row[1].replace(",", "")) for row in rows) == spend
    assert len(document.first_page.facts) == 6


def test_after_ten_years_come_periods_of_five():
    result = planned(horizon={"start": 2030, "end": 2051})
    rows = document_of(result.run)[1]["The programme"].grids[0].rows
    assert [row[0] for row in rows[9:]] == ["2039", "2040–2044", "2045–2049", "2050–2051"]
    assert "to 2051" in dict(document_of(result.run)[0].first_page.facts)["What must we spend?"]


def test_us_units_reach_the_plan_and_the_appendix():
    result = planned(**WITH_NETWORK)
    document, sections = document_of(result.run, "us")
    assert "1.6 miles of mains" in document.first_page.facts[0][1]
    prices = sections["What we assumed"].grids[0]
    assert prices.headings[1:] == ("4 in", "6 in") and prices.rows[0][0] == "Replace, per ft"
    assert "At least 21.3 psi" in dict(sections["What we assumed"].facts)["Pressure"]
    assert not re.search(r"\b(km|mm)\b", document.model_dump_json())
    page, warnings = exported(result.run, units="us")
    assert "Length ft" in page and '"2,953"' in page and not warnings  # P1's 900 m
    with pytest.raises(pipeplan.InputError, match="metric or us"):
        exported(result.run, units="imperial")


def test_the_range_of_cost_is_that_of_the_one_input_that_varies():
    fixed = {f"{key}_factor": [1, 1] for key in ("break", "break_cost")}
    result = planned(uncertainty=fixed | {"works_factor": [0.5, 1.5]})
    works = result.cost_by_item["works"] + result.cost_by_item["residual value"]
    low, high = result.likely.cost.low, result.likely.cost.high
    assert (low, high) == pytest.approx(
        (result.cost - 0.4 * works, result.cost + 0.4 * works), 0.005
    )
    first = result.likely.inputs[0]
    assert (first.input, first.source) == ("prices of works", "study")
    assert "%" not in next(value for label, value, _ in result.view.tiles if label == "How sure")


def test_a_brief_run_gets_its_ranges_and_a_stored_uncertainty_run_is_taken_in():
    whole, brief = planned(), planned(brief=True)
    assert brief.likely is None
    sure = document_of(brief.run)[1]["How sure we are"]
    assert sure == document_of(whole.run)[1]["How sure we are"] and not sure.facts
    with pipeplan.open_project("p.db") as store:
        drawn = pipeplan.uncertainty(store, whole.run, {"uncertainty.replans": 0})
    assert drawn.percentiles[0].p90 == pytest.approx(whole.likely.cost.high)
    assert f"A fuller trial (run {drawn.run})" in dict(document_of(whole.run)[1][sure.title].facts)
    assert not document_of(brief.run)[1][sure.title].facts


def test_a_plan_that_breaks_a_limit_is_not_recommended():
    result = planned(targets={"max_breaks_per_year": 0.001})
    assert "not recommended" in document_of(result.run)[0].headline


def test_users_text_stays_text():
    nasty = "<img/src=x>"
    header, *rows = PIPES.replace("DI", nasty).splitlines()
    pipes = "\n".join([f"{header},street", *(f"{row},{nasty} Road" for row in rows)])
    page, _ = exported(planned({"pipes.csv": pipes}).run)
    assert nasty not in page and f"{html.escape(nasty)} Road" in page
