import csv
import datetime
import random
import re
import tomllib
from pathlib import Path

import pytest

import pipeplan
from support import NETWORK, PIPES, SHARED, needs_shared

GIS = "OBJECTID;Asset Ref;Date_Installed;Pipe Material;DIA;Shape__Length\n" + "".join(
    f"{row};{line.replace(',', ';')}\n" for row, line in enumerate(PIPES.split()[1:])
)


@pytest.mark.parametrize("given", [("network",), ("pipes",), ("network", "pipes")])
def test_a_study_from_the_users_files_runs_as_it_is(given):
    files = {"network": Path("my model.inp"), "pipes": Path("régister.csv")}
    files["network"].write_text(NETWORK.replace("R 50", "R 90"))
    files["pipes"].write_text(GIS)
    study, notes = pipeplan.new_study("renewal", "out", **{name: files[name] for name in given})
    for file in files.values():
        file.unlink()
    result = pipeplan.run(study)
    assert len(result.years) == 50
    assert (result.years[0].min_pressure_margin_m is not None) == ("network" in given)
    assert ('id = "Asset Ref"' in study.read_text("utf-8")) == ("pipes" in given)
    assert any("placeholders" in note for note in notes)


def test_the_sample_study_checks_out_and_is_never_overwritten():
    study, _ = pipeplan.new_study("renewal", "out")
    records, joined, valves, draft = pipeplan.check(study).warnings
    assert "complete from 2002 to 2026" in records and "is a draft" in draft
    assert "no [valves]" in valves and "2 joined a street" in joined
    assert pipeplan.check(study, {"draft": False}).warnings == (records, joined, valves)
    study.write_text("mine")
    with pytest.raises(pipeplan.InputError, match=r"already has study\.toml"):
        pipeplan.new_study("renewal", "out")
    assert study.read_text() == "mine"


HEADER = "id,installed,material,diameter_mm,length_m\n"
NEXT_YEAR = datetime.date.today().year + 1


def new_from(rows):
    """A new study and its keys, from each pipe's age, material, diameter and length."""
    lines = (
        f"P{n},{NEXT_YEAR - age},{material},{size},{length}\n"
        for n, (age, material, size, length) in enumerate(rows)
    )
    Path("mains.csv").write_text(HEADER + "".join(lines))
    study, _ = pipeplan.new_study("renewal", "out", pipes="mains.csv")
    return study, tomllib.loads(study.read_text("utf-8"))


def test_lives_are_keyed_by_the_registers_own_spellings():
    lives = {"CIP": 100, "Cast Iron": 100, "DI": 85, "dip": 85, "ST": 85, "A.C.": 75, "PVCO": 90}
    lives |= {"PE": 90, "HDPE": 90, "PE100": 90, "Polyethylene": 90, "Copper pipe": 100, "CPP": 100}
    study, keys = new_from([(40, material, 150, 100) for material in [*lives, "Default"]])
    assert keys["service_life"]["years"] == lives | {"default": 100}
    assert keys["interventions"]["replace"]["life"] == lives["PVCO"]
    assert keys["horizon"] == {
        "start": NEXT_YEAR,
        "end": NEXT_YEAR + 49,
        "whole_life": True,
        "keep_lives": True,
    }
    assert not any("service_life" in each for each in pipeplan.check(study).warnings)


# A main of 150 mm and 100 m costs 45,000. Where a year buys under 40 mains, 8 % is added.
@pytest.mark.parametrize(
    ("rows", "budget", "how"),
    [
        # All are overdue in the 40th year, so 25 a year must go: 1,125,000.
        ([(62, "CI", 150, 100)] * 1000, 1_220_000, "least level"),
        ([(62, "CI", 150, 100)] * 1000 + [(80, "CI", 600, 9000)], 1_220_000, "least level"),
        ([(5, "PVC", 150, 100)] * 1000, 389_000, "0.8 % of replacing"),
        ([(120, "CI", 150, 100)] * 1000, 389_000, "0.8 % of replacing"),
        ([(70, "CI", 150, 100)] * 3 + [(70, "CI", 150, 200)], 97_200, "ordinary main"),
        ([(70, "CI", 150, 100)] * 3 + [(70, "CI", 150, 9000)], 48_600, "ordinary main"),
    ],
    ids=["one age", "and a huge main", "young", "all overdue", "four", "four, one huge"],
)
def test_the_budget_is_as_worked_by_hand(rows, budget, how):
    # It is not forced on four mains or on young ones, nor if it would renew them over again.
    floor = 0.9 if rows[0][0] == 120 or len(rows) == 1001 else None
    study, keys = new_from(rows)
    assert keys["money"]["budget"] == budget
    assert keys["money"].get("spend_at_least") == floor
    assert how in study.read_text("utf-8").replace("\n# ", " ")


def test_a_dear_main_that_falls_due_is_named_and_allowed_for():
    study, _ = new_from([(70, "CI", 150, 100)] * 3 + [(70, "CI", 150, 9000)])
    result = pipeplan.run(study, {"brief": True})
    assert result.status in ("optimal", "feasible")
    assert result.years[-1].indicators["backlog_km"] == pytest.approx(9)
    assert any("too dear" in each and "P3" in each for each in result.warnings)


@pytest.mark.parametrize("seed", range(12))
def test_the_unedited_study_of_a_random_register_is_feasible(seed):
    draw = random.Random(seed)
    oldest = draw.choice([45, 90, 130])
    rows = [
        (
            draw.randint(oldest // 2, oldest),
            draw.choice(["CI", "DI", "AC", "PVC", "Concrete"]),
            draw.choice([100, 150, 300, 900]),
            round(draw.lognormvariate(4.5, 1.2), 1),
        )
        for _ in range(draw.choice([1, 4, 15, 40]))
    ]
    study, _ = new_from(rows)
    result = pipeplan.run(study, {"brief": True, "optimizer.first_feasible": True})
    assert result.status in ("optimal", "feasible")
    assert [each.feasible for each in result.baselines if "oldest" in each.name] == [True]


def test_the_commented_examples_work():
    study, _ = new_from([(90, "CI", 150, 100), (60, "DI", 200, 300)])
    text = study.read_text("utf-8")
    tables = r"(?m)^# \[(interventions|targets|indicators)\..*\n(# .*\n)+|^# burst_per_m.*"
    study.write_text(re.sub(tables, lambda found: re.sub("(?m)^# ", "", found[0]), text), "utf-8")
    result = pipeplan.run(study, {"brief": True})
    assert "burst" in {work.action for work in result.works}
    assert result.years[0].indicators["carbon"] > 0
    assert {each.indicator for each in result.targets} == {"backlog_km", "breaks"}


@pytest.mark.slow
@needs_shared
def test_kitcheners_first_plan_could_be_defended():
    folder = SHARED / "studies/kitchener"
    study, _ = pipeplan.new_study(
        "renewal", "out", pipes=folder / "mains.csv", breaks=folder / "breaks.csv"
    )
    result = pipeplan.run(study)
    assert result.status in ("optimal", "feasible")
    assert all(0.9 - 1e-9 <= year.spend / year.budget <= 1 + 1e-9 for year in result.years)
    past = {"hindsight_since": 2013, "money.budget": 5e6, "brief": True}
    avoided = {each.name: each.breaks_avoided for each in pipeplan.run(study, past).hindsight}
    assert avoided["plan"] >= max(1.8 * avoided["oldest-first"], avoided["past-breaks"])
    rates = [year.indicators["renewal_rate"] for year in result.years]
    assert 0.4 <= sum(rates) / 50 <= 2
    assert all(sum(rates[decade : decade + 10]) > 0 for decade in range(0, 50, 10))
    with (folder / "mains.csv").open(encoding="utf-8-sig") as file:
        longest = max(csv.DictReader(file), key=lambda row: float(row["Shape__Length"]))
    assert any("dear" in each and longest["WATMAINID"] in each for each in result.warnings)


def test_the_budget_pays_for_a_street_that_falls_due_at_once():
    """It is dug once, so its mains cannot be spread over the years before they are due."""
    laid = datetime.date.today().year - 95
    rows = [f"P{n},{laid},CI,150,100,High Street" for n in range(5)]
    rows += [f"Q{n},2015,PVC,150,100,Lane {n // 2}" for n in range(20)]
    header = "id,installed,material,diameter_mm,length_m,street"
    Path("mains.csv").write_text("\n".join([header, *rows]))
    study, _ = pipeplan.new_study("renewal", "out", pipes=Path("mains.csv"))
    assert not pipeplan.run(study, {"brief": True, "optimizer.first_feasible": True}).violations
