"""Small questions, and the help."""

import inspect
from collections.abc import Mapping
from typing import Any

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen, Screen
from textual.widgets import Button, Input, OptionList, Static
from textual.widgets.option_list import Option

from pipeplan_tui.terminal import plain

_EVERYWHERE = {
    "Back": "Esc",
    "To the next part of the screen": "Tab",
    "Find any command by name": "Ctrl+P",
    "Light or dark": "Ctrl+T",
    "Quit": "Ctrl+Q",
}


def paragraphs(text: str, style: str = "") -> Text:
    return Text("\n").join(plain(line, style) for line in text.split("\n"))


class Dialog(ModalScreen[str | None]):
    BINDINGS = [Binding("escape", "dismiss", "Cancel")]

    def __init__(self, question: str) -> None:
        super().__init__()
        self._question = question

    def compose(self) -> ComposeResult:
        with Vertical():
            with VerticalScroll(can_focus=False):
                yield Static(paragraphs(self._question))
            yield from self.answers()

    def answers(self) -> ComposeResult:
        raise NotImplementedError


class Choice(Dialog):
    BINDINGS = [Binding("left", "app.focus_previous"), Binding("right", "app.focus_next")]

    def __init__(self, question: str, options: Mapping[str, str]) -> None:
        super().__init__(question)
        self._options = options

    def answers(self) -> ComposeResult:
        yield Horizontal(
            *(Button(label, id=key, compact=True) for key, label in self._options.items()),
            classes="buttons",
        )

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.dismiss(event.button.id)


class Pick(Choice):
    def answers(self) -> ComposeResult:
        yield OptionList(
            *(Option(plain(label), key) for key, label in self._options.items()), compact=True
        )

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(event.option.id)


class Prompt(Dialog):
    def __init__(self, question: str, suggested: str = "") -> None:
        super().__init__(question)
        self._suggested = suggested

    def answers(self) -> ComposeResult:
        yield Input(self._suggested, compact=True)
        yield Static("Enter to go on, Esc to cancel", classes="hint")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.dismiss(event.value.strip() or None)


class Help(ModalScreen[None]):
    BINDINGS = [Binding("escape,question_mark,enter", "dismiss", "Close")]

    def __init__(self, page: Screen[Any]) -> None:
        super().__init__()
        self._page = page

    def compose(self) -> ComposeResult:
        keys, own = Table.grid(padding=(0, 2)), {}
        for node in (self._page, *self._page.query("RowTable, MapView")):
            for binding in type(node).BINDINGS:
                if isinstance(binding, Binding) and binding.tooltip:
                    own[binding.tooltip] = binding.key_display or binding.key.partition(",")[0]
        for what, key in (own | _EVERYWHERE).items():
            keys.add_row(Text(key, "bold"), what)
        with VerticalScroll():
            yield Static(
                plain(" ".join((inspect.getdoc(self._page) or "").split())), classes="lead"
            )
            yield Static(keys)
