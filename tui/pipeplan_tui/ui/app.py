"""The application: its project, its global keys, and how it starts."""

import gc
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from textual.app import App, SystemCommand
from textual.binding import Binding
from textual.screen import Screen

import pipeplan
from pipeplan_tui.ui.navigation import Navigation
from pipeplan_tui.ui.screens.base import BaseScreen, Navigator
from pipeplan_tui.ui.screens.dialogs import Choice
from pipeplan_tui.ui.screens.help import HelpScreen
from pipeplan_tui.ui.screens.home import HomeScreen


class PipeplanApp(App[None]):
    TITLE = "pipeplan"
    CSS_PATH = "app.tcss"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]
    BINDINGS = [
        Binding("question_mark,f1", "help", "Help", key_display="F1"),
        Binding("ctrl+t", "light", "Light or dark", show=False),
        Binding("ctrl+q", "quit", "Quit", show=False, priority=True),
    ]

    def __init__(self, project: str, study: Path | None = None) -> None:
        super().__init__()
        self.project, self._study = project, study
        self.navigator: Navigator = Navigation()
        self.animation_level = "none"

    def on_mount(self) -> None:
        self.push_screen(HomeScreen(self._study))

    def store(self, *, create: bool = False) -> pipeplan.Store:
        return pipeplan.open_project(self.project, create=create)

    async def run_action(self, *args: Any, **keywords: Any) -> bool:
        screen = self.screen
        try:
            return await super().run_action(*args, **keywords)
        except Exception as error:
            from pipeplan_tui.ui.screens.run_screen import RunScreen, failure_of

            if not isinstance(screen, RunScreen):
                raise
            screen.complain(pipeplan.RunError(failure_of(screen, error)))
            return True

    def action_help(self) -> None:
        if isinstance(self.screen, BaseScreen):
            self.push_screen(HelpScreen(self.screen))

    def action_light(self) -> None:
        self.theme = "textual-light" if self.current_theme.dark else "textual-dark"

    async def action_quit(self) -> None:
        if at_stake := [
            said
            for screen in self.screen_stack
            if isinstance(screen, BaseScreen) and (said := screen.at_stake())
        ]:
            question = Choice(f"{at_stake[0]} Quit all the same?", {"stay": "Stay", "quit": "Quit"})
            self.push_screen(question, lambda answer: self.exit() if answer == "quit" else None)
        else:
            self.exit()

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for node, binding, enabled, _ in screen.active_bindings.values():
            if enabled and binding.tooltip:
                yield SystemCommand(
                    binding.description,
                    binding.tooltip,
                    partial(self.run_action, binding.action, node),
                )
        yield SystemCommand("Help", "The keys of this screen", self.action_help)
        yield SystemCommand("Light or dark", "Change the colours", self.action_light)
        yield SystemCommand("Quit", "Leave pipeplan", self.action_quit)


def start(project: str, study: Path | None) -> None:
    if study is not None:
        study = study / "study.toml" if study.is_dir() else study
        pipeplan.Context().read_bytes(str(study))  # a missing file is told before the screen opens
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise pipeplan.InputError(
            pipeplan.Fault("the UI needs a terminal", "In a script, use `pipeplan run`.")
        )
    sys.setswitchinterval(0.001)  # so that a thread at work gives way to the keys sooner
    gc.set_threshold(20_000)  # a full collection takes as long as a key may, so make them rare
    app = PipeplanApp(project, study)
    app.run()
    sys.exit(app.return_code)
