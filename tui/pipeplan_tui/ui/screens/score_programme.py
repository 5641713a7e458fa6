"""Asks for the planner's own programme, and scores it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeplan_tui.text.typed_values import existing_file, parse_path
from pipeplan_tui.ui.models.jobs import score_job
from pipeplan_tui.ui.screens.base import BaseScreen


def score_programme(screen: BaseScreen, study: Path, overrides: Mapping[str, Any]) -> None:
    def named(text: str) -> None:
        job = score_job(screen.host.project, study, parse_path(text), overrides)
        screen.navigator.start_job(screen, job)

    question = "Score which programme? Name a CSV file or a workbook of pipe and year."
    screen.ask(question, "", named, existing_file)
