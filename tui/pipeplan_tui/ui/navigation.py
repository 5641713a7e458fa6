"""Opens each screen. Screens ask for one another through this, so none imports another."""

from pathlib import Path

from textual.screen import Screen

import pipeplan
from pipeplan import Result, Store
from pipeplan_tui.ui.models.guide import QUALITY
from pipeplan_tui.ui.models.jobs import Job
from pipeplan_tui.ui.models.prepared_result import PreparedResult
from pipeplan_tui.ui.models.study_file import StudyFile
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.screens.new_study import NewStudyScreen
from pipeplan_tui.ui.screens.result import ResultScreen
from pipeplan_tui.ui.screens.run_progress import RunProgressScreen
from pipeplan_tui.ui.screens.study_editor import StudyEditorScreen
from pipeplan_tui.ui.screens.what_if import WhatIfScreen


class Navigation:
    """The `Navigator` that the app gives to its screens."""

    def new_study(self, origin: BaseScreen) -> None:
        _open(origin, NewStudyScreen())

    def edit_study(
        self, origin: BaseScreen, study: Path, *, guided: bool = False, instead: bool = False
    ) -> None:
        def opened(file: StudyFile) -> None:
            _open(origin, StudyEditorScreen(file, guided), instead=instead)

        origin.in_background(lambda: StudyFile(study), opened)

    def check_study(self, origin: BaseScreen, study: Path) -> None:
        origin.in_background(
            lambda: StudyFile(study),
            lambda file: _open(origin, StudyEditorScreen(file, section=QUALITY)),
        )

    def show_update(self, origin: BaseScreen, answer: Result) -> None:
        def opened(found: tuple[StudyFile, PreparedResult]) -> None:
            app = origin.app
            app.switch_screen(StudyEditorScreen(found[0], False))
            app.push_screen(ResultScreen(found[1]))

        origin.in_background(
            lambda: (StudyFile(Path(answer.study)), PreparedResult(answer, None)), opened
        )

    def what_if(self, origin: BaseScreen, stored: pipeplan.StoredRun) -> None:
        _open(origin, WhatIfScreen(stored))

    def start_job(self, origin: BaseScreen, job: Job, *, against: int | None = None) -> None:
        _open(origin, RunProgressScreen(job, against))

    def show_result(
        self,
        origin: BaseScreen,
        run: int | Result,
        *,
        instead: bool = False,
        against: int | None = None,
    ) -> None:
        def load() -> list[PreparedResult]:
            if isinstance(run, Result):
                return [PreparedResult(run, None, bool(origin.draft))]
            with origin.host.store() as store:
                stored = pipeplan.StoredRun(store, run)
                compared = [_comparison(store, against, run)] if against else []
                return [PreparedResult(stored.result, stored), *compared]

        def opened(found: list[PreparedResult]) -> None:
            _open(origin, ResultScreen(found[0]), instead=instead)
            for each in found[1:]:
                _open(origin, ResultScreen(each))

        origin.in_background(load, opened)

    def show_comparison(self, origin: BaseScreen, first: int, second: int) -> None:
        def load() -> PreparedResult:
            with origin.host.store() as store:
                return _comparison(store, first, second)

        origin.in_background(load, lambda found: _open(origin, ResultScreen(found)))


def _comparison(store: Store, first: int, second: int) -> PreparedResult:
    draft = any(store.provenance(run).settings.get("draft") for run in (first, second))
    prepared = PreparedResult(pipeplan.compare(store, first, second), None, draft)
    prepared.name = f"runs-{first}-and-{second}"
    return prepared


def _open(origin: BaseScreen, screen: Screen[None], *, instead: bool = False) -> None:
    if instead:
        origin.app.switch_screen(screen)
    else:
        origin.app.push_screen(screen)
