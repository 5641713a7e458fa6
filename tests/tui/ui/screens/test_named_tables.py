"""Interventions, prices, indicators and targets that a study names itself, in the editor."""

import tomllib
from pathlib import Path

import pytest
from textual.widgets import Input, Select

import pipeplan
from pipeplan_tui.ui.models.study_file import StudyFile
from pipeplan_tui.ui.widgets.form_entry import FormEntry
from support import PIPES
from ui_driver import journey, opened

STUDY = """\
kind = "renewal"
pipes = "pipes.csv"

[horizon]
start = 2030
end = 2039

[money]
currency = "EUR"
discount_rate = 0.04

[costs]
replace_per_m = { 100 = 100, 200 = 200 }
repair_per_break = { 100 = 4000, 200 = 6000 }

[interventions.replace]
life = 80  # the maker's figure

[breakage]
model = "exponential"
rate_per_km = 0.02
growth = 0.04
"""
NAMED = """
[interventions.protect]
effective_age = "same"
life = 25

[service_life]
years = { CI = 100, default = 90 }

[indicators.carbon]
per_m = { replace = { 100 = 0.05, 200 = 0.1 } }

[targets.carbon]
max = { 2035 = 90 }
"""
PRICED = STUDY.replace("[costs]\n", "[costs]\nprotect_per_m = { 100 = 40, 200 = 50 }\n")


def written(text):
    Path("pipes.csv").write_text(PIPES)
    Path("study.toml").write_text(text)
    return Path("study.toml")


def entry(user, key):
    return next(e for e in user.app.screen.query(FormEntry) if ".".join(e.field.key) == key)


async def add(user, section, name, until):
    await user.section(section, "")
    while not any(e.field.key == (section, "") for e in user.app.screen.query(FormEntry)):
        await user.pilot.pause()
    box = entry(user, f"{section}.").query_one(Input)
    box.value = name
    box.focus()
    await user.press("enter", until=until)


@pytest.mark.slow
@journey
async def test_a_planner_adds_an_intervention_its_price_an_indicator_and_a_target():
    study = written(STUDY)
    async with opened(study) as user:
        await user.sees("Ready to run")
        await add(user, "interventions", "burst", until="Burst renews")
        entry(user, "interventions.burst.renews").query_one(Select).value = True
        await user.sees("no price")
        await user.fill("interventions.burst.life", "75")
        await add(user, "costs", "burst", until=r"Burst \(a metre\)")
        await user.press(*"100=80")
        await add(user, "indicators", "carbon", until="Carbon model +quantity, by default")
        await user.fill("indicators.carbon.per_m", "burst = 0.03")
        await user.section("targets", "ivi(.|\n)*carbon")
        await add(user, "targets", "carbon", until="Carbon max")
        await user.fill("targets.carbon.max", "2035 = 20")
        await user.sees("Ready to run")
        await user.press("ctrl+s", until="(saved)")
    saved = tomllib.loads(study.read_text())
    assert saved["interventions"] == {
        "replace": {"life": 80},
        "burst": {"renews": True, "life": 75},
    }
    assert saved["costs"]["burst_per_m"] == {"100": 80}
    assert saved["indicators"] == {"carbon": {"per_m": {"burst": 0.03}}}
    assert saved["targets"] == {"carbon": {"max": {"2035": 20}}}
    assert "# the maker's figure" in study.read_text()


@journey
async def test_a_planner_removes_them():
    study = written(PRICED + NAMED)
    async with opened(study) as user:
        await user.sees("Ready to run")
        for section, name, shown in [
            ("targets", "carbon", "Carbon max +2035 = 90"),
            ("indicators", "carbon", "replace = { 100 = 0.05"),
            ("interventions", "protect", "Replace applies to"),
        ]:
            await user.section(section, shown)
            entry(user, f"{section}.{name}").query_one(Select).value = False
            await user.sees("Type a name")
            assert name.title() not in user.screen()
        await user.section("costs", "Damage per break")
        await user.fill("costs.protect_per_m", "")
        await user.sees("Ready to run")
        await user.press("ctrl+s", until="(saved)")
    saved = {key: value for key, value in tomllib.loads(study.read_text()).items() if value}
    assert saved.pop("service_life") and saved == tomllib.loads(STUDY)


def test_every_key_of_a_whole_life_study_has_a_field():
    study = written(PRICED.replace("end = 2039", "end = 2039\nwhole_life = true") + NAMED)
    pipeplan.check(study)
    keys = {".".join(field.key) for field in StudyFile(study).fields()}
    assert keys >= {
        "horizon.whole_life",
        "service_life.years",
        "projects.years",
        "costs.protect_per_m",
        "interventions.protect.effective_age",
        "indicators.carbon.per_m",
        "targets.carbon.max",
    }


def test_an_indicator_named_for_an_installed_one_gets_that_ones_form():
    fields = StudyFile(written(STUDY + "[indicators.mean_age]\n")).fields()
    own = [field for field in fields if field.key[:2] == ("indicators", "mean_age")]
    assert [(field.form, field.default) for field in own] == [
        ("switch", None),
        ("choice", "mean_age"),
    ]
