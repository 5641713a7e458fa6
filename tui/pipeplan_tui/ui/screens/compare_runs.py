"""Asks which other run to compare with, and opens the comparison."""

import pipeplan
from pipeplan import Result
from pipeplan_tui.text.run_wording import overrides_in_words
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.screens.dialogs import Pick


def compare_with(screen: BaseScreen, number: int, kind: str) -> None:
    def others() -> dict[str, str]:
        with screen.host.store() as store:
            runs = [
                r
                for r in store.runs()[::-1]
                if r.kind == kind and r.run != number and r.seconds is not None
            ]
        return {
            str(
                r.run
            ): f"{r.run:>4}  {r.cost or 0:>15,.0f}  {overrides_in_words(r.overrides) or r.title}"
            for r in runs
        }

    def compared(other: str) -> Result:
        with screen.host.store() as store:
            return pipeplan.compare(store, *sorted((int(other), number)))

    def picked(other: str | None) -> None:
        if other:
            screen.in_background(
                lambda: compared(other), lambda answer: screen.navigator.show_result(screen, answer)
            )

    def ask(options: dict[str, str]) -> None:
        if options:
            screen.app.push_screen(Pick(f"Compare run {number} with:", options), picked)
        else:
            screen.tell("There is no other run of this kind yet.")

    screen.in_background(others, ask)
