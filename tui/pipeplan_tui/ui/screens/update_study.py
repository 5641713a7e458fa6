"""Next year's study: asks for the newer files, and says what became of the plan."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Button, Static

import pipeplan
from pipeplan import Result
from pipeplan_tui.text.typed_values import parse_path
from pipeplan_tui.ui.models.form_fields import Field
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.widgets.form_entry import FormEntry

_STEP = "Pick the files that are newer than the run's. Leave the others blank."
_FILES = {
    "pipes": "Today's register. Works done are recognised from its changes.",
    "breaks": "Today's break records, with the earlier years.",
    "done": "Works that the register does not show: pipe, and optionally year, action and cost.",
    "network": "Today's EPANET model.",
}
_FOLDER = "next-year"


class UpdateScreen(BaseScreen):
    """Writes next year's study from this run's own files and your newer ones. You then see what was
    done and what slipped; Esc from there leads to the new study."""

    AUTO_FOCUS = "Input"
    BINDINGS = [Binding("ctrl+n", "next", "Next", tooltip="Write next year's study")]

    def __init__(self, run: int) -> None:
        super().__init__(f"Next year's study, from run {run}")
        self._run, self._values = run, dict[str, str | None]()

    def body(self) -> ComposeResult:
        with Horizontal(id="guide"):
            yield Static(_STEP)
            yield Button("Next", compact=True, variant="primary")
        with VerticalScroll(id="form", can_focus=False):
            for role, said in _FILES.items():
                yield FormEntry(Field((role,), "file", said), None)
            yield FormEntry(Field(("folder",), "text", "Where the study is kept.", _FOLDER), None)

    def on_form_entry_changed(self, event: FormEntry.Changed) -> None:
        self._values[event.field.key[0]] = event.value

    def on_button_pressed(self) -> None:
        self.action_next()

    def action_next(self) -> None:
        if self.query_one(Button).disabled:
            return
        folder = parse_path(self._values.get("folder") or _FOLDER)
        files = {role: parse_path(text) for role in _FILES if (text := self._values.get(role))}
        self._set_busy(True)

        def write() -> Result:
            with self.host.store() as store:
                return pipeplan.update(store, self._run, folder, start=None, **files)

        def failed(error: Exception) -> None:
            self._set_busy(False)
            self.complain(error)

        self.in_background(write, lambda answer: self.navigator.show_update(self, answer), failed)

    def _set_busy(self, busy: bool) -> None:
        self.query_one(Button).disabled = busy
        self.query_one("#guide Static", Static).update("Reading your files..." if busy else _STEP)
