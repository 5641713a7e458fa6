"""Asks for a past year, and plans as at its start."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from pipeplan._kit.hindsight import HINDSIGHT_SINCE
from pipeplan_tui.ui.models.jobs import run_job
from pipeplan_tui.ui.screens.base import BaseScreen


def look_back(screen: BaseScreen, study: Path, overrides: Mapping[str, Any]) -> None:
    def chosen(year: int) -> None:
        job = run_job(screen.host.project, study, {**overrides, HINDSIGHT_SINCE: year})
        screen.navigator.start_job(screen, job)

    now = date.today().year
    question = "Plan as at the start of which past year? The breaks since then will judge the plan."
    screen.ask_year(question, now - 10, list(range(1900, now)), chosen)
