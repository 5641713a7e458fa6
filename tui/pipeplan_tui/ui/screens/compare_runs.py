"""Asks which other run to compare with, and opens the comparison."""

from pipeplan import RunSummary
from pipeplan_tui.text.run_wording import overrides_in_words
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.screens.dialogs import Pick

_CAUTIONS = {"infeasible": "(breaks a limit) ", "cancelled": "(cancelled) "}


def _described(run: RunSummary) -> str:
    about = _CAUTIONS.get(run.status, "") + (overrides_in_words(run.overrides) or run.title)
    return f"{run.run:>4}  {run.cost or 0:>15,.0f}  {about}"


def compare_with(screen: BaseScreen, number: int, kind: str) -> None:
    def others() -> dict[str, str]:
        with screen.host.store() as store:
            runs = [
                r
                for r in store.runs()[::-1]
                if r.kind == kind and r.run != number and r.seconds is not None
            ]
        return {str(run.run): _described(run) for run in runs}

    def picked(other: str | None) -> None:
        if other:
            screen.navigator.show_comparison(screen, *sorted((int(other), number)))

    def ask(options: dict[str, str]) -> None:
        if options:
            screen.app.push_screen(Pick(f"Compare run {number} with:", options), picked)
        else:
            screen.tell("There is no other run of this kind yet.")

    screen.in_background(others, ask)
