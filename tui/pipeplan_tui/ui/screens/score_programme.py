"""Asks for the planner's own programme, and scores it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeplan_tui.text.typed_values import existing_file, parse_path
from pipeplan_tui.ui.models.jobs import score_job
from pipeplan_tui.ui.screens.base import BaseScreen


def score_programme(screen: BaseScreen, study: Path, overrides: Mapping[str, Any]) -> None:
    def named(text: str) -> None:
        file, until = _file_and_year(text)
        job = score_job(screen.host.project, study, parse_path(file), overrides, until)
        screen.navigator.start_job(screen, job)

    def read(text: str) -> str:
        file, until = _file_and_year(text)
        return existing_file(file) + (f" Judged to {until}." if until else "")

    question = (
        "Score which programme? Name a CSV file or a workbook of pipe and year. To judge it only "
        "to some year, add that: works.csv until 2036."
    )
    screen.ask(question, "", named, read)


def _file_and_year(text: str) -> tuple[str, int | None]:
    found = re.fullmatch(r"(.+?)\s+(?:--)?until\s+(\d{4})\s*", text)
    return (found[1], int(found[2])) if found else (text, None)
