"""The UI in a real terminal, and the report in Chromium, on a plan for 15,000 pipes.

A key's time runs from writing it to the terminal until what it should show has come back.
"""

import fcntl
import os
import pty
import re
import select
import shutil
import struct
import subprocess
import sys
import tempfile
import termios
import time
from contextlib import contextmanager
from pathlib import Path

from measure import PIPEPLAN, SHARED, heading, row
from playwright.sync_api import sync_playwright

import pipeplan

BARE_APP = """
from textual.app import App
from textual.widgets import Static
class Bare(App):
    def compose(self):
        yield Static("feasible")
Bare().run()
"""
DOTS, LEGEND = "[\u2801-\u28ff]", r"━ .*\([\d,]+\)"  # of a chart; below a map
KEYS = (
    ("charts", "2", DOTS),
    ("tables", "3", "rows"),
    ("next table", "t", "rows"),
    ("next table", "t", "rows"),
    ("next table", "t", "rows"),
    ("sort", "o", "▲"),
    ("sort", "o", "▲"),
    ("reverse", "O", "▼"),
    ("page", "\x1b[6~", ">"),
    ("end", "\x1b[F", ">"),
    ("search", "/", "."),
    ("search", "1", "rows"),
    ("search", "2", "rows"),
    ("search", "\r", "."),
    ("open a pipe", "\r", LEGEND),
    *[("zoom, pan, layer or year", key, LEGEND) for key in (*"0++", "\x1b[C", *"-l[l[[ld0")] * 3,
    ("risk", "5", "top right"),
    ("summary", "1", "Proven gap"),
    ("help", "?", "Pin the pipe"),
)


@contextmanager
def terminal(command, folder):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 48, 160, 0, 0))
    env = os.environ | {"TERM": "xterm-256color"}
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    process = subprocess.Popen(command, cwd=folder, env=env, **ends)

    def press(key, until):
        start, seen = time.perf_counter(), b""
        os.write(ours, key.encode())
        while not re.search(until, re.sub(r"\x1b\[[^a-zA-Z]*.", "", seen.decode(errors="ignore"))):
            assert select.select([ours], [], [], 20)[0], f"{key!r} did not show {until!r}"
            seen += os.read(ours, 1 << 16)
        took = time.perf_counter() - start
        while select.select([ours], [], [], 0.25)[0]:
            os.read(ours, 1 << 16)
        return took

    try:
        yield press
    finally:
        process.kill()
        process.wait()


def first_screen(command, folder):
    with terminal(command, folder) as press:
        return press("", "feasible")  # the run is listed


def ui(folder):
    ours, peer = (
        min(first_screen(command, folder) for _ in range(3))
        for command in ([*PIPEPLAN, "ui"], [sys.executable, "-c", BARE_APP])
    )
    heading("What", "ms", "÷ a bare Textual app's start")
    times = {"first screen": ours}
    with terminal([*PIPEPLAN, "ui"], folder) as press:
        press("", "feasible")
        press("\t", ".")
        times["loading the run, in the background"] = press("\r", "Proven gap")
        for what, key, until in KEYS:
            times[what] = max(times.get(what, 0), press(key, until))
    for what, seconds in times.items():
        row(what, f"{seconds * 1000:.0f}", f"{seconds / peer:.2f}")


def report(folder):
    with pipeplan.open_project(folder) as store:
        pipeplan.export(store, 1, page := folder / "report.html")
    (blank := folder / "blank.html").write_text("<p>Nothing</p>")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))

        def load(path):
            with chromium.new_page() as tab:
                start = time.perf_counter()
                tab.goto(path.as_uri())
                tab.screenshot()
                return time.perf_counter() - start

        ours, peer = (min(load(path) for _ in range(3)) for path in (page, blank))
    heading("Report MB", "To open and paint, s", "÷ a blank page")
    row(f"{page.stat().st_size / 1e6:.1f}", f"{ours:.2f}", f"{ours / peer:.1f}")


if __name__ == "__main__" and SHARED.is_dir():
    with tempfile.TemporaryDirectory() as scratch:
        pipeplan.run(SHARED / "studies/renewal-bwsn2/study.toml", project=scratch, isolate=True)
        ui(Path(scratch))
        report(Path(scratch))
