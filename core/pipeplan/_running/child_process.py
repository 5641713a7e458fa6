"""Runs the work in a child process, which can be stopped at once whatever HiGHS is doing.

The child is a fresh interpreter, so this needs neither `fork` nor a `__main__` guard. It gets
its task on standard input, and answers with one line of JSON a message.
"""

import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from typing import IO

from pydantic import TypeAdapter

from pipeplan._base.errors import Fault, InputError, RunError
from pipeplan._base.events import Event
from pipeplan._contracts.store import Provenance
from pipeplan._results.result import Result
from pipeplan._running.task import Message, Task

FAULTS_JSON = TypeAdapter(tuple[Fault, ...])
TEXT_JSON = TypeAdapter(str)
_READ: dict[bytes, Callable[[bytes], Message]] = {
    b"result": Result.model_validate_json,
    b"provenance": Provenance.model_validate_json,
    b"event": TypeAdapter(Event).validate_json,
}


def execute_in_child(
    task: Task,
    send: Callable[[Message], None],
    poll: Callable[[], None],
) -> None:
    """As `execute`, calling `poll` often while it waits. The child never outlives this call."""
    command = [sys.executable, "-P", "-m", f"{__package__}.child_main"]
    pipe = subprocess.PIPE
    # In a session of its own, the child does not get the terminal's Ctrl-C.
    # Our matrices are too small for BLAS threads, which would only spin on the solvers' cores.
    env = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, start_new_session=True, env=env
    ) as child:
        assert child.stdin is not None and child.stdout is not None
        try:
            child.stdin.write(task.model_dump_json().encode() + b"\n")
            child.stdin.flush()
            for line in _lines(child.stdout, poll):
                tag, _, body = line.partition(b" ")
                if tag == b"done":
                    return
                if tag == b"faults":
                    raise InputError(*FAULTS_JSON.validate_json(body))
                if tag == b"failed":
                    raise RunError(TEXT_JSON.validate_json(body))
                send(_READ[tag](body))
            raise RunError(f"The solver's process died (code {child.wait()}). Is memory short?")
        finally:
            child.kill()


def _lines(stream: IO[bytes], poll: Callable[[], None]) -> Iterator[bytes]:
    # On Windows, Ctrl-C does not break into a blocking read, so a thread does the reading.
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def pump() -> None:
        try:
            for line in stream:
                lines.put(line)
        except ValueError:
            pass  # closed by a run that was interrupted
        lines.put(b"")

    threading.Thread(target=pump, daemon=True).start()
    while True:
        poll()
        try:
            line = lines.get(timeout=0.1)
        except queue.Empty:
            continue
        if not line.endswith(b"\n"):
            return
        yield line
