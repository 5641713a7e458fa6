"""Another budget or target, estimated at once beside a stored plan."""

import json
from functools import partial
from pathlib import Path

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container
from textual.widgets import Static

from pipeplan import StoredRun, View
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.run_wording import cause_of
from pipeplan_tui.ui.models.estimate_process import EstimateProcess
from pipeplan_tui.ui.models.jobs import run_job
from pipeplan_tui.ui.models.lever_positions import LeverPositions
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.widgets.chart import ChartView

_LEVERS_IN_SIGHT, _CHARTS = 4, 3


class WhatIfScreen(BaseScreen):
    """Up and down choose the budget or a target; left and right change it. What you see is an
    estimate, from groups of like pipes: it digs no street as a whole, and checks no pressure.
    Enter makes the real plan, and stores it as a run."""

    AUTO_FOCUS = None
    DEFAULT_CSS = """
    WhatIfScreen > Static { padding: 0 1; }
    WhatIfScreen #levers { background: $panel; text-wrap: nowrap; text-overflow: ellipsis; }
    WhatIfScreen #state { color: $text-warning; }
    WhatIfScreen #missed { display: none; max-height: 4; background: $error-muted; }
    WhatIfScreen #charts { layout: horizontal; height: 1fr; padding-left: 1; }
    WhatIfScreen ChartView { width: 1fr; height: 100%; margin-right: 1; }
    WhatIfScreen.-wide #figures { margin: 1 0; }
    WhatIfScreen.stale #charts, WhatIfScreen.stale #figures { opacity: 50%; }
    WhatIfScreen.stale #missed { opacity: 50%; }
    """
    BINDINGS = [
        Binding("up", "choose(-1)", "Choose", key_display="↑↓", tooltip="Choose a limit"),
        Binding("down", "choose(1)", show=False),
        Binding("left", "move(-1)", "Change", key_display="←→", tooltip="Lower it, or raise it"),
        Binding("right", "move(1)", show=False),
        Binding(
            "shift+left",
            "move(-5)",
            "Five steps",
            key_display="Shift+←→",
            show=False,
            tooltip="The same, five steps at a time",
        ),
        Binding("shift+right", "move(5)", show=False),
        Binding("space", "switch", "On or off", tooltip="Lift this limit, or set it"),
        Binding("0", "reset", "Reset", tooltip="Put every limit back as the run has it"),
        Binding("enter", "plan", "Plan it", tooltip="Plan with these limits, and store the run"),
    ]

    def __init__(self, stored: StoredRun) -> None:
        self._number, self._provenance = stored.result.run or 0, stored.provenance
        super().__init__(f"What if? Beside run {self._number}: {stored.result.title}")
        self._positions = LeverPositions(stored.levers())
        self._answers: dict[str, View] = {}  # by the overrides, as JSON
        self._keys: dict[int, Text] = {}  # by chart
        self._is_busy = False

    def body(self) -> ComposeResult:
        yield from (Static(id=name) for name in ("levers", "state", "missed", "figures"))
        with Container(id="charts"):
            yield from (ChartView(take_key=partial(self._note_key, n)) for n in range(_CHARTS))
        yield Static(id="key")

    def on_mount(self) -> None:
        self._process = EstimateProcess(self.host.project, self._number)
        self._changed()

    def on_unmount(self) -> None:
        self._process.close()

    def action_choose(self, by: int) -> None:
        self._positions.choose(by)
        self._show_levers()

    def action_move(self, by: int) -> None:
        self._positions.move(by)
        self._changed()

    def action_switch(self) -> None:
        self._positions.switch()
        self._changed()

    def action_reset(self) -> None:
        self._positions.reset()
        self._changed()

    def action_plan(self) -> None:
        if not (moved := self._positions.overrides()):
            self.tell(f"These are run {self._number}'s own limits. Change one first.")
            return
        kept = {key: each for key, each in self._provenance.overrides.items() if key not in moved}
        job = run_job(self.host.project, Path(self._provenance.study), kept | moved)
        self.navigator.start_job(self, job, against=self._number)

    def _changed(self) -> None:
        """One question is out at a time, so keys that come meanwhile skip to the newest."""
        self._show_levers()
        overrides = self._positions.overrides()
        if view := self._answers.get(asked := json.dumps(overrides)):
            self._show(view)
            return
        self.add_class("stale")
        self._say("state", "Estimating…" if self._answers else "Reading the study…")
        if not self._is_busy:
            self._is_busy = True
            work = partial(self._process.estimate, overrides)
            self.in_background(work, partial(self._answered, asked), partial(self._failed, asked))

    def _answered(self, asked: str, view: View) -> None:
        self._is_busy, self._answers[asked] = False, view
        self._changed()

    def _failed(self, asked: str, error: Exception) -> None:
        self._is_busy = False
        if asked == json.dumps(self._positions.overrides()):
            self._say("state", f"No estimate: {cause_of(error)}")
        else:
            self._changed()

    def _say(self, where: str, text: str | Text | Table) -> None:
        self.query_one(f"#{where}", Static).update(plain(text) if isinstance(text, str) else text)

    def _note_key(self, chart: int, key: Text) -> None:
        self._keys[chart] = key
        self.call_later(self._say, "key", max(self._keys.values(), key=len))

    def _show_levers(self) -> None:
        at, lines = self._positions, []
        width = max(len(lever.label) for lever in at.levers)
        for number, (new, old) in enumerate(zip(at.now(), at.stored(), strict=True)):
            label, chosen = at.levers[number].label.ljust(width), number == at.chosen
            value = plain(f"◂ {new[0]} ▸", "bold reverse") if chosen else plain(f"  {new[0]}  ")
            was = plain(f"  run {self._number}: {old[0]}" if new != old else "", "dim")
            lines.append(Text.assemble(plain(label, "bold" if chosen else ""), " ", value, was))
        first = max(at.chosen + 1 - _LEVERS_IN_SIGHT, 0)
        if more := len(lines[first + _LEVERS_IN_SIGHT :]):
            lines[first + _LEVERS_IN_SIGHT - 1].append(f"  ↓ {more} more", "dim")
        self._say("levers", Text("\n").join(lines[first : first + _LEVERS_IN_SIGHT]))

    def _show(self, view: View) -> None:
        self.remove_class("stale")
        self._say("state", view.headline)
        missed = (Text.assemble(plain(f"{a}. ", "bold"), plain(b)) for a, b in view.facts)
        self._say("missed", Text("\n").join(missed))
        self.query_one("#missed").display = bool(view.facts)
        table = Table(box=None, pad_edge=False)
        table.add_column()
        for label, _, _ in view.tiles:
            table.add_column(plain(label), justify="right")
        table.add_row("Estimate", *(plain(new) for _, new, _ in view.tiles), style="bold")
        table.add_row(f"Run {self._number}", *(plain(old) for _, _, old in view.tiles))
        self._say("figures", table)
        for number, panel in enumerate(self.query(ChartView)):
            panel.chart = view.charts[number] if number < len(view.charts) else None
            panel.display = panel.chart is not None
            panel.redraw()
