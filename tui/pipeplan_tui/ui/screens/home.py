"""The first screen: the project's studies and runs."""

import os
import tomllib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.widgets import Button, Static

import pipeplan
from pipeplan import Column, Result, RunSummary
from pipeplan._kit.status import STATUS_WORDS
from pipeplan_tui.text.run_wording import overrides_in_words
from pipeplan_tui.text.typed_values import existing_file, parse_path
from pipeplan_tui.ui.models import answers
from pipeplan_tui.ui.models.jobs import Job, funding_job, least_budget_job, run_job
from pipeplan_tui.ui.models.table_rows import Row, TableRows
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.screens.compare_runs import compare_with
from pipeplan_tui.ui.screens.dialogs import Pick
from pipeplan_tui.ui.screens.look_back import look_back
from pipeplan_tui.ui.screens.score_programme import score_programme
from pipeplan_tui.ui.widgets.row_table import RowTable

_DEPTH, _MOST_FOLDERS = 3, 2000
_ON_A_STUDY = ("run", "edit", "check", "least_budget", "funding", "score", "hindsight", "compare")
_STUDIES = Column.text("title", "Study"), Column.text("kind", "Kind"), Column.text("file", "File")
_RUNS = (
    Column(key="run", heading="Run", style="whole"),
    Column(key="status", heading="Status", words=STATUS_WORDS),
    Column.number("cost", "Cost"),
    Column.text("title", "Study"),
    Column.text("when", "Started"),
)


class HomeScreen(BaseScreen):
    """A study is a question and its files. Each run of it is kept, with copies of those files."""

    AUTO_FOCUS = "#studies"
    BINDINGS = [
        Binding("escape", "back", show=False),
        Binding("r", "run", "Run", tooltip="Run the study, or the run's study again"),
        Binding("e", "edit", "Edit", tooltip="Change the study's settings"),
        Binding("k", "check", "Check", tooltip="List every problem in the study's files"),
        Binding("n", "new", "New", tooltip="Start a study from your own files"),
        Binding("d", "demo", "Demo", tooltip="Plan for a made-up town"),
        Binding("f", "funding", "Funding", tooltip="Plan the funding options for a board"),
        Binding(
            "m", "least_budget", "Least budget", tooltip="Find the least that meets the limits"
        ),
        Binding("g", "score", "Score", tooltip="Price your own programme with this study"),
        Binding("v", "hindsight", "Hindsight", tooltip="Try this way of planning on your past"),
        Binding("c", "compare", "Compare", tooltip="Set the run beside another"),
        Binding("h", "solve", "Solve a model", tooltip="Give an EPANET model's heads and flows"),
        Binding("i", "plugins", "Plugins", tooltip="List every installed component"),
        Binding("q", "app.quit", "Quit"),
    ]

    def __init__(self, study: Path | None) -> None:
        super().__init__("pipeplan: which main to renew, in which year")
        self._given, self._opened, self._is_empty = study, False, True

    def body(self) -> ComposeResult:
        with Vertical(id="welcome"):
            yield Static("There are no studies or runs here yet.", classes="lead")
            yield Button(
                "Try the demo: a 50-year plan for a made-up town", id="demo", variant="primary"
            )
            yield Button("Start a study from your own files", id="new")
        for name in ("studies", "runs"):
            table = RowTable(name)
            table.border_title = name.title()
            table.border_subtitle = "Enter edits, r runs" if name == "studies" else "Enter opens"
            yield table

    def on_screen_resume(self) -> None:
        self.in_background(self._read, self._show, self._unreadable)

    def _unreadable(self, error: Exception) -> None:
        self._show((self._studies([]), []))
        self.notify(str(error), severity="error", markup=False, timeout=30)

    def _read(self) -> tuple[list[Row], list[Row]]:
        runs = []
        if "://" in self.host.project or Path(self.host.project).exists():
            with self.host.store() as store:
                runs = store.runs()[::-1]
        return self._studies([Path(run.study) for run in runs]), [_run_row(run) for run in runs]

    def _studies(self, known: list[Path]) -> list[Row]:
        rows, here = [], Path.cwd()
        for path in dict.fromkeys(
            each.resolve() for each in (*filter(None, [self._given]), *known, *_toml_files())
        ):
            with suppress(pipeplan.InputError):
                text, data = pipeplan.Context().read_text(pipeplan.File(file=str(path))), {}
                with suppress(tomllib.TOMLDecodeError):
                    data = tomllib.loads(text)
                if "kind" in data or (not data and "kind" in text):
                    file = path.relative_to(here) if path.is_relative_to(here) else path
                    rows.append(_study_row(file, data))
        return rows

    def _show(self, found: tuple[list[Row], list[Row]]) -> None:
        for table, columns, rows in zip(
            self.query(RowTable), (_STUDIES, _RUNS), found, strict=True
        ):
            table.fill(TableRows(columns, rows))
            table.display = any(found)
        self._is_empty = self.query_one("#welcome").display = not any(found)
        self.refresh_bindings()
        if not any(found) or not isinstance(self.focused, RowTable):
            self.query_one("#studies" if any(found) else "#demo").focus()
        if self._given and not self._opened:
            self._opened = True
            self.navigator.edit_study(self, self._given)
        elif any(found):  # load the plugins now, so that the first key need not wait for them
            self.in_background(pipeplan.Registry, lambda _: None)

    def _row(self) -> Row | None:
        return self.focused.row if isinstance(self.focused, RowTable) else None

    def action_back(self) -> None:
        return

    def action_run(self) -> None:
        if row := self._row():
            self._start(run_job, Path(row["study"]), row.get("overrides", {}))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in _ON_A_STUDY or not self._is_empty

    def _if_able(self, ability: str, then: Callable[[Path, dict[str, Any]], object]) -> None:
        """Go on with the row's study and overrides, if its kind has that ability."""
        row = self._row()

        def able_kinds() -> list[str]:
            kinds = pipeplan.Registry().of_kind("study")
            return [name for name, kind in kinds.items() if kind._can(ability)]

        def found(able: list[str]) -> None:
            if row and row["kind"] in able:
                then(Path(row["study"]), row.get("overrides", {}))
            else:
                self.tell(f"Choose a {' or '.join(able)} study, or one of its runs, first.")

        self.in_background(able_kinds, found)  # which may have to load the plugins

    def _start(self, job: Callable[..., Job], study: Path, overrides: dict[str, Any]) -> None:
        self.navigator.start_job(self, job(self.host.project, study, overrides))

    def action_score(self) -> None:
        self._if_able("score", partial(score_programme, self))

    def action_hindsight(self) -> None:
        self._if_able("hindsight", partial(look_back, self))

    def action_funding(self) -> None:
        self._if_able("funding_table", partial(self._start, funding_job))

    def action_least_budget(self) -> None:
        self._if_able("least_value", partial(self._start, least_budget_job))

    def action_check(self) -> None:
        if row := self._row():
            self.navigator.check_study(self, Path(row["study"]))

    def action_solve(self) -> None:
        def solve(file: Path, solver: str | None) -> None:
            if solver:
                self.in_background(lambda: answers.steady_state(file, solver), self._show_answer)

        def named(text: str) -> None:
            known = sorted(pipeplan.Registry().of_kind("solver"), key=lambda name: name != "epanet")
            question = Pick("With which solver?", {name: name for name in known})
            self.app.push_screen(question, partial(solve, parse_path(text)))

        self.ask("Solve which EPANET model? Name its .inp file.", "", named, existing_file)

    def action_plugins(self) -> None:
        self.in_background(answers.plugins, self._show_answer)

    def _show_answer(self, answer: Result) -> None:
        self.navigator.show_result(self, answer)

    def action_edit(self) -> None:
        if row := self._row():
            self.navigator.edit_study(self, Path(row["study"]))

    def action_new(self) -> None:
        self.navigator.new_study(self)

    def action_demo(self) -> None:
        self.in_background(
            lambda: pipeplan.write_example("town", "pipeplan-demo"),
            lambda study: self._start(run_job, study, {}),
        )

    def action_compare(self) -> None:
        if row := self.query_one("#runs", RowTable).row:
            compare_with(self, row["run"], row["kind"])

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "demo":
            self.action_demo()
        else:
            self.action_new()

    def on_row_table_chosen(self, event: RowTable.Chosen) -> None:
        if "run" in event.row:
            self.navigator.show_result(self, event.row["run"])
        else:
            self.action_edit()


def _run_row(run: RunSummary) -> Row:
    title = ": ".join(filter(None, [overrides_in_words(run.overrides), run.title]))
    if any("is a draft" in each for each in run.warnings):
        title = f"DRAFT {title}"
    return dict(run) | {"when": f"{run.started.astimezone():%Y-%m-%d %H:%M}", "title": title}


def _study_row(file: Path, keys: dict[str, Any]) -> Row:
    title, kind = str(keys.get("title", file.stem)), str(keys.get("kind", "?"))
    if keys.get("draft") is True:
        title = f"DRAFT {title}"
    return {"title": title, "kind": kind, "file": file.as_posix(), "study": str(file)}


def _toml_files() -> Iterator[Path]:
    for _, (folder, inside, names) in zip(range(_MOST_FOLDERS), os.walk("."), strict=False):
        deep = len(Path(folder).parts) >= _DEPTH
        inside[:] = [] if deep else sorted(name for name in inside if not name.startswith("."))
        yield from (Path(folder, name) for name in sorted(names) if name.endswith(".toml"))
