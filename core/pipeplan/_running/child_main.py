"""The child's side of `child_process`. It is run as a program, and never imported."""

import gc
import os
import signal
import sys
import threading
import traceback

from pipeplan._base.errors import InputError, RunError
from pipeplan._contracts.registry import Registry
from pipeplan._contracts.store import Provenance
from pipeplan._results.result import Result
from pipeplan._running.child_process import FAULTS_JSON, TEXT_JSON
from pipeplan._running.task import Message, Task, UnreadResult
from pipeplan._running.task_execution import execute

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # imports and results make many, and few are garbage


def _main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a plugin prints must not mix with the messages
    task = Task.model_validate_json(sys.stdin.buffer.readline())

    def leave_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    def write(tag: bytes, body: bytes) -> None:
        channel.write(b"%s %d\n" % (tag, len(body)))
        channel.write(body)
        channel.flush()

    def send(message: Message) -> None:
        tag = b"result" if isinstance(message, Result) else b"event"
        tag = b"provenance" if isinstance(message, Provenance) else tag
        assert not isinstance(message, UnreadResult)
        write(tag, message.model_dump_json().encode())

    if os.name == "posix":  # on Windows a pending read can block the loading of libraries
        threading.Thread(target=leave_with_parent, daemon=True).start()
    try:
        execute(task, Registry(), send)
    except InputError as error:
        write(b"faults", FAULTS_JSON.dump_json(error.faults))
    except Exception as error:
        if os.environ.get("PIPEPLAN_DEBUG"):
            traceback.print_exc()
        said = str(error) if isinstance(error, RunError) else f"{type(error).__name__}: {error}"
        write(b"failed", TEXT_JSON.dump_json(said))
    else:
        sys.stdout.flush()
        write(b"done", b"")


if __name__ == "__main__":
    _main()
