"""The first step of a new study: its kind, its folder and the user's files."""

from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Button, Static

import pipeplan
from pipeplan import Context, Fault, InputError
from pipeplan_tui.text.typed_values import existing_file, parse_path
from pipeplan_tui.ui.models.form_fields import Field
from pipeplan_tui.ui.models.study_file import StudyFile
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.widgets.form_entry import FormEntry

_STEP = "Step 1. Pick your files, or leave them blank for sample data."
_FILES = {
    "pipes": "Your register of mains: CSV, xlsx or a GIS layer.",
    "breaks": "Your break records, if you have any.",
    "network": "Your EPANET model, if you have one. It lets pressure be checked.",
}
_PRICES = "Your prices, if you have them: diameter_mm, replace_per_m, repair_per_break."
_PRICE_FILE = ("costs", "file", "file")


class NewStudyScreen(BaseScreen):
    """Your files are copied into the new study's folder. With none, it starts from sample data."""

    AUTO_FOCUS = "Input"
    BINDINGS = [
        Binding("ctrl+n", "next", "Next", tooltip="Make the study, and go on to its columns")
    ]

    def __init__(self) -> None:
        super().__init__("New study")
        self._values: dict[str, str | None] = {}
        self._busy = False

    def body(self) -> ComposeResult:
        kinds = tuple(pipeplan.Registry().of_kind("study"))
        with Horizontal(id="guide"):
            yield Static(_STEP)
            yield Button("Next", compact=True, variant="primary")
        with VerticalScroll(id="form", can_focus=False):
            yield from (
                FormEntry(Field((role,), "file", said), None) for role, said in _FILES.items()
            )
            yield FormEntry(Field(("prices",), "file", _PRICES), None)
            yield FormEntry(
                Field(
                    ("kind",),
                    "choice",
                    "A renewal plan, a break forecast, a design or a canal.",
                    "renewal",
                    kinds,
                ),
                None,
            )
            yield FormEntry(
                Field(("folder",), "text", "Where the study is kept.", "my-study"), None
            )

    def on_form_entry_changed(self, event: FormEntry.Changed) -> None:
        self._values[event.field.key[0]] = event.value
        for entry in self.query(FormEntry):
            if entry.field == event.field and entry.field.form == "file":
                try:
                    entry.complain(existing_file(event.value) if event.value else "")
                except ValueError as error:
                    entry.complain(str(error))

    def on_button_pressed(self) -> None:
        self.action_next()

    def action_next(self) -> None:
        if self._busy:
            return
        kind = self._values.get("kind") or "renewal"
        folder = self._values.get("folder") or "my-study"
        files = {role: parse_path(text) for role in _FILES if (text := self._values.get(role))}
        prices = parse_path(text) if (text := self._values.get("prices")) else None
        self._set_busy(True)

        def failed(error: Exception) -> None:
            self._set_busy(False)
            self.complain(error)

        self.in_background(
            lambda: _write(kind, parse_path(folder), files, prices),
            lambda made: self.navigator.edit_study(self, made, guided=True, instead=True),
            failed,
        )

    def _set_busy(self, busy: bool) -> None:
        self._busy = self.query_one(Button).disabled = busy
        self.query_one("#guide Static", Static).update("Reading your files..." if busy else _STEP)


def _write(kind: str, folder: Path, files: dict[str, Path], prices: Path | None) -> Path:
    data = b""
    if prices:  # first, so that a slip leaves no folder behind
        data = Context().read_bytes(str(prices))
        if kind != "renewal":
            raise InputError(Fault(f"a {kind} study takes no such prices", "Leave Prices blank."))
    study = pipeplan.new_study(kind, folder, on_inventory=None, **files)[0]
    if prices:
        copy = folder / prices.name
        if not copy.exists():
            pipeplan.write_whole(copy, data)
        file = StudyFile(study)
        file.name_file(
            _PRICE_FILE, copy.name if copy.read_bytes() == data else str(prices.resolve())
        )
        file.save()
    return study
