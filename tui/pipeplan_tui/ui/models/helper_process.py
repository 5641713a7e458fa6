"""A process that works for a screen: a thread at such work would hold up the keys.

The two speak in lines of JSON. The child ends as soon as its input does, whatever it is doing.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import pipeplan
import pipeplan_launcher
from pipeplan import Record, RunError, StoredRun
from pipeplan_tui.text.run_wording import cause_of


class HelperProcess:
    def __init__(self, module: str) -> None:
        self._turn = threading.Lock()
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},  # its matrices are small
        )

    def answers(self, *question: object) -> Iterator[Any]:
        """All that it says after this question, until it is dead or closed."""
        assert self.child.stdin and self.child.stdout
        with suppress(OSError, ValueError):
            self.child.stdin.write(json.dumps(question).encode() + b"\n")
            self.child.stdin.flush()
            while line := pipeplan_launcher.next_answer(self.child.stdout):
                yield json.loads(line)

    def ask(self, project: str, run: int, question: object, if_dead: str) -> Any:
        """Of a child that is in `answer_about_a_run`."""
        with self._turn:
            answer = next(self.answers(project, run, question), if_dead)
        if isinstance(answer, str):
            raise RunError(answer)
        return answer

    def close(self) -> None:
        self.child.kill()
        with self._turn, suppress(OSError), self.child:  # which closes its pipes, and waits
            pass


def answer_about_a_run(answer: Callable[[StoredRun, Any], Record]) -> None:
    """In a child. It keeps the run's study built from one question to the next."""
    send, stored = pipeplan_launcher.answering(), None
    for line in pipeplan_launcher.orders():
        project, run, question = json.loads(line)
        try:
            if stored is None:
                with pipeplan.open_project(project) as store:
                    stored = StoredRun(store, run)
            said = answer(stored, question).model_dump_json()
        except Exception as error:
            said = json.dumps(cause_of(error))
        send(said.encode())
