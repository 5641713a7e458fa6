"""What a planner can do about a stored run: pin, bar, plan again, sweep, compare and export."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from textual.widgets import Static

import pipeplan
from pipeplan import StoredRun
from pipeplan.wording import some
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.typed_values import parse_path, parse_value, parse_value_list
from pipeplan_tui.ui.models.jobs import run_job, sweep_job, uncertainty_job
from pipeplan_tui.ui.models.table_rows import Row
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.screens.compare_runs import compare_with
from pipeplan_tui.ui.screens.dialogs import Choice, Prompt
from pipeplan_tui.ui.screens.update_study import UpdateScreen


class RunActions:
    def __init__(self, screen: BaseScreen, stored: StoredRun) -> None:
        self._screen, self._provenance, self._result = screen, stored.provenance, stored.result
        self._project = screen.host.project
        self._kind = stored.context.registry.of_kind("study").get(self._provenance.kind)
        self._number, self._study = stored.result.run or 0, Path(self._provenance.study)
        self._settings = dict(self._provenance.settings)
        self.pending: dict[str, Any] = {}
        self._said: list[str] = []

    def allows(self, what: str) -> bool:
        if what in ("compare", "export") or self._kind is None:
            return what in ("compare", "export")
        return {
            "pin": "decide" in vars(self._kind),
            "bar": "decide" in vars(self._kind),
            "budget": "budget" in self._settings.get("money", {}),
            "update": "horizon" in self._settings and hasattr(self._result, "works"),
            "uncertainty": "uncertainty" in self._settings,
        }.get(what, True)

    def _ask(self, question: str, suggested: object, then: Callable[[str], None]) -> None:
        self._screen.app.push_screen(
            Prompt(question, str(suggested)), lambda text: then(text) if text else None
        )

    def _overrides(self, row: Row | None, year: int | None) -> dict[str, Any]:
        found = self._kind.decide(row, year, self._settings) if self._kind and row else {}
        if not found:
            self._screen.tell("Choose a pipe or a project first.")
        return found

    def _note(self, row: Row, year: int | None) -> None:
        self.pending |= self._overrides(row, year)
        for key, value in self.pending.items():
            table, _, name = key.partition(".")
            self._settings[table] = {**self._settings.get(table, {}), name: value}
        pipes = [work["pipe"] for work in self._works_on(row)]
        barred = "barred from all works" if len(set(pipes)) < len(pipes) else "barred"
        named = row.get("pipe") or row.get("project")
        self._said.append(f"{named} {barred if year is None else f'in {year}'}")
        self._show()

    def _show(self) -> None:
        bar = self._screen.query_one("#pending", Static)
        bar.update(plain(f"Press r to re-plan with: {some(self._said[::-1], 3)}"))
        bar.display = bool(self._said)

    def pin(self, row: Row | None) -> None:
        years = [each["year"] for each in self._result.rows("years")]

        def pinned(text: str) -> None:
            if row and text.isdecimal() and int(text) in years:
                self._note(row, int(text))
            else:
                self._ask(
                    f"'{text}' is not a year from {years[0]} to {years[-1]}. Which year?",
                    "",
                    pinned,
                )

        if not self._overrides(row, years[0]) or not row:
            return
        works, name = self._works_on(row), row.get("pipe") or row.get("project")
        if earlier := [work for work in works if work["year"] < row.get("year", years[0])]:
            pipe, action, year = (earlier[0][key] for key in ("pipe", "action", "year"))
            self._screen.tell(
                f"Only a pipe's first work can be pinned, and {pipe}'s is {action} in {year}. "
                "Its later works follow from that one."
            )
            return
        firsts = {work["pipe"]: work["action"] for work in reversed(works)}
        row = {**row, "actions": firsts}
        what = "first work" if len(works) > len(firsts) else "works"
        self._ask(f"Do the {what} on {name} in which year?", row.get("year", years[0]), pinned)

    def _works_on(self, row: Row) -> list[Row]:
        """All that the plan has for a row's pipes, by year."""
        pipes = set(row.get("members") or [row.get("pipe")])
        works = self._result.rows("works") if hasattr(self._result, "works") else []
        return [work for work in works if work.get("pipe") in pipes and "action" in work]

    def bar(self, row: Row | None) -> None:
        if self._overrides(row, None) and row:
            self._note(row, None)

    def replan(self, **more: Any) -> None:
        overrides = self._provenance.overrides | self.pending | more
        self.pending, self._said, self._settings = {}, [], dict(self._provenance.settings)
        self._show()
        job = run_job(self._project, self._study, overrides)
        self._screen.navigator.start_job(self._screen, job, against=self._number)

    def _budget(self) -> float | None:
        budget = self._settings.get("money", {}).get("budget")
        return budget if isinstance(budget, int | float) else None

    def budget(self) -> None:
        question = f"The budget for each year, in {self._result.currency}:"
        self._ask(
            question,
            f"{self._budget():,.0f}" if self._budget() else "",
            lambda text: self.replan(**{"money.budget": parse_value(text)}),
        )

    def sweep(self) -> None:
        def swept(text: str) -> None:
            key, _, values = text.partition("=")
            if not parse_value_list(values):
                self._ask(
                    "Give a setting, then =, then values with commas only between them.",
                    text,
                    swept,
                )
                return
            fixed = {
                k: v
                for k, v in (self._provenance.overrides | self.pending).items()
                if k != key.strip()
            }
            job = sweep_job(
                self._project, self._study, {key.strip(): parse_value_list(values)}, fixed
            )
            self._screen.navigator.start_job(self._screen, job)

        budget = self._budget()
        values = (
            ", ".join(f"{budget * share:.0f}" for share in (0.5, 0.75, 1, 1.25, 1.5, 2))
            if budget
            else ""
        )
        self._ask(
            "Run once for each of these values:",
            f"money.budget = {values}" if budget else "",
            swept,
        )

    def uncertainty(self) -> None:
        self._screen.navigator.start_job(self._screen, uncertainty_job(self._project, self._number))

    def update(self) -> None:
        self._screen.app.push_screen(UpdateScreen(self._number))

    def compare(self) -> None:
        compare_with(self._screen, self._number, self._provenance.kind)

    def export(self) -> None:
        screen = self._screen

        def write(target: Path, year: int | None) -> list[str]:
            with screen.host.store() as store:
                return pipeplan.export(store, self._number, target, year=year)

        def go(target: Path, year: int | None = None) -> None:
            screen.in_background(
                lambda: write(target, year),
                lambda warnings: screen.tell(" ".join([f"Wrote {target}.", *warnings])),
            )

        def dated(target: Path) -> None:
            if target.suffix.lower() == ".inp" and (years := getattr(self._result, "years", None)):
                self._ask(
                    "The model as in which year?",
                    years[-1]["year"],
                    lambda text: go(target, int(text) if text.isdecimal() else 0),
                )
            else:
                go(target)

        def named(text: str) -> None:
            target = parse_path(text)
            screen.in_background(target.exists, partial(confirm, target))

        def confirm(target: Path, exists: bool) -> None:
            if exists:
                question = Choice(
                    f"{target} exists. Replace it?", {"keep": "Keep it", "replace": "Replace"}
                )
                screen.app.push_screen(
                    question, lambda answer: dated(target) if answer == "replace" else None
                )
            else:
                dated(target)

        kinds = ".html is the report; or .xlsx, .csv, .geojson, .gpkg or .inp."
        self._ask(f"Write which file? {kinds}", f"run-{self._number}.html", named)
