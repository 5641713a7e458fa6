"""Picking a file with Browse."""

from pathlib import Path

import pytest
from textual.widgets import Button

from support import write_study
from ui_driver import journey, opened


@pytest.mark.slow
@journey
async def test_to_open_a_geodatabases_folder_is_to_pick_it():
    Path("water.gdb").mkdir()
    async with opened(write_study()) as user:
        await user.sees("Editing")
        await user.section("pipes", until="Browse")
        next(b for b in user.app.screen.query(Button) if b.label == "Browse").press()
        await user.sees("water.gdb")
        await user.press("down", "enter", until=r"File +water\.gdb +Browse")
