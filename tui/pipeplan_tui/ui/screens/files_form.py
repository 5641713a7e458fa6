"""A form that asks for some files, and writes a study from them."""

from collections.abc import Callable, Iterable
from pathlib import Path

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Button, Static

from pipeplan_tui.text.typed_values import parse_path
from pipeplan_tui.ui.models.form_fields import Field
from pipeplan_tui.ui.screens.base import Answer, BaseScreen
from pipeplan_tui.ui.widgets.form_entry import FormEntry


class FilesForm(BaseScreen):
    AUTO_FOCUS = "Input"

    def __init__(self, heading: str, step: str, fields: Iterable[Field], folder: str) -> None:
        super().__init__(heading)
        self._step, self._usual_folder = step, folder
        self._fields = [*fields, Field(("folder",), "text", "Where the study is kept.", folder)]
        self.values: dict[str, str | None] = {}

    def body(self) -> ComposeResult:
        with Horizontal(id="guide"):
            yield Static(self._step)
            yield Button("Next", compact=True, variant="primary")
        with VerticalScroll(id="form", can_focus=False):
            yield from (FormEntry(field, None) for field in self._fields)

    def on_form_entry_changed(self, event: FormEntry.Changed) -> None:
        self.values[event.field.key[0]] = event.value

    async def on_button_pressed(self) -> None:
        await self.run_action("next")

    def write_study(
        self, write: Callable[[Path, dict[str, Path]], Answer], then: Callable[[Answer], object]
    ) -> None:
        """`write` is given the folder, and the files by role."""
        if self.query_one(Button).disabled:
            return
        folder = parse_path(self.values.get("folder") or self._usual_folder)
        roles = [field.key[0] for field in self._fields if field.form == "file"]
        files = {role: parse_path(text) for role in roles if (text := self.values.get(role))}

        def failed(error: Exception) -> None:
            self._set_busy(False)
            self.complain(error)

        self._set_busy(True)
        self.in_background(lambda: write(folder, files), then, failed)

    def _set_busy(self, busy: bool) -> None:
        self.query_one(Button).disabled = busy
        said = "Reading your files..." if busy else self._step
        self.query_one("#guide Static", Static).update(said)
