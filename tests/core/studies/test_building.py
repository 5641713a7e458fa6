from pathlib import Path

import numpy as np
import pytest

import pipeplan
from support import PIPES, STUDY, WITH_NETWORK, faults, write_study


def test_every_fault_is_reported_at_once_with_its_place():
    study = write_study(
        {"pipes.csv": PIPES.replace("1940", "old").replace(",400", ",-4")},
        money={"currency": "EUR", "discount_rate": 4, "budgte": 1},
        costs={"file": "cost.csv"},
        benefits={"pumpin": {}, "leakage": {"price_per_m3": 1, "share_now": 0.2}},
    )
    assert faults(study) == [
        "study.toml, line 4, money.discount_rate: 4 would be 400 % a year. "
        "Write a fraction: 0.04 for 4 %.",
        "study.toml, line 4, money.budgte: this key is not known. Did you mean 'budget'?",
        "study.toml, line 8, benefits.pumpin: there is no benefit called 'pumpin'. "
        "Did you mean 'pumping'?",
        "study.toml, line 8, benefits.leakage.share_allowed: this is missing. Add it to the study.",
        "pipes.csv, line 3, installed: 'old' is not a year or a date. "
        "Write the year in four digits, as in 1979 or 1979-03-04.",
        "pipes.csv, line 5, length_m: '-4' is below zero. Give its real value.",
        "cost.csv: there is no such file. Did you mean 'costs.csv'?",
    ]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"kind": "renewl"}, "Did you mean 'renewal'"),
        ({"optimizer.name": "mipl"}, "Did you mean 'milp'"),
        ({"optimizer.sed": 1}, "Did you mean 'seed'"),
        ({"breakage.growht": 1}, "Did you mean 'growth'"),
        ({"breakage": {"growth": 1}}, "'model' is missing"),
        ({"breakage.growth": {"CI": 0.04}}, "no value for the material 'DI', 'PVC' (2 pipes)"),
        ({"breakage.growth": 4}, "absurd"),
        ({"horizon.end": 2000}, "from 2030 to 2000"),
        ({"horizon.start": 2000}, "'2005' is after the plan starts"),
        ({"money.budget": float("nan")}, "finite"),
        ({"money.currency.x": 1}, "money.currency"),
        ({"money.budget": True}, "true or false is not allowed"),
        ({"money.budget": {"2030": True}}, "true or false is not allowed"),
        ({"money.budget": {"2033": 1}}, "no budget for the years before 2033"),
        ({"interventions.replace.roughness": 1.5}, "not a Hazen-Williams C"),
        ({"controls.committed.P1": 2050}, "P1 cannot have 'replace' in 2050"),
        ({"controls.exclude.ownr": "x"}, "has no column 'ownr'"),
        ({"money": 3}, "not a table"),
        ({"limits.min_pressure_m": 20}, "need a network"),
        ({"limits.must_renew": ["P9"]}, "no pipe P9"),
        ({"limits.time": "noon"}, "not a time"),
        ({"interventions": {}}, "there are none"),
        ({"benefits.pumping.price_per_kw_year": 1}, "needs a roughness model"),
        ({"pipes.columns.idd": "x"}, "Did you mean 'id'"),
    ],
)
def test_bad_settings_are_explained(overrides, message):
    assert message in " ".join(faults(write_study(), overrides))


def test_a_roughness_model_must_suit_the_head_loss_law():
    study = write_study(
        **WITH_NETWORK | {"roughness": {"model": "height", "growth_mm_per_year": 1}}
    )
    assert "Use linear or monobe" in faults(study)[0]


def test_broken_toml_gives_its_line():
    Path("study.toml").write_text('kind = "renewal"\n\npipes = "C:\\data\\pipes.csv"\n')
    assert faults("study.toml")[0].startswith("study.toml, line 3: ")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_by_notepad_runs(encoding):
    study = Path(write_study())
    clean = pipeplan.run(study).cost
    study.write_bytes(study.read_text().replace("\n", "\r\n").encode(encoding))
    assert pipeplan.run(study).cost == clean


def test_an_override_equals_an_edit():
    overridden = pipeplan.run(write_study(), {"money.discount_rate": 0.1}).cost
    assert overridden != pipeplan.run("study.toml").cost
    assert (
        overridden == pipeplan.run(write_study(money=STUDY["money"] | {"discount_rate": 0.1})).cost
    )


def test_overrides_may_be_paths_tuples_and_numpy_values():
    values = {
        "pipes": Path("pipes.csv"),
        "limits.must_renew": ("P4",),
        "money.budget": np.int64(1e6),
    }
    assert "P4" in [
        work["pipe"] for work in pipeplan.run(write_study(), values, isolate=True).works
    ]
