"""Asks where to write a run or an answer, and writes it."""

from functools import partial
from pathlib import Path

import pipeplan
from pipeplan import Units
from pipeplan_tui.text.typed_values import parse_path
from pipeplan_tui.ui.models.prepared_result import PreparedResult
from pipeplan_tui.ui.screens.base import BaseScreen
from pipeplan_tui.ui.screens.dialogs import Choice, Prompt

_UNITS = {"metric": "Metric: km, mm", "us": "US: miles, inches"}


def export_file(screen: BaseScreen, prepared: PreparedResult) -> None:
    """Of a stored run, or of an answer such as a sweep."""
    result, stored = prepared.result, prepared.stored
    years = result._years if stored else []

    def write(target: Path, year: int | None, units: Units) -> list[str]:
        with screen.host.store(create=True) as store:
            return pipeplan.export(store, result.run or result, target, year=year, units=units)

    def go(target: Path, year: int | None = None, units: Units = "metric") -> None:
        def wrote(warnings: list[str]) -> None:
            screen.app.clear_notifications()
            screen.tell(" ".join([f"Wrote {target}, in {target.resolve().parent}.", *warnings]), 15)

        def failed(error: Exception) -> None:
            screen.app.clear_notifications()
            screen.complain(error)

        screen.tell(f"Writing {target}...", 600)
        screen.in_background(lambda: write(target, year, units), wrote, failed)

    def in_units(target: Path, answer: str | None) -> None:
        if answer:
            go(target, None, "us" if answer == "us" else "metric")

    def details(target: Path) -> None:
        suffix = target.suffix.lower()
        if suffix == ".inp" and years:
            screen.ask_year("The model as in which year?", years[-1], years, partial(go, target))
        elif suffix in (".html", ".htm") and stored and stored._can("document"):
            question = Choice("In which units is the report?", _UNITS)
            screen.app.push_screen(question, partial(in_units, target))
        else:
            go(target)

    def confirm(target: Path, exists: bool) -> None:
        if exists:
            screen.app.push_screen(
                Choice(f"{target} exists. Replace it?", {"keep": "Keep it", "replace": "Replace"}),
                lambda answer: details(target) if answer == "replace" else None,
            )
        else:
            details(target)

    def named(text: str | None) -> None:
        if text:
            target = parse_path(text)
            screen.in_background(target.exists, partial(confirm, target))

    others = ".xlsx, .csv, .geojson, .gpkg or .inp" if result.run else ".xlsx or .csv"
    question = f"Write which file? .html is the report; or {others}."
    screen.app.push_screen(Prompt(question, f"{prepared.name}.html"), named)
