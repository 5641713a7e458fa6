"""Writes ui.png and report.png: the demo's plan in the UI, and its report's first page."""

import asyncio
import re
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path

from playwright.sync_api import sync_playwright

import pipeplan
from pipeplan_tui.ui.app import PipeplanApp

DOCS = Path(__file__).resolve().parent


async def screen():
    app = PipeplanApp("pipeplan.db")
    async with app.run_test(size=(132, 36)) as pilot:
        for key in ("tab", "enter", "3", "enter", "0"):
            await app.workers.wait_for_complete()
            await pilot.pause(1)
            await pilot.press(key)
        await pilot.pause(3)
        return app.export_screenshot(title="pipeplan ui")


with tempfile.TemporaryDirectory() as folder, chdir(folder), sync_playwright() as playwright:
    study = pipeplan.write_example("town", ".")
    run = pipeplan.run(study, project="pipeplan.db").run
    with ThreadPoolExecutor(1) as apart:  # Playwright has this thread's event loop
        svg = apart.submit(asyncio.run, screen()).result()
    svg = re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
    page.set_content(f'<body style="margin: 0">{svg.replace("Fira Code", "DejaVu Sans Mono")}')
    page.locator("svg").screenshot(path=DOCS / "ui.png", omit_background=True)

    pipeplan.funding(study, project="pipeplan.db")
    with pipeplan.open_project("pipeplan.db") as store:
        pipeplan.export(store, run, "report.html")
    page.set_viewport_size({"width": 800, "height": 1000})
    page.emulate_media(media="print")
    page.goto(Path("report.html").resolve().as_uri())
    page.add_style_tag(content="body { padding: 20px }")
    top = page.get_by_role("heading", name="The network today").bounding_box()["y"]
    first_page = {"x": 0, "y": 0, "width": 800, "height": top - 8}
    page.screenshot(path=DOCS / "report.png", clip=first_page, full_page=True)
