"""The help: a screen's docstring, and its keys."""

import inspect
from typing import Any

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import ModalScreen, Screen
from textual.widgets import Static

from pipeplan_tui.text.plain_text import plain

_EVERYWHERE = {
    "Back": "Esc",
    "To the next part of the screen": "Tab",
    "Find any command by name": "Ctrl+P",
    "Light or dark": "Ctrl+T",
    "Quit": "Ctrl+Q",
}


class HelpScreen(ModalScreen[None]):
    BINDINGS = [Binding("escape,question_mark,enter", "dismiss", "Close")]

    def __init__(self, screen: Screen[Any]) -> None:
        super().__init__()
        self._screen = screen

    def compose(self) -> ComposeResult:
        keys, own = Table.grid(padding=(0, 2)), {}
        for node in (self._screen, *self._screen.query("RowTable, MapView")):
            is_a_plugins = not type(node).__module__.startswith("pipeplan_tui.")
            for each in type(node).BINDINGS:
                binding = each if isinstance(each, Binding) else Binding(*each)
                if said := binding.tooltip or (binding.description if is_a_plugins else ""):
                    own[said] = binding.key_display or binding.key.partition(",")[0]
        for what, key in (own | _EVERYWHERE).items():
            keys.add_row(Text(key, "bold"), plain(what))
        with VerticalScroll():
            yield Static(
                plain(" ".join((inspect.getdoc(self._screen) or "").split())), classes="lead"
            )
            yield Static(keys)
