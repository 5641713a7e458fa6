"""Small questions: a choice of buttons, a pick from a list, or a line of text."""

import re
from collections.abc import Callable, Mapping

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Button, Input, OptionList, Static
from textual.widgets.option_list import Option

from pipeplan_tui.text.plain_text import paragraphs, plain
from pipeplan_tui.ui.widgets.paste_input import PasteInput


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
    """`read` says what an entry is taken to mean, or refuses it with a `ValueError`."""

    def __init__(
        self, question: str, suggested: str = "", read: Callable[[str], str] = lambda text: ""
    ) -> None:
        super().__init__(question)
        self._suggested, self._read = suggested, read

    def answers(self) -> ComposeResult:
        yield PasteInput(self._suggested, compact=True)
        yield Static(id="reading")
        yield Static("Enter to go on, Esc to cancel", classes="hint")

    def _is_good(self, text: str) -> bool:
        try:
            said, good = self._read(text.strip()) if text.strip() else "", True
        except ValueError as error:
            said, good = f"! {error}", False
        reading = self.query_one("#reading", Static)
        reading.update(plain(said))
        reading.set_class(not good, "error")
        return good

    def on_input_changed(self, event: Input.Changed) -> None:
        self._is_good(event.value)

    def on_paste_input_rows(self, event: PasteInput.Rows) -> None:
        entry = self.query_one(Input)
        cells = (cell.strip() for cell in re.split(r"[\t\n]", event.text))
        entry.replace(", ".join(filter(None, cells)), *entry.selection)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if self._is_good(event.value):
            self.dismiss(event.value.strip() or None)
