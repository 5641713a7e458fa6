"""Estimates from a process of its own, which keeps the study built and never holds up the keys.

The two speak in lines of JSON. The child ends as soon as its input does, whatever it is doing.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pipeplan
import pipeplan_launcher
from pipeplan import RunError, View
from pipeplan_tui.text.run_wording import cause_of


class EstimateProcess:
    def __init__(self, project: str, run: int) -> None:
        self._project, self._run, self._turn = project, run, threading.Lock()
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},  # its matrices are small
        )

    def estimate(self, overrides: Mapping[str, Any]) -> View:
        with self._turn:
            child, line = self._child, None
            assert child.stdin and child.stdout
            with suppress(OSError, ValueError):  # it is dead, or closed
                child.stdin.write(
                    json.dumps([self._project, self._run, overrides]).encode() + b"\n"
                )
                child.stdin.flush()
                line = pipeplan_launcher.next_answer(child.stdout)
        if not line:
            raise RunError("The estimates' process died. Is memory short? Go back, and try again.")
        if isinstance(answer := json.loads(line), str):
            raise RunError(answer)
        return View.model_validate(answer)

    def close(self) -> None:
        self._child.kill()
        with self._turn, suppress(OSError), self._child:  # which closes its pipes, and waits
            pass


def _main() -> None:
    send, stored = pipeplan_launcher.answering(), None
    for line in pipeplan_launcher.orders():
        project, run, overrides = json.loads(line)
        try:
            if stored is None:
                with pipeplan.open_project(project) as store:
                    stored = pipeplan.StoredRun(store, run)
            answer = stored.estimate(overrides).model_dump_json()
        except Exception as error:
            answer = json.dumps(cause_of(error))
        send(answer.encode())


if __name__ == "__main__":
    _main()
