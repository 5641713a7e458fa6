"""Explains a run's pipes, from a process that starts with the first question."""

import threading

from pipeplan import Result, StoredRun
from pipeplan_tui.ui.models.helper_process import HelperProcess, answer_about_a_run


class PipeExplainer:
    def __init__(self, project: str, run: int) -> None:
        self._project, self._run, self._starting = project, run, threading.Lock()
        self._process: HelperProcess | None = None

    def explain(self, item: str) -> Result:
        with self._starting:
            self._process = self._process or HelperProcess(__name__)
        if_dead = f"There is no explanation for {item}."
        return Result.model_validate(self._process.ask(self._project, self._run, item, if_dead))

    def close(self) -> None:
        if self._process:
            self._process.close()


if __name__ == "__main__":
    answer_about_a_run(StoredRun.explain)
