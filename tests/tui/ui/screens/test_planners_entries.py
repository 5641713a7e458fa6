import tomllib
from pathlib import Path

import pytest

import pipeplan
from support import PIPES, write_study
from ui_driver import journey, opened, stored


@journey
async def test_pasted_rows_and_amounts_are_saved_and_a_fault_does_not_wait(monkeypatch):
    monkeypatch.setattr(pipeplan, "check", _never_answers)
    study = Path(write_study(draft=True))
    async with opened(study) as user:
        await user.sees(r"\A DRAFT")
        await user.section("money", "Discount rate")
        await user.fill("money.budget", "lots")
        await user.sees("! 'lots' is not allowed")
        await user.fill("money.budget", "$4.5M")
        await user.sees("= 4,500,000")
        await user.section("controls", "Add committed")
        rows = "\r".join(f"{21130 + n}\t{2031 + n % 3}" for n in range(200))
        await user.paste("controls.committed.", rows, "Took 200 rows")
        await user.paste("controls.committed", "P1\t2030\nP2\t2030", "Took 2 rows")
        await user.paste("controls.barred", "P3\t2030\t2031\nP4", "P3 = ")
        await user.press("ctrl+s", until=r"\(saved\)")
    saved = tomllib.loads(study.read_text())
    assert saved["money"]["budget"] == 4_500_000
    committed = saved["controls"]["committed"]
    assert len(committed) == 202 and committed["21329"] == {"year": 2032}
    assert saved["controls"]["barred"] == {"P3": [2030, 2031], "P4": True}


def _never_answers(*args, cancel, **keywords):
    cancel.wait(60)
    raise KeyboardInterrupt


@pytest.mark.slow
@journey
async def test_a_price_file_takes_the_place_of_the_placeholders():
    Path("mains.csv").write_text(PIPES)
    for name in ("costs.csv", "other.csv"):
        Path(name).write_text("diameter_mm,replace_per_m,repair_per_break\n100,50,9000\n")
    async with opened() as user:
        await user.sees("no studies")
        await user.press("n", until="Step 1")
        await user.fill("pipes", "mains.csv")
        await user.fill("prices", "costs.csv")
        await user.press("ctrl+n", until="Ready to run")
        costs = tomllib.loads(Path("my-study/study.toml").read_text())["costs"]
        assert "replace_per_m" not in costs and costs["file"] == {"file": "costs.csv"}
        await user.section("costs", "costs.csv")
        await user.fill("costs.file.file", "other.csv")  # beside the user, not the study
        await user.press("ctrl+r", until="Run 1: ")
    assert {round(work.capital_cost / work.length_m) for work in stored(1).works} == {50}


@pytest.mark.slow
@journey
async def test_bars_in_years_are_marked_and_each_answer_is_exported():
    study = write_study(draft=True, targets={"max_breaks_per_year": {"2031": 100}})
    first = pipeplan.run(study, {"costs.damage_per_break": 2e5}, project="pipeplan.db")
    pipe, year = first.works[0].pipe, first.works[0].year
    async with opened() as user:
        await user.sees("DRAFT")
        await user.press("tab", "enter", until=r"\A DRAFT(.|\n)*f Funding(.|\n)*e Export")
        await user.press("3", "x", until="in which years")
        await user.answer("1990", "The plan runs from")
        await user.answer(f"{year}-{year + 1}", f">barred {year}-{year + 1} .*{pipe}")
        await user.press("r", until=r"\A DRAFT.*\n Run 1 against run 2")
        assert stored(2).overrides["controls.barred"] == {pipe: [year, year + 1]}
        assert all(work.year > year + 1 for work in stored(2).works if work.pipe == pipe)
        await user.press("e", until="Write which file")
        await user.press("enter", until="Wrote runs-1-and-2.html")
        await user.press("escape", "3", until=f"barred {year}-{year + 1}")
        await user.press("f", until=r"\A DRAFT.*\n Funding")
        await user.press("e", until="Write which file")
        await user.answer("options.csv", "Wrote options.csv")
        await user.press("escape", "m", until="least level budget found")
    assert "Run 1 against run 2" in Path("runs-1-and-2.html").read_text("utf-8")
    # With no budget and no service lives, the options are what pays and what holds breaks.
    assert len(Path("options.csv").read_text("utf-8").splitlines()) == 3
