"""The price of any intervention, from the `table` cost model."""

from pathlib import Path

import pytest

import pipeplan
from pipeplan.testing import check_component, sample_pipes
from support import faults, write_study

INLINE = {"replace_per_m": {"100": 400, "200": 600}, "repair_per_break": {"100": 1, "200": 2}}
# The sample pipes are 500 m of 100 mm, 120 m of 150, 1,000 m of 200 and 0.5 m of 150.
AT_300_TO_500 = pytest.approx([150_000, 48_000, 500_000, 200])


def price_table(**settings):
    return pipeplan.Registry().find(pipeplan.CostModel, "table")(**settings)


def costs_file(header, *cells):
    rows = [f"{size},400,9,{cell}\n" for size, cell in zip((100, 150, 200), cells, strict=True)]
    Path("costs.csv").write_text(
        f"diameter_mm,replace_per_m,repair_per_break,{header}\n" + "".join(rows)
    )


def priced(model, intervention="burst"):
    context = pipeplan.Context()
    prices = model.price_of(intervention, sample_pipes(), context)
    context.stop_on_faults()
    return prices, list(context.warnings)


def test_from_a_column_of_its_name():
    costs_file("burst_per_m", 300, 400, 500)
    model = price_table(file="costs.csv")
    assert priced(model) == (AT_300_TO_500, [])
    assert priced(model, "protect") == (None, [])


def test_from_a_mapped_column_with_a_gap():
    costs_file("PB", 300, "", 500)
    model = price_table(file={"file": "costs.csv", "columns": {"burst_per_m": "PB"}})
    said = "costs.csv: sizes with no burst_per_m take it from the rows nearby."
    assert priced(model) == (AT_300_TO_500, [said])
    check_component(model)  # the mapping does not upset the other prices


def test_a_bad_cell_is_named():
    costs_file("burst_per_m", 300, -4, 500)
    with pytest.raises(pipeplan.InputError, match=r"3.*burst_per_m.*'-4' is below zero"):
        priced(price_table(file="costs.csv"))


def test_inline_prices_have_their_own_sizes():
    model = price_table(**INLINE, burst_per_m={"200": 500, "100": 300}, protect_per_m={"150": 40})
    assert priced(model) == (AT_300_TO_500, [])
    prices, (said,) = priced(model, "protect")
    assert prices == pytest.approx([20_000, 4_800, 40_000, 20])
    assert said.startswith("costs.protect_per_m covers 150 to 150 mm") and "2 pipes" in said
    assert priced(price_table(**INLINE)) == (None, [])


def test_inline_prices_survive_being_stored():
    model = price_table(**INLINE, burst_per_m={"100": 300, "200": 500})
    assert priced(type(model).model_validate_json(model.model_dump_json()))[0] == AT_300_TO_500


@pytest.mark.parametrize("name", ["replace_pe", "reline2", "line", "relay", "recoat", "slipline"])
def test_a_name_like_a_usual_one_is_no_misspelling(name):
    model = price_table(**INLINE, **{f"{name}_per_m": {"100": 300, "200": 500}})
    assert priced(model, name)[0] == AT_300_TO_500


@pytest.mark.parametrize(
    ("key", "meant"),
    [
        ("replce_per_m", "replace_per_m"),
        ("Replace_per_m", "replace_per_m"),
        ("replacement_per_m", "replace_per_m"),
        ("relin_per_m", "reline_per_m"),
        ("damage_per_brake", "damage_per_break"),
    ],
)
def test_a_misspelt_key_gets_its_hint_beside_other_faults(key, meant):
    costs = {key: {"100": 400}, "repair_per_break": {"100": 1}, "per_project": -1}
    negative, unknown = faults(write_study(costs=costs))
    assert "costs.per_project: -1 is not allowed" in negative
    assert unknown.endswith(f"costs.{key}: this key is not known. Did you mean '{meant}'?")


@pytest.mark.parametrize(
    ("costs", "said"),
    [
        (INLINE | {"burst_per_m": {"100": -1}}, "costs.burst_per_m.100: -1 is not allowed"),
        (INLINE | {"burst_per_m": {"100": True}}, "costs.burst_per_m: true or false"),
        (INLINE | {"repair_per_m": {"100": 1}}, "costs.repair_per_m: this key is not known"),
        ({"file": "costs.csv", "burst_per_m": {"100": 1}}, "the prices are given twice"),
        (
            {"file": {"file": "costs.csv", "columns": {"relin_per_m": "reline_per_m"}}},
            "Did you mean 'reline_per_m'?",
        ),
    ],
)
def test_bad_prices_are_refused(costs, said):
    (fault,) = faults(write_study(costs=costs))
    assert said in fault
