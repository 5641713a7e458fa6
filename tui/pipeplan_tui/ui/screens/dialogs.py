"""Small questions: a choice of buttons, a pick from a list, or a line of text."""

from collections.abc import Mapping

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Button, Input, OptionList, Static
from textual.widgets.option_list import Option

from pipeplan_tui.text.plain_text import paragraphs, plain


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
