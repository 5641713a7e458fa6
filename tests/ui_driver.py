"""Drives the UI as a user does: by keys, and by what is on the screen."""

import asyncio
import os
import re
import time
from contextlib import asynccontextmanager, nullcontext
from functools import wraps
from pathlib import Path

from textual.events import Paste
from textual.widgets import Input

import pipeplan
from pipeplan_tui.ui.app import PipeplanApp
from pipeplan_tui.ui.widgets.form_entry import FormEntry
from support import no_child


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    def screen(self):
        return "\n".join(
            strip.text.rstrip() for strip in self.app.screen._compositor.render_strips()
        )

    async def sees(self, text):
        deadline = time.monotonic() + 60
        while not re.search(text, self.screen()):
            assert time.monotonic() < deadline, f"no {text!r} in\n{self.screen()}"
            await asyncio.sleep(0.05)
        await self.pilot.pause()

    async def press(self, *keys, until=""):
        await self.pilot.press(*keys)
        await self.sees(until)

    async def answer(self, text, until):
        self.app.screen.query_one(Input).value = text
        await self.press("enter", until=until)

    def _input(self, key):
        entries = self.app.screen.query(FormEntry)
        return next(each for each in entries if ".".join(each.field.key) == key).query_one(Input)

    async def fill(self, key, text):
        self._input(key).value = text
        await self.pilot.pause()

    async def paste(self, key, text, until):
        self._input(key).focus()
        await self.pilot.pause()
        self.app.post_message(Paste(text))
        await self.sees(until)

    async def section(self, name, until):
        sections = self.app.screen.query_one("#sections")
        sections.highlighted = sections.get_option_index(name)
        await self.sees(until)

    async def matches(self, path):
        """Set UPDATE_SNAPSHOTS=1 to accept a change."""
        if os.environ.get("UPDATE_SNAPSHOTS"):
            await asyncio.sleep(0.7)
            path.write_text(self._masked(), "utf-8")
        for _ in range(100):
            if self._masked() != path.read_text("utf-8"):
                await asyncio.sleep(0.05)
        assert self._masked() == path.read_text("utf-8")

    def _masked(self):
        return re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d", "YYYY-MM-DD hh:mm", self.screen()) + "\n"


@asynccontextmanager
async def opened(study=None, size=(80, 24), *, child=False):
    """With `child`, each run and check has a process of its own, as it does for a user."""
    app = PipeplanApp("pipeplan.db", study and Path(study))
    with nullcontext() if child else no_child():
        async with app.run_test(size=size, notifications=True) as pilot:
            yield User(pilot)


def journey(test):
    return wraps(test)(lambda *a, **k: asyncio.run(test(*a, **k)))


def stored(run):
    with pipeplan.open_project("pipeplan.db") as store:
        return store.result(run)
