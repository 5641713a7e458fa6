"""Explains a run's pipes from a process of its own: a thread at that work would hold up the keys.

The two speak in lines of JSON. The child keeps the study built, and ends when its input does.
"""

import json
import subprocess
import sys
import threading
from contextlib import suppress

import pipeplan
import pipeplan_launcher
from pipeplan import Result, RunError


class PipeExplainer:
    def __init__(self, project: str, run: int) -> None:
        self._project, self._run, self._turn = project, run, threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None

    def explain(self, item: str) -> Result:
        with self._turn:
            child = self._child = self._child or subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            assert child.stdin and child.stdout
            child.stdin.write(json.dumps([self._project, self._run, item]).encode() + b"\n")
            child.stdin.flush()
            if not (answer := pipeplan_launcher.next_answer(child.stdout)):
                raise RunError(f"There is no explanation for {item}.")
            return Result.model_validate_json(answer)

    def close(self) -> None:
        if self._child:
            self._child.kill()
            with self._turn, suppress(OSError), self._child:  # which closes its pipes, and waits
                pass


def _main() -> None:
    send, stored = pipeplan_launcher.answering(), None
    for line in sys.stdin.buffer:
        (project, run, item), answer = json.loads(line), ""
        with suppress(pipeplan.InputError):
            if stored is None:
                with pipeplan.open_project(project) as store:
                    stored = pipeplan.StoredRun(store, run)
            answer = stored.explain(item).model_dump_json()
        send(answer.encode())


if __name__ == "__main__":
    _main()
