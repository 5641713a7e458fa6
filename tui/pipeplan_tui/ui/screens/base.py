"""What every full screen shares, and how it asks for another screen without importing it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Static

from pipeplan import Result, Store, StoredRun
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.run_wording import cause_of
from pipeplan_tui.ui.models.jobs import Job
from pipeplan_tui.ui.screens.dialogs import Choice, Prompt
from pipeplan_tui.ui.widgets.key_hints import KeyHints

Answer = TypeVar("Answer")
_DRAFT = "DRAFT: some figures are placeholders. Put in your own, then set Draft to no."


class Navigator(Protocol):
    """With `instead`, the new screen takes the place of `origin`. With `against`, what changed
    since that run is shown on top of the result."""

    def new_study(self, origin: "BaseScreen") -> None: ...

    def edit_study(
        self, origin: "BaseScreen", study: Path, *, guided: bool = False, instead: bool = False
    ) -> None: ...

    def check_study(self, origin: "BaseScreen", study: Path) -> None:
        """Its forms, open at what was found in its files."""

    def show_update(self, origin: "BaseScreen", answer: Result) -> None:
        """What `update` found, on top of the study that it wrote, in place of `origin`."""

    def what_if(self, origin: "BaseScreen", stored: StoredRun) -> None: ...

    def start_job(self, origin: "BaseScreen", job: Job, *, against: int | None = None) -> None: ...

    def show_result(
        self,
        origin: "BaseScreen",
        run: int | Result,
        *,
        instead: bool = False,
        against: int | None = None,
    ) -> None:
        """A stored run, or an answer that is not stored."""

    def show_comparison(self, origin: "BaseScreen", first: int, second: int) -> None: ...


class Host(Protocol):
    """What a screen needs of the app."""

    project: str
    navigator: Navigator

    def store(self, *, create: bool = False) -> Store: ...


class BaseScreen(Screen[None]):
    """A subclass's docstring is its help."""

    BINDINGS = [Binding("escape", "back", "Back", tooltip="To the screen before")]

    def __init__(self, heading: str) -> None:
        super().__init__()
        self._heading = heading
        self.draft: bool | None = None  # by default, as on the screen that it is opened from

    @property
    def host(self) -> Host:
        return cast(Host, self.app)

    @property
    def navigator(self) -> Navigator:
        return self.host.navigator

    def compose(self) -> ComposeResult:
        if self.draft is None:
            below = [each for each in self.app.screen_stack if isinstance(each, BaseScreen)]
            self.draft = next((each.draft for each in below[::-1] if each is not self), False)
        banner = Static(_DRAFT, id="draft")
        banner.display = bool(self.draft)
        yield banner
        yield Static(plain(self._heading), id="heading")
        yield from self.body()
        yield KeyHints()

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def set_heading(self, text: str) -> None:
        self.query_one("#heading", Static).update(plain(text))

    def set_draft(self, draft: bool) -> None:
        self.draft = self.query_one("#draft").display = draft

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

    def tell(self, message: str, seconds: float | None = None) -> None:
        self.notify(plain(message).plain, markup=False, timeout=seconds)

    def ask(
        self,
        question: str,
        suggested: object,
        then: Callable[[str], object],
        read: Callable[[str], str] = lambda text: "",
    ) -> None:
        prompt = Prompt(question, str(suggested), read)

        def answered(text: str | None) -> None:
            if text:
                then(text)

        self.app.push_screen(prompt, answered)

    def ask_year(
        self, question: str, suggested: int, years: list[int], then: Callable[[int], object]
    ) -> None:
        def read(text: str) -> str:
            if text not in map(str, years):
                raise ValueError(f"Give a year from {years[0]} to {years[-1]}.")
            return ""

        self.ask(question, suggested, lambda text: then(int(text)), read)

    def complain(self, error: Exception) -> None:
        self.app.push_screen(Choice(cause_of(error), {"ok": "OK"}))

    def in_background(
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
