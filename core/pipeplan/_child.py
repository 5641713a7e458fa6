"""Runs the work in a child process, which can be stopped at once whatever HiGHS is doing.

The child is a fresh interpreter, so this needs neither `fork` nor a `__main__` guard. It gets
its task on standard input, and answers with one line of JSON a message.
"""

import os
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from typing import IO

from pydantic import TypeAdapter

from pipeplan._errors import Fault, InputError, RunError
from pipeplan._events import Event
from pipeplan._registry import Registry
from pipeplan._results import Result
from pipeplan._store import Provenance
from pipeplan._work import Message, Task, work

_FAULTS = TypeAdapter(tuple[Fault, ...])
_TEXT = TypeAdapter(str)
_READ: dict[bytes, Callable[[bytes], Message]] = {
    b"result": Result.model_validate_json,
    b"provenance": Provenance.model_validate_json,
    b"event": TypeAdapter(Event).validate_json,
}


def work_in_child(
    task: Task,
    send: Callable[[Message], None],
    poll: Callable[[], None],
) -> None:
    """As `work`, calling `poll` often while it waits. The child never outlives this call."""
    command = [sys.executable, "-P", "-m", __name__]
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
                    raise InputError(*_FAULTS.validate_json(body))
                if tag == b"failed":
                    raise RunError(_TEXT.validate_json(body))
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


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a plugin prints must not mix with the messages
    task = Task.model_validate_json(sys.stdin.buffer.readline())

    def leave_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    def write(tag: bytes, body: bytes) -> None:
        channel.write(tag + b" " + body + b"\n")
        channel.flush()

    def send(message: Message) -> None:
        tag = b"result" if isinstance(message, Result) else b"event"
        tag = b"provenance" if isinstance(message, Provenance) else tag
        write(tag, message.model_dump_json().encode())

    if os.name == "posix":  # on Windows a pending read can block the loading of libraries
        threading.Thread(target=leave_with_parent, daemon=True).start()
    try:
        work(task, Registry(), send)
    except InputError as error:
        write(b"faults", _FAULTS.dump_json(error.faults))
    except Exception as error:
        if os.environ.get("PIPEPLAN_DEBUG"):
            traceback.print_exc()
        said = str(error) if isinstance(error, RunError) else f"{type(error).__name__}: {error}"
        write(b"failed", _TEXT.dump_json(said))
    else:
        sys.stdout.flush()
        write(b"done", b"")


if __name__ == "__main__":
    _main()
