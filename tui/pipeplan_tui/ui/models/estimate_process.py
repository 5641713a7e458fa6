"""Estimates beside a stored run, from a process of its own."""

from collections.abc import Mapping
from typing import Any

from pipeplan import StoredRun, View
from pipeplan_tui.ui.models.helper_process import HelperProcess, answer_about_a_run

_DEAD = "The estimates' process died. Is memory short? Go back, and try again."


class EstimateProcess(HelperProcess):
    def __init__(self, project: str, run: int) -> None:
        super().__init__(__name__)
        self._project, self._run = project, run

    def estimate(self, overrides: Mapping[str, Any]) -> View:
        return View.model_validate(self.ask(self._project, self._run, overrides, _DEAD))


if __name__ == "__main__":
    answer_about_a_run(StoredRun.estimate)
