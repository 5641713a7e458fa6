from pathlib import Path

from support import PIPES, write_quick_town, write_study
from ui_driver import journey, opened, stored


@journey
async def test_demo_run_explain_pin_replan_compare_export():
    async with opened(size=(160, 48)) as user:
        await user.sees("Try the demo")
        study = write_quick_town("pipeplan-demo")
        study.write_text(study.read_text() + "[optimizer]\nmax_evaluations = 3\n")
        await user.press("enter", until="Run 1: Millbrook")
        pipe = stored(1).works[0]["pipe"]
        await user.press("slash", *pipe, "enter", until="1 rows")
        await user.press("enter", until="Why: ")
        await user.press("l", "l", "left_square_bracket", until="Lowest pressure, m, 2055")
        await user.press("p", until="in which year")
        await user.answer("2035", f"re-plan with: {pipe} in 2035")
        await user.press("r", until="Run 1 against run 2")
        assert [work["year"] for work in stored(2).works if work["pipe"] == pipe] == [2035]
        await user.press("escape", until="Run 2: ")
        await user.press("c", until="Compare run 2 with")
        await user.press("enter", until="Run 1 against run 2")
        await user.press("escape", "e", until="Write which file")
        await user.press("enter", until="In which units")
        await user.press("enter", until="Wrote run-2.html")
    assert "Millbrook" in Path("run-2.html").read_text("utf-8")


@journey
async def test_a_new_study_from_the_users_files_then_bar_budget_and_sweep():
    Path("mains.csv").write_text(
        PIPES.replace("id,", "Asset ID,").replace("1985", "").replace("P2", "[red]종로"), "utf-8"
    )
    async with opened() as user:
        await user.sees("no studies")
        await user.press("n", until="Step 1")
        await user.fill("pipes", "mains.csv")
        await user.press("ctrl+n", until="ID +Asset ID")
        await user.sees("P1 +1960")
        await user.press("enter", until="Step 3.*Which years")
        await user.press("ctrl+n", until="Step 4(.|\n)*Discount rate")
        await user.press("ctrl+n", until="Step 5(.|\n)*Replace")
        await user.fill("costs.replace_per_m", "100 = 50, 150 = 60")
        for step in (6, 7, 8):
            await user.press("ctrl+n", until=f"Step {step}")
        await user.press("ctrl+n", until="1 pipe with no installation date")
        await user.sees(r"read as 4 pipes, 2.6 km(.|\n)*CI +cast iron +2 +1.6")
        user.app.screen.query_one("#guide Button").focus()
        await user.press("enter", until="Run 1: ")
        await user.press("3", "slash", *"red", "enter", until="rows")
        for _ in range(4):
            if "[red]종로" not in user.screen():
                await user.press("t")
        await user.sees(r"\[red\]종로")
        await user.press("x", until="in which years")
        await user.press("enter", "b", until="budget for each year")
        await user.answer("900,000", "Run 1 against run 2")
        assert stored(2).overrides["money.budget"] == 900_000
        assert {work.capital_cost / work.length_m for work in stored(1).works} <= {50, 60}
        assert stored(2).overrides["controls.barred"] == {"[red]종로": True}
        await user.press("escape", "s", until="each of these")
        await user.answer("money.budget = 0, 1e6", "Cost against budget")


@journey
async def test_a_programme_is_scored_from_the_first_screen():
    write_study({"own.csv": "pipe,year\nP4,2031\nP1,2038\n"})
    async with opened(size=(160, 48)) as user:
        await user.sees("study.toml")
        await user.press("g", until="Score which programme")
        await user.answer("own.csv until 2035", "For the same money")
    assert [(work["pipe"], work["year"]) for work in stored(1).works] == [("P4", 2031)]
