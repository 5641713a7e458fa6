"""What every full screen shares."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar, cast

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Static

from pipeplan import InputError, RunError
from pipeplan_tui.terminal import plain
from pipeplan_tui.ui.dialogs import Choice
from pipeplan_tui.ui.hints import KeyHints

if TYPE_CHECKING:
    from pipeplan_tui.ui.app import PipeplanApp

Answer = TypeVar("Answer")


def cause_of(error: Exception) -> str:
    return (
        str(error)
        if isinstance(error, InputError | RunError)
        else f"{type(error).__name__}: {error}"
    )


class Page(Screen[None]):
    """A subclass's docstring is its help."""

    BINDINGS = [Binding("escape", "back", "Back", tooltip="To the screen before")]

    def __init__(self, heading: str) -> None:
        super().__init__()
        self._heading = heading

    @property
    def host(self) -> "PipeplanApp":
        return cast("PipeplanApp", self.app)

    def compose(self) -> ComposeResult:
        yield Static(plain(self._heading), id="heading")
        yield from self.body()
        yield KeyHints()

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def set_heading(self, text: str) -> None:
        self.query_one("#heading", Static).update(plain(text))

    def at_stake(self) -> str:
        """What leaving now would lose."""
        return ""

    def action_back(self) -> None:
        if said := self.at_stake():
            question = Choice(f"{said} Leave all the same?", {"stay": "Stay", "leave": "Leave"})
            self.app.push_screen(question, self._leave)
        else:
            self.app.pop_screen()

    def _leave(self, answer: str | None) -> None:
        if answer == "leave":
            self.app.pop_screen()

    def tell(self, message: str) -> None:
        self.notify(plain(message).plain, markup=False)

    def complain(self, error: Exception) -> None:
        self.app.push_screen(Choice(cause_of(error), {"ok": "OK"}))

    def later(
        self,
        work: Callable[[], Answer],
        then: Callable[[Answer], Any],
        failed: Callable[[Exception], Any] | None = None,
    ) -> None:
        """Do slow work in a thread, and then go on here if this screen is still open."""

        def run() -> None:
            try:
                step = partial(then, work())
            except Exception as error:
                step = partial(failed or self.complain, error)
            self.call_later(step)

        self.run_worker(run, thread=True)
