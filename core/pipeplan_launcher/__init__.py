"""Starts a run's child process. It is not public.

It stands apart from `pipeplan`, whose import takes most of a second, so that a command can have
its child importing at the same time as itself.
"""

import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

# Python may print before any code of ours runs, as a site's `sitecustomize` can make it do.
_MARK = b"\0pipeplan\0"
_waiting: list[subprocess.Popen[bytes]] = []


def child() -> subprocess.Popen[bytes]:
    """A process that waits for its task. The caller ends it."""
    if _waiting:
        return _waiting.pop()
    command = [sys.executable, "-P", "-m", "pipeplan._running.child_main"]
    pipe = subprocess.PIPE
    # Our matrices are too small for BLAS threads, which would only spin on the solvers' cores.
    env = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    # In a session of its own, or on Windows a group, the child does not get the terminal's Ctrl-C.
    group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    return subprocess.Popen(
        command, stdin=pipe, stdout=pipe, env=env, start_new_session=True, creationflags=group
    )


@contextmanager
def head_start() -> Iterator[None]:
    """Start now the child that the first run in this block will take."""
    _waiting.append(child())
    try:
        yield
    finally:
        while _waiting:
            with _waiting.pop() as unused:
                unused.kill()


def answering() -> Callable[[bytes], None]:
    """In a child: what sends its parent an answer, whose first line `next_answer` will find."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a plugin prints must not mix with the answers

    def send(answer: bytes) -> None:
        channel.write(b"%s%s\n" % (_MARK, answer))  # in one piece, since any thread may send
        channel.flush()

    return send


def next_answer(stream: IO[bytes]) -> bytes | None:
    """In a parent: the first line of a child's next answer, or None if it has ended."""
    while (line := stream.readline()).endswith(b"\n"):
        if _MARK in line:
            return line.partition(_MARK)[2][:-1]
    return None


def orders() -> Iterator[bytes]:
    """In a child: each line that its parent sends. The process ends when its parent does."""
    stream = os.fdopen(os.dup(0), "rb")
    if os.name != "posix":  # on Windows a pending read can block the loading of libraries
        return stream
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read_until_parent_leaves() -> None:
        for line in stream:
            lines.put(line)
        os._exit(1)

    threading.Thread(target=read_until_parent_leaves, daemon=True).start()
    return iter(lines.get, b"")
