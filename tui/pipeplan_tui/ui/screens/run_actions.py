"""What a planner can do about a stored run: pin, bar, plan again, sweep and compare."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pipeplan import StoredRun
from pipeplan.wording import count
from pipeplan_tui.text.typed_values import (
    format_value,
    format_years,
    parse_value,
    parse_values,
    parse_years,
)
from pipeplan_tui.ui.models.decisions import Decisions, name_of
from pipeplan_tui.ui.models.jobs import (
    funding_job,
    least_budget_job,
    run_job,
    sweep_job,
    uncertainty_job,
)
from pipeplan_tui.ui.models.least_budget import BUDGET
from pipeplan_tui.ui.models.table_rows import Row
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.screens.compare_runs import compare_with
from pipeplan_tui.ui.screens.look_back import look_back
from pipeplan_tui.ui.screens.score_programme import score_programme
from pipeplan_tui.ui.screens.update_study import UpdateScreen


class RunActions:
    def __init__(
        self, screen: BaseScreen, stored: StoredRun, on_decision: Callable[[], None]
    ) -> None:
        self._screen, self._provenance, self._result = screen, stored.provenance, stored.result
        self._project, self._on_decision = screen.host.project, on_decision
        self._kind = stored._kind
        self._number, self._study = stored.result.run or 0, Path(self._provenance.study)
        self._settings = self._provenance.settings
        self.decisions = Decisions(self._kind, self._settings)

    @property
    def pending(self) -> dict[str, Any]:
        return self.decisions.pending

    def allows(self, what: str) -> bool:
        if what == "compare" or self._kind is None:
            return what == "compare"
        kind, has_budget = self._kind, "budget" in self._settings.get("money", {})
        return {
            "pin": kind._can("decide"),
            "bar": kind._can("decide"),
            "budget": has_budget,
            "least_budget": has_budget,
            "funding": kind._can("funding_table"),
            "score": kind._can("score"),
            "hindsight": kind._can("hindsight") and bool(self._settings.get("breaks")),
            "update": kind._can("update") and bool(self._result.view.facts),
            "uncertainty": "uncertainty" in kind.model_fields,
        }.get(what, True)

    def _can_decide(self, row: Row | None) -> bool:
        if not (found := self.decisions.overrides(row, None)):
            self._screen.tell("Choose a pipe or a project first.")
        return bool(found)

    def _note(self, row: Row, year: int | None, said: str) -> None:
        self.decisions.add(row, year, said)
        self._on_decision()

    def pin(self, row: Row | None) -> None:
        if not self._can_decide(row) or not row:
            return
        try:
            pinned, what = self.decisions.to_pin(row, self._result)
        except ValueError as reason:
            self._screen.tell(str(reason))
            return
        years = self._result._years
        self._screen.ask_year(
            f"Do the {what} on {name_of(row)} in which year?",
            row.get("year") or years[0],
            years,
            lambda year: self._note(pinned, year, f"in {year}"),
        )

    def bar(self, row: Row | None) -> None:
        if not self._can_decide(row) or not row:
            return
        years = self._result._years

        def chosen(text: str) -> list[int] | bool:
            if text.casefold() in ("all", "none"):
                return text.casefold() == "all"
            if not set(barred := parse_years(text)) & set(years):
                raise ValueError(f"The plan runs from {years[0]} to {years[-1]}.")
            return barred

        def said(text: str) -> str:
            if isinstance(barred := chosen(text), list):
                return f"barred in {format_years(barred)}"
            return "barred in every year" if barred else "neither pinned nor barred"

        self._screen.ask(
            f"Bar works on {name_of(row)} in which years? Type them, as "
            f"{years[0]}-{years[:5][-1]}; or all; or none, to lift a bar or a pin.",
            self.decisions.bar_on(row) or "all",
            lambda text: self._note({**row, "barred_years": chosen(text)}, None, said(text)),
            said,
        )

    def _take_overrides(self) -> dict[str, Any]:
        """The run's, with what was pinned and barred since. That is then no longer pending."""
        overrides = self._provenance.overrides | self.pending
        self.decisions = Decisions(self._kind, self._settings)
        self._on_decision()
        return overrides

    def replan(self, **more: Any) -> None:
        overrides = self._take_overrides() | more
        job = run_job(self._project, self._study, overrides)
        self._screen.navigator.start_job(self._screen, job, against=self._number)

    def budget(self) -> None:
        was, currency = self._settings["money"]["budget"], self._result.currency

        def read(text: str) -> str:
            budget = parse_value(text, was=was)
            amounts = list(budget.values()) if isinstance(budget, dict) else [budget]
            if not amounts or not all(type(a) in (int, float) and a >= 0 for a in amounts):
                raise ValueError("Give an amount from 0 up, such as 4M or 4,000,000.")
            if "%" in text and not (was and text.startswith(("+", "-", "\N{MINUS SIGN}"))):
                raise ValueError("A change needs its sign, as -20%, and a budget to start from.")
            return f"= {format_value(budget)} {currency} a year"

        self._screen.ask(
            f"The budget for each year, in {currency}. Type it as 4M, or a change as -20%.",
            format_value(was),
            lambda text: self.replan(**{BUDGET: parse_value(text, was=was)}),
            read,
        )

    def least_budget(self) -> None:
        job = least_budget_job(self._project, self._study, self._take_overrides())
        self._screen.navigator.start_job(self._screen, job)

    def funding(self) -> None:
        job = funding_job(self._project, self._study, self._take_overrides())
        self._screen.navigator.start_job(self._screen, job)

    def score(self) -> None:
        score_programme(self._screen, self._study, self._provenance.overrides)

    def hindsight(self) -> None:
        look_back(self._screen, self._study, self._provenance.overrides)

    def sweep(self) -> None:
        def varied(text: str) -> tuple[str, list[Any]]:
            key, _, listed = (part.strip() for part in text.partition("="))
            was: Any = self._settings
            for name in key.split("."):
                was = was.get(name) if isinstance(was, dict) else None
            if not (key and (values := parse_values(listed, was))):
                raise ValueError("Give a setting, then =, then its values with commas between.")
            return key, values

        def read(text: str) -> str:
            values = varied(text)[1]
            return f"{count(len(values), 'run')}: {'; '.join(map(format_value, values))}"

        def swept(text: str) -> None:
            key, values = varied(text)
            fixed = {
                k: v for k, v in (self._provenance.overrides | self.pending).items() if k != key
            }
            job = sweep_job(self._project, self._study, {key: values}, fixed)
            self._screen.navigator.start_job(self._screen, job)

        budget = self._settings.get("money", {}).get("budget")
        is_level = budget and isinstance(budget, int | float)
        suggested = f"{BUDGET} = -50%, -25%, +0%, +25%, +50%, +100%" if is_level else ""
        self._screen.ask("Run once for each of these values:", suggested, swept, read)

    def uncertainty(self) -> None:
        self._screen.navigator.start_job(self._screen, uncertainty_job(self._project, self._number))

    def update(self) -> None:
        self._screen.app.push_screen(UpdateScreen(self._number))

    def compare(self) -> None:
        compare_with(self._screen, self._number, self._provenance.kind)
