"""The base of other packages' screens, and how one is opened."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from textual.app import ComposeResult
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Static

from pipeplan import Chart, Column, RunError, StoredRun
from pipeplan_tui.add_ons import AddOn, what_and_where
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.ui.models.table_rows import TableRows
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.screens.dialogs import Pick
from pipeplan_tui.ui.widgets.chart import ChartView
from pipeplan_tui.ui.widgets.row_table import RowTable


class _Table(RowTable):
    def __init__(self, rows: TableRows) -> None:
        super().__init__()
        self._given = rows

    def on_mount(self) -> None:
        self.fill(self._given)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "choose"  # its rows open nothing


class RunScreen(BaseScreen):
    """A Textual screen about one stored run. A subclass's docstring is its help, under F1.

    It gets the heading, the draft banner, Esc, and hints for its own `BINDINGS`.
    """

    DEFAULT_CSS = """
    RunScreen > .said { padding: 0 1; }
    RunScreen > ChartView, RunScreen > RowTable { height: 1fr; width: 100%; }
    """

    stored: StoredRun
    """The run that it was opened from."""

    def __init__(self, stored: StoredRun, name: str) -> None:
        super().__init__(f"{name}: run {stored.result.run}, {stored.result.title}")
        self.stored = stored

    def content(self) -> Iterable[Widget]:
        """Yield its widgets, from the top: those of the next three methods, or any of Textual's."""
        raise NotImplementedError

    def text(self, words: str) -> Widget:
        """A paragraph. No markup in it is obeyed, so it may hold users' text."""
        return Static(plain(words), classes="said")

    def chart(self, chart: Chart) -> Widget:
        """Charts and tables share the height that is left."""
        return ChartView(chart)

    def table(self, columns: Sequence[Column], rows: Iterable[Mapping[str, Any]]) -> Widget:
        """Each row has a value for each column's key. The user can sort it."""
        return _Table(TableRows(columns, [dict(row) for row in rows]))

    def body(self) -> ComposeResult:
        try:
            yield from self.content()
        except Exception as error:
            yield self.text(failure_of(self, error))

    async def _dispatch_message(self, message: Message) -> None:
        # Textual would end the application, and with it any study that is being edited.
        try:
            await super()._dispatch_message(message)
        except Exception as error:
            self.complain(RunError(failure_of(self, error)))


def failure_of(screen: RunScreen, error: Exception) -> str:
    return f"This plugin's screen failed: {what_and_where(error, type(screen).__module__)}"


def open_add_on(origin: BaseScreen, stored: StoredRun, screens: Sequence[AddOn]) -> None:
    def opened(add_on: AddOn, screen: Any) -> None:
        try:
            if not (isinstance(screen, type) and issubclass(screen, RunScreen)):
                raise TypeError("it must be a subclass of pipeplan_tui.plugin.RunScreen")
            origin.app.push_screen(screen(stored, add_on.name))
        except Exception as error:
            origin.complain(RunError(add_on.failure(error)))

    def chosen(name: str | None) -> None:
        if add_on := next((each for each in screens if each.name == name), None):
            origin.in_background(add_on.load, lambda screen: opened(add_on, screen))

    if len(screens) == 1:
        chosen(screens[0].name)
    else:
        labels = {each.name: f"{each.name}: {each.summary}" for each in screens}
        origin.app.push_screen(Pick("Which plugin's screen?", labels), chosen)
