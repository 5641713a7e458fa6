"""Next year's study, from a run on the screen."""

from pathlib import Path

import pipeplan
from support import write_study
from ui_driver import journey, opened


@journey
async def test_a_key_on_a_run_writes_next_years_study():
    pipeplan.run(write_study(brief=True), project="pipeplan.db")
    Path("done.csv").write_text("pipe\nP4\n")
    async with opened() as user:
        user.app.navigator.show_result(user.app.screen, 1)
        await user.sees("Summary")
        await user.press("y", until="Pick the files")
        await user.fill("done", "done.csv")
        await user.press("ctrl+n", until=r"Unplanned +1 pipe, 0.40 km: P4")
        await user.press("escape", until="study.toml")
    assert Path("next-year/retired.csv").is_file()
