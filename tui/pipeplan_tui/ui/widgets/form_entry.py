"""One field of a form: its label and entry, with its help and its error beneath."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.widgets import Button, Input, Select, Static

from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.typed_values import format_value, parse_value
from pipeplan_tui.ui.models.form_fields import Field

_UNSET = object()


class FormEntry(Vertical):
    @dataclass
    class Changed(Message):
        field: Field
        value: Any
        settled: bool  # the form's shape may now change

    def __init__(
        self, field: Field, value: Any, headers: Sequence[str] = (), folder: Path = Path()
    ) -> None:
        super().__init__()
        self.field, self._value, self._headers, self._folder = field, value, headers, folder
        self._text = (
            ", ".join(map(str, value))
            if field.form == "texts" and isinstance(value, list)
            else ""
            if field.form == "add"
            else format_value(value)
        )

    def compose(self) -> ComposeResult:
        field = self.field
        with Horizontal():
            yield Static(plain(field.label), classes="label")
            if options := self._options():
                yield Select(
                    [(plain(label), value) for label, value in options],
                    allow_blank=False,
                    value=self._selected(),
                    compact=True,
                )
            else:
                default = format_value(field.default)
                yield Input(
                    self._text, placeholder=f"{default} by default" if default else "", compact=True
                )
            if field.form == "file":
                yield Button("Browse", compact=True)
        yield Static(classes="error")
        if field.help:
            yield Static(plain(field.help.replace("`", "")), classes="hint")

    def _selected(self) -> Any:
        if self.field.form == "switch":
            return self._value is not None
        return (
            _UNSET
            if self._value is None
            else self._value
            if isinstance(self._value, str | bool)
            else str(self._value)
        )

    def _options(self) -> list[tuple[str, Any]]:
        field = self.field
        words: dict[Any, str] = {True: "yes", False: "no", None: "none"}
        if field.form == "switch":
            return [("on", True), ("off", False)]
        if field.form not in ("choice", "column"):
            return []
        same = field.key[-1] in self._headers
        unset = (
            f"{words.get(field.default, field.default)}, by default"
            if field.form == "choice"
            else f"{field.key[-1]}, by its name"
            if same
            else "not used"
        )
        values = dict.fromkeys([*field.options, *self._headers, self._selected()])
        return [
            (unset, _UNSET),
            *((words.get(each, str(each)), each) for each in values if each is not _UNSET),
        ]

    def complain(self, message: str) -> None:
        error = self.query_one(".error", Static)
        error.update(plain(f"! {message}"))
        error.display = bool(message)

    def on_select_changed(self, event: Select.Changed) -> None:
        if event.value != self._selected():
            switched: Any = {} if event.value else None
            self._value = (
                switched
                if self.field.form == "switch"
                else None
                if event.value is _UNSET
                else event.value
            )
            self.post_message(self.Changed(self.field, self._value, self.field.form != "column"))

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.value != self._text and self.field.form != "add":
            self._text, text = event.value, event.value.strip()
            self.post_message(
                self.Changed(
                    self.field, parse_value(text, self.field.form) if text else None, False
                )
            )

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if self.field.form in ("add", "file") and event.value.strip():
            self.post_message(self.Changed(self.field, event.value.strip(), True))
        self.screen.focus_next()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        from pipeplan_tui.ui.widgets.file_picker import FilePicker

        def picked(path: Path | None) -> None:
            if path:
                folder = self._folder.resolve()
                self._text = (
                    path.relative_to(folder) if path.is_relative_to(folder) else path
                ).as_posix()
                self.query_one(Input).value = self._text
                self.post_message(self.Changed(self.field, self._text, True))

        event.stop()
        self.app.push_screen(FilePicker(self._folder.resolve()), picked)
