"""Runs the work in a child process, which can be stopped at once whatever HiGHS is doing.

The child is a fresh interpreter, so this needs neither `fork` nor a `__main__` guard. It gets
each task as a line on standard input. Each message back is a line of its tag and size, then JSON.
"""

import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import IO, TypeAlias

from pydantic import ConfigDict, TypeAdapter

import pipeplan_launcher
from pipeplan._base.errors import Fault, InputError, RunError
from pipeplan._base.events import Event
from pipeplan._contracts.store import Provenance
from pipeplan._running.task import Message, Task, UnreadResult

_WHEN_USED = ConfigDict(defer_build=True)
FAULTS_JSON = TypeAdapter(tuple[Fault, ...], config=_WHEN_USED)
TEXT_JSON = TypeAdapter(str, config=_WHEN_USED)

Relay: TypeAlias = Callable[[Callable[[Message], None], Callable[[], None]], None]
"""Hands the child's messages to its first argument, and calls its second often while it waits."""


class Child:
    """A process that takes one task after another, until it is closed."""

    def __init__(self) -> None:
        self._process = pipeplan_launcher.child()
        assert self._process.stdin is not None and self._process.stdout is not None
        self._orders, self._answers = self._process.stdin, self._process.stdout
        self._frames = _frames(self._answers)
        self._busy = False

    @property
    def ready(self) -> bool:
        """Whether it lives, and ended its last task in good order."""
        return not self._busy and self._process.poll() is None

    def start(self, task: Task) -> None:
        self._busy = True
        with suppress(OSError):  # if it is dead, `relay` says so
            self._orders.write(task.model_dump_json().encode() + b"\n")
            self._orders.flush()

    def relay(self, send: Callable[[Message], None], poll: Callable[[], None]) -> None:
        """A `Relay` for the task that was started."""
        read: dict[bytes, Callable[[bytes], Message]] = {
            b"result": UnreadResult,
            b"provenance": Provenance.model_validate_json,
            b"event": TypeAdapter(Event).validate_json,
        }
        while True:
            poll()
            try:
                tag, body = self._frames.get(timeout=0.1)
            except queue.Empty:
                continue
            self._busy = tag not in (b"done", b"faults")
            if tag == b"done":
                return
            if tag == b"faults":
                raise InputError(*FAULTS_JSON.validate_json(body))
            if tag == b"failed":
                raise RunError(TEXT_JSON.validate_json(body))
            if not tag:
                code = self._process.wait()
                raise RunError(f"The solver's process died (code {code}). Is memory short?")
            send(read[tag](body))

    def kill(self) -> None:
        """Any thread may call this."""
        self._process.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError):  # part of a task may be unsent
            self._orders.close()
        self._answers.close()
        self._process.wait()


@contextmanager
def started_child(task: Task) -> Iterator[Relay]:
    """The child sets to work at once, and never outlives this block."""

    def relay(send: Callable[[Message], None], poll: Callable[[], None]) -> None:
        try:
            child.relay(send, poll)
        finally:
            child.kill()  # now, as storing the result needs its memory and its core

    with closing(Child()) as child:
        child.start(task)
        yield relay


def _frames(stream: IO[bytes]) -> queue.SimpleQueue[tuple[bytes, bytes]]:
    """Each whole message's tag and body, and at the end an empty tag."""
    # On Windows, Ctrl-C does not break into a blocking read, so a thread does the reading.
    frames: queue.SimpleQueue[tuple[bytes, bytes]] = queue.SimpleQueue()

    def pump() -> None:
        try:
            while head := pipeplan_launcher.next_answer(stream):
                tag, size = head.split()
                if len(body := stream.read(int(size))) == int(size):
                    frames.put((tag, body))
        except ValueError:
            pass  # closed by a run that was interrupted
        frames.put((b"", b""))

    threading.Thread(target=pump, daemon=True).start()
    return frames
