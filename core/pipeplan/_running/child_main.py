"""The child's side of `child_process`. It is run as a program, and never imported."""

import gc
import os
import signal
import sys
import traceback
from collections.abc import Callable

import pipeplan_launcher
from pipeplan._base.errors import InputError, RunError
from pipeplan._base.memory import Memory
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
    answer = pipeplan_launcher.answering()
    orders, registry = pipeplan_launcher.orders(), Registry()
    memory: Memory = {}
    for number, order in enumerate(orders):
        _carry_out(Task.model_validate_json(order), registry, memory, answer)
        gc.collect()  # the task's arrays, before the next one's are made
        if number == 0:
            gc.freeze()  # the libraries, which need not be searched again


def _carry_out(
    task: Task, registry: Registry, memory: Memory, answer: Callable[[bytes], None]
) -> None:
    def write(tag: bytes, body: bytes) -> None:
        answer(b"%s %d\n%s" % (tag, len(body), body))

    def send(message: Message) -> None:
        tag = b"result" if isinstance(message, Result) else b"event"
        tag = b"provenance" if isinstance(message, Provenance) else tag
        assert not isinstance(message, UnreadResult)
        write(tag, message.model_dump_json().encode())

    try:
        execute(task, registry, send, memory)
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
