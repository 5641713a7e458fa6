"""One field of a form: its label and entry, with its help and its error beneath."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.widgets import Button, Input, Select, Static

from pipeplan.wording import count
from pipeplan_tui.text.pasted_rows import cells_of, read_rows
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.typed_values import format_value, parse_value, reading_of
from pipeplan_tui.ui.models.form_fields import Field
from pipeplan_tui.ui.widgets.paste_input import PasteInput

_UNSET = object()
_TO_PASTE: dict[str | None, str] = {
    "cells": " Or paste rows of name, {}.",
    "years": " Or paste rows of name, first year, last year.",
}
_MOST_CELLS = 40  # characters, beside a header


class FormEntry(Vertical):
    @dataclass
    class Changed(Message):
        field: Field
        value: Any
        settled: bool  # the form's shape may now change
        said: str = ""  # of the rows that were pasted

    def __init__(
        self,
        field: Field,
        value: Any,
        headers: Mapping[str, list[str]] | None = None,
        folder: Path = Path(),
    ) -> None:
        """`headers` are a table's, with the first cells of each."""
        super().__init__()
        self.field, self._value, self._headers, self._folder = field, value, headers or {}, folder
        self._text = "" if field.form == "add" else self._shown(value)

    def _shown(self, value: Any) -> str:
        is_list = self.field.form == "texts" and isinstance(value, list)
        return ", ".join(map(str, value)) if is_list else format_value(value)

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
                yield PasteInput(
                    self._text, placeholder=f"{default} by default" if default else "", compact=True
                )
            if field.form == "file":
                yield Button("Browse", compact=True)
        yield Static(classes="error")
        yield Static(classes="reading")
        if field.help:
            to_paste = _TO_PASTE.get(field.rows, "").format(", ".join(field.cells))
            yield Static(plain(field.help.replace("`", "") + to_paste), classes="hint")

    def _selected(self) -> Any:
        if self.field.form == "switch":
            return self._value is not None
        if self._value is None:
            return _UNSET
        return self._value if isinstance(self._value, str | bool) else str(self._value)

    def _options(self) -> list[tuple[str, Any]]:
        field = self.field
        words: dict[Any, str] = {True: "yes", False: "no", None: "none"}
        if field.form == "switch":
            return [("on", True), ("off", False)]
        if field.form not in ("choice", "column"):
            return []
        if field.form == "choice":
            unset = f"{words.get(field.default, field.default)}, by default"
        else:
            name = field.key[-1]
            unset = f"{name}, by its name" if name in self._headers else "not used"
        values = dict.fromkeys([*field.options, *self._headers, self._selected()])
        values.pop(_UNSET, None)
        options = [(words.get(each, self._with_cells(str(each))), each) for each in values]
        return [(unset, _UNSET), *options]

    def _with_cells(self, header: str) -> str:
        cells = ", ".join(filter(None, self._headers.get(header, ())))
        if len(cells) > _MOST_CELLS:
            cells = f"{cells[:_MOST_CELLS]}…"
        return f"{header}  ({cells})" if cells else header

    def say(self, message: str) -> None:
        """What was made of the entry."""
        reading = self.query_one(".reading", Static)
        reading.update(plain(message))
        reading.display = bool(message)

    def complain(self, message: str) -> None:
        error = self.query_one(".error", Static)
        error.update(plain(f"! {message}"))
        error.display = bool(message)

    def on_select_changed(self, event: Select.Changed) -> None:
        if event.value != self._selected():
            if self.field.form == "switch":
                self._value = {} if event.value else None
            else:
                self._value = None if event.value is _UNSET else event.value
            self.post_message(self.Changed(self.field, self._value, self.field.form != "column"))

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.value != self._text and self.field.form != "add":
            self._text, text = event.value, event.value.strip()
            value = parse_value(text, self.field.form, self._value) if text else None
            reading = reading_of(text, value)
            self.say(f"= {reading}" if reading else "")
            self.post_message(self.Changed(self.field, value, False))

    def on_paste_input_rows(self, event: PasteInput.Rows) -> None:
        try:
            self._take_rows(event.text)
        except ValueError as error:
            self.complain(str(error))

    def _take_rows(self, text: str) -> None:
        field = self.field
        value: Any
        if field.rows is None:
            raise ValueError("Nothing was pasted: this takes one value, not rows.")
        now = parse_value(self._text.strip(), field.form, self._value) if self._text else None
        if field.rows == "list":
            cells = [cell for row in cells_of(text) for cell in row if cell]
            kept = now if field.form == "texts" and now else []
            is_text = field.form == "texts"
            value = [*kept, *(parse_value(cell, "text" if is_text else "value") for cell in cells)]
            said = f"Took {count(len(cells), 'value')}."
        else:
            pasted = read_rows(text, field.cells, field.rows == "years")
            # Decisions on pipes add up; a table of prices takes the old one's place.
            old = now if field.rows != "value" and isinstance(now, dict) else {}
            value, said = old | pasted.values, pasted.said
        if field.form != "add":
            self._text = self.query_one(Input).value = self._shown(value)
        self.post_message(self.Changed(field, value, field.form == "add", said))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        adds_a_table = self.field.cells and self.field.form == "add"
        if adds_a_table and any(row[1:] for row in cells_of(event.value)):
            self.on_paste_input_rows(PasteInput.Rows(event.value))  # a name with its values
            return
        if self.field.form in ("add", "file") and event.value.strip():
            self.post_message(self.Changed(self.field, event.value.strip(), True))
        self.screen.focus_next("Input, Select, #guide Button")

    def on_button_pressed(self, event: Button.Pressed) -> None:
        from pipeplan_tui.ui.widgets.file_picker import FilePicker

        def picked(path: Path | None) -> None:
            if path:
                folder = self._folder.resolve()
                shown = path.relative_to(folder) if path.is_relative_to(folder) else path
                self._text = shown.as_posix()
                self.query_one(Input).value = self._text
                self.post_message(self.Changed(self.field, self._text, True))

        event.stop()
        self.app.push_screen(FilePicker(self._folder.resolve()), picked)
