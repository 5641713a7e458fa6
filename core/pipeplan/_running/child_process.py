"""Runs the work in a child process, which can be stopped at once whatever HiGHS is doing.

The child is a fresh interpreter, so this needs neither `fork` nor a `__main__` guard. It gets
its task on standard input, and answers each message with a line of its tag and size, then its JSON.
"""

import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, TypeAlias

from pydantic import ConfigDict, TypeAdapter

from pipeplan._base.errors import Fault, InputError, RunError
from pipeplan._base.events import Event
from pipeplan._contracts.store import Provenance
from pipeplan._running.task import Message, Task, UnreadResult

_WHEN_USED = ConfigDict(defer_build=True)
FAULTS_JSON = TypeAdapter(tuple[Fault, ...], config=_WHEN_USED)
TEXT_JSON = TypeAdapter(str, config=_WHEN_USED)

Relay: TypeAlias = Callable[[Callable[[Message], None], Callable[[], None]], None]
"""Hands the child's messages to its first argument, and calls its second often while it waits."""


@contextmanager
def started_child(task: Task) -> Iterator[Relay]:
    """The child sets to work at once, and never outlives this block."""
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
            yield partial(_relay, child, _frames(child.stdout))
        finally:
            child.kill()


def _relay(
    child: subprocess.Popen[bytes],
    frames: queue.SimpleQueue[tuple[bytes, bytes]],
    send: Callable[[Message], None],
    poll: Callable[[], None],
) -> None:
    read: dict[bytes, Callable[[bytes], Message]] = {
        b"result": UnreadResult,
        b"provenance": Provenance.model_validate_json,
        b"event": TypeAdapter(Event).validate_json,
    }
    try:
        while True:
            poll()
            try:
                tag, body = frames.get(timeout=0.1)
            except queue.Empty:
                continue
            if tag == b"done":
                return
            if tag == b"faults":
                raise InputError(*FAULTS_JSON.validate_json(body))
            if tag == b"failed":
                raise RunError(TEXT_JSON.validate_json(body))
            if not tag:
                raise RunError(f"The solver's process died (code {child.wait()}). Is memory short?")
            send(read[tag](body))
    finally:
        child.kill()  # now, as storing the result needs its memory and its core


def _frames(stream: IO[bytes]) -> queue.SimpleQueue[tuple[bytes, bytes]]:
    """Each whole message's tag and body, and at the end an empty tag."""
    # On Windows, Ctrl-C does not break into a blocking read, so a thread does the reading.
    frames: queue.SimpleQueue[tuple[bytes, bytes]] = queue.SimpleQueue()

    def pump() -> None:
        try:
            while (head := stream.readline()).endswith(b"\n"):
                tag, size = head.split()
                if len(body := stream.read(int(size))) == int(size):
                    frames.put((tag, body))
        except ValueError:
            pass  # closed by a run that was interrupted
        frames.put((b"", b""))

    threading.Thread(target=pump, daemon=True).start()
    return frames
