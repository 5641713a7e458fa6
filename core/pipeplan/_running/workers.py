"""Child processes that are kept between tasks, with their libraries and what they have read."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pipeplan._base.errors import RunError
from pipeplan._running.child_process import Child


class Workers:
    """Each is lent to one thread at a time. With `idle_s`, they end after that long unused."""

    def __init__(self, idle_s: float | None = None) -> None:
        self._idle: list[Child] = []
        self._lent: set[Child] = set()
        self._lock, self._closed = threading.Lock(), False
        self._idle_s = idle_s
        self._timer: threading.Timer | None = None

    def start(self, count: int) -> None:
        """So that they load their libraries while the caller does something else."""
        with self._lock:
            self._idle += [Child() for _ in range(count)]

    @contextmanager
    def lend(self) -> Iterator[Child]:
        """One that has died, failed or been interrupted is replaced."""
        with self._lock:
            if self._closed:
                raise RunError("The work was stopped.")
            while self._idle and not self._idle[-1].ready:
                self._idle.pop().close()
            child = self._idle.pop() if self._idle else Child()
            self._lent.add(child)
        try:
            yield child
        finally:
            with self._lock:
                self._lent.remove(child)
                if child.ready and not self._closed:
                    self._idle.append(child)
                    self._restart_timer()
                else:
                    child.close()

    def close(self) -> None:
        """Kill them all at once, whatever they are doing."""
        with self._lock:
            self._closed = True
            for child in self._lent:
                child.kill()
        self._close_idle()

    def _restart_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._idle_s is not None:
            self._timer = threading.Timer(self._idle_s, self._close_idle)
            self._timer.daemon = True
            self._timer.start()

    def _close_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()
