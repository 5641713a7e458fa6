"""The steps that lead from one screen to another. Each imports its screen only when it is taken."""

from collections.abc import Mapping
from pathlib import Path
from threading import Event
from typing import Any

import pipeplan
from pipeplan import Result
from pipeplan.wording import some
from pipeplan_tui.ui.dialogs import Pick
from pipeplan_tui.ui.page import Page


def changes(overrides: Mapping[str, Any]) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, dict):
            return some(value, 2)
        return f"{value:,.10g}" if type(value) in (int, float) and value >= 1e4 else str(value)

    return "; ".join(
        f"{key.rpartition('.')[2]} {shown(value)}"
        for key, value in overrides.items()
        if value != {}
    )


def edit(page: Page, study: Path, *, guided: bool = False, instead: bool = False) -> None:
    from pipeplan_tui.ui.editor import Editor
    from pipeplan_tui.ui.study_file import StudyFile

    def opened(file: StudyFile) -> None:
        (page.app.switch_screen if instead else page.app.push_screen)(Editor(file, guided))

    page.later(lambda: StudyFile(study), opened)


def show(
    page: Page, run: int | Result, *, instead: bool = False, against: int | None = None
) -> None:
    """A stored run, or an answer that is not stored. With `against`, what changed goes on top."""
    from pipeplan_tui.ui.explorer import Explorer
    from pipeplan_tui.ui.loaded import Loaded

    def load() -> list[Loaded]:
        if isinstance(run, Result):
            return [Loaded(run, None)]
        with page.host.store() as store:
            stored = pipeplan.StoredRun(store, run)
            compared = [Loaded(pipeplan.compare(store, against, run), None)] if against else []
        return [Loaded(stored.result, stored), *compared]

    def opened(found: list[Loaded]) -> None:
        app = page.app
        (app.switch_screen if instead else app.push_screen)(Explorer(found[0]))
        for each in found[1:]:
            app.push_screen(Explorer(each))

    page.later(load, opened)


def run(
    page: Page, study: Path, overrides: Mapping[str, Any], *, against: int | None = None
) -> None:
    from pipeplan_tui.ui.running import Listener, Running

    project = page.host.project

    def job(on_event: Listener, cancel: Event) -> Result:
        try:
            return pipeplan.run(
                study, overrides, project=project, on_event=on_event, isolate=True, cancel=cancel
            )
        except pipeplan.Interrupted as stop:
            return stop.result

    page.app.push_screen(Running(f"Running {study.parent.name}/{study.name}", job, study, against))


def sweep(
    page: Page, study: Path, vary: Mapping[str, list[Any]], overrides: Mapping[str, Any]
) -> None:
    from pipeplan_tui.ui.running import Listener, Running

    project = page.host.project

    def job(on_event: Listener, cancel: Event) -> Result:
        outcomes = [
            each
            for _, each in pipeplan.sweep(
                study, vary, overrides, project=project, on_event=on_event, cancel=cancel
            )
        ]
        failed = [each for each in outcomes if isinstance(each, Exception)]
        if len(failed) == len(outcomes):
            raise failed[0]
        summary = pipeplan.outcomes_of([each for each in outcomes if isinstance(each, Result)])
        return summary.model_copy(
            update={"warnings": tuple(f"A run failed: {each}" for each in failed)}
        )

    page.app.push_screen(Running(f"Sweeping {', '.join(vary)}", job, study))


def uncertainty(page: Page, number: int) -> None:
    from pipeplan_tui.ui.running import Listener, Running

    def job(on_event: Listener, cancel: Event) -> Result:
        with page.host.store() as store:
            return pipeplan.uncertainty(store, number, on_event=on_event, cancel=cancel)

    page.app.push_screen(Running(f"Trying run {number} over draws of its inputs", job, None))


def compare_with(page: Page, number: int, kind: str) -> None:
    def others() -> dict[str, str]:
        with page.host.store() as store:
            runs = [
                r
                for r in store.runs()[::-1]
                if r.kind == kind and r.run != number and r.seconds is not None
            ]
        return {
            str(r.run): f"{r.run:>4}  {r.cost or 0:>15,.0f}  {changes(r.overrides) or r.title}"
            for r in runs
        }

    def compared(other: str) -> Result:
        with page.host.store() as store:
            return pipeplan.compare(store, *sorted((int(other), number)))

    def picked(other: str | None) -> None:
        if other:
            page.later(lambda: compared(other), lambda answer: show(page, answer))

    def ask(options: dict[str, str]) -> None:
        if options:
            page.app.push_screen(Pick(f"Compare run {number} with:", options), picked)
        else:
            page.tell("There is no other run of this kind yet.")

    page.later(others, ask)
