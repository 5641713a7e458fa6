"""Writes ui.png: the demo's plan in the UI, drawn by Chromium."""

import asyncio
import re
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from playwright.sync_api import sync_playwright

import pipeplan
from pipeplan_tui.ui.app import PipeplanApp

TARGET = Path(__file__).resolve().with_name("ui.png")


async def screen():
    app = PipeplanApp("pipeplan.db")
    async with app.run_test(size=(132, 36)) as pilot:
        for key in ("tab", "enter", "3", "enter", "0"):
            await app.workers.wait_for_complete()
            await pilot.pause(1)
            await pilot.press(key)
        await pilot.pause(3)
        return app.export_screenshot(title="pipeplan ui")


with tempfile.TemporaryDirectory() as folder, chdir(folder):
    pipeplan.run(pipeplan.write_example("town", "."), project="pipeplan.db")
    svg = re.sub(r"@font-face \{.*?\}", "", asyncio.run(screen()), flags=re.DOTALL)
with sync_playwright() as playwright:
    page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
    page.set_content(f'<body style="margin: 0">{svg.replace("Fira Code", "DejaVu Sans Mono")}')
    page.locator("svg").screenshot(path=TARGET, omit_background=True)
