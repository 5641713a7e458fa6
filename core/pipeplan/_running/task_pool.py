"""Runs many tasks: in local processes, or on a Dask cluster. Only bytes travel, either way."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from pipeplan._base.cpu_cores import cores
from pipeplan._base.errors import Fault, InputError, RunError
from pipeplan._base.events import Event
from pipeplan._base.frozen_record import Record
from pipeplan._base.interrupts import interrupts_held
from pipeplan._contracts.store import Provenance
from pipeplan._results.result import Result
from pipeplan._running.runner import Interrupted, run_task
from pipeplan._running.task import Task
from pipeplan._running.workers import Workers

Outcome = Result | InputError | RunError
_PATIENCE_S = 15
_AGAIN = "and try again. A sweep or a set of funding options resumes after its stored runs."
_CLUSTER_WORKERS = Workers(idle_s=10)  # a Dask worker's own: it is not told when the tasks end


class TaskReport(Record):
    """All that a store needs of a task, but the files that the sender already has."""

    provenance: Provenance | None = None
    result: Result | None = None
    events: Sequence[Event] = ()
    faults: tuple[Fault, ...] = ()
    failure: str = ""

    @property
    def outcome(self) -> Outcome:
        return self.result or (InputError(*self.faults) if self.faults else RunError(self.failure))


class _ReportRecorder:
    """Stands in for the store, which is on the sender's computer."""

    def __init__(self) -> None:
        self.report = TaskReport()

    def begin(self, provenance: Provenance) -> int:
        names_only = {"inputs": dict.fromkeys(provenance.inputs, b"")}
        self.report = TaskReport(provenance=provenance.model_copy(update=names_only))
        return 0  # the sender's store will give the number

    def finish(self, run: int, result: Result | None, events: Sequence[Event]) -> None:
        self.report = TaskReport(provenance=self.report.provenance, result=result, events=events)


def _run_and_report(workers: Workers, cancel: threading.Event | None, task: bytes) -> bytes:
    recorder, trouble = _ReportRecorder(), dict[str, object]()
    try:
        with workers.lend() as child:
            run_task(Task.model_validate_json(task), nullcontext(recorder), None, child, cancel)
    except InputError as error:
        trouble["faults"] = error.faults
    except (RunError, Interrupted) as error:
        trouble["failure"] = str(error)
    return recorder.report.model_copy(update=trouble).model_dump_json().encode()


def _run_on_cluster(task: bytes) -> bytes:
    return _run_and_report(_CLUSTER_WORKERS, None, task)


@dataclass(frozen=True)
class TaskPool:
    submit: Callable[[bytes], Future[bytes]]
    threads: Callable[[], int]  # how many tasks it can run at once; it raises if none ever will

    def run(
        self, tasks: Sequence[Task], cancel: threading.Event | None
    ) -> Generator[tuple[int, TaskReport], None, None]:
        """Each task's place and outcome, as it ends. Setting `cancel` acts as Ctrl-C."""
        running: dict[Future[bytes], int] = {}
        waiting, tried_again = list(range(len(tasks)))[::-1], set()
        try:
            while waiting or running:
                most = 2 * self.threads()  # a few at a time, since each carries the study's files
                while waiting and len(running) < most:
                    place = waiting.pop()
                    task = tasks[place].model_dump_json().encode()
                    with interrupts_held():
                        running[self.submit(task)] = place
                for future, outcome in _ended(running).items():
                    place = running.pop(future)
                    if isinstance(outcome, bytes):
                        yield place, TaskReport.model_validate_json(outcome)
                    elif place in tried_again:
                        failure = f"The cluster could not run it: {outcome!r}"
                        yield place, TaskReport(failure=failure)
                    else:
                        # Dask blames a worker's death on every task that was waiting there.
                        tried_again.add(place)
                        waiting.insert(0, place)
                if cancel is not None and cancel.is_set():
                    raise KeyboardInterrupt
        finally:
            with interrupts_held():
                for future in running:
                    future.cancel()


def _ended(running: Iterable[Future[bytes]]) -> dict[Future[bytes], bytes | BaseException]:
    # Ctrl-C inside `wait` can leave a future locked, and the thread that runs it never ends.
    with interrupts_held():
        done = wait(running, 0.1, FIRST_COMPLETED).done
        return {
            future: CancelledError()
            if future.cancelled()
            else future.exception() or future.result()
            for future in done
        }


def open_pool(
    scheduler: str | None, tasks_expected: int, like: Task | None = None
) -> AbstractContextManager[TaskPool]:
    """Local workers start at once, and read the files of `like` while they wait for tasks."""
    return _cluster(scheduler) if scheduler else _this_computer(tasks_expected, like)


@contextmanager
def _this_computer(tasks_expected: int, like: Task | None) -> Iterator[TaskPool]:
    workers, stop, early = Workers(), threading.Event(), min(cores(), tasks_expected)
    with ThreadPoolExecutor(cores()) as threads:
        try:
            workers.start(early)
            if like is not None:
                for _ in range(early):
                    threads.submit(_read_files, workers, like)
            yield TaskPool(lambda task: threads.submit(_run_and_report, workers, stop, task), cores)
        finally:
            stop.set()
            workers.close()


def _read_files(workers: Workers, task: Task) -> None:
    """Whatever goes wrong here is told by the tasks that follow."""
    with workers.lend() as child:
        child.start(task.model_copy(update={"only_check": True}))
        child.relay(lambda message: None, lambda: None)


@contextmanager
def _cluster(scheduler: str) -> Iterator[TaskPool]:
    if not find_spec("distributed"):
        remedy = 'Install the cluster extra: pip install ".[cluster]" in pipeplan\'s folder.'
        raise InputError(Fault("this needs Dask", remedy, "--scheduler"))
    from distributed import Client

    try:
        client = Client(scheduler, timeout=_PATIENCE_S, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = f"no Dask scheduler answers at {scheduler} ({error})"
        raise InputError(
            Fault(cause, "Check the address, such as tcp://host:8786.", "--scheduler")
        ) from None
    # Dask logs tracebacks of its own on losing the scheduler. We say what happened.
    logs = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = {log: log.level for log in logs}
    for log in logs:
        log.setLevel(logging.CRITICAL + 1)
    try:
        cluster = _Cluster(client)
        while not cluster.workers_threads():
            time.sleep(0.1)
        yield TaskPool(cluster.submit, lambda: max(1, cluster.workers_threads()))
    finally:
        with suppress(OSError):
            client.close(timeout=_PATIENCE_S)
        if sys.exception() is None:  # a client that has lost its scheduler logs for a while yet
            for log, level in levels.items():
                log.setLevel(level)


class _Cluster:
    """Dask gives a lost worker's tasks to another, but would wait for ever for one."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._idle_since: float | None = None

    def submit(self, task: bytes) -> Future[bytes]:
        with self._answering():
            future: Future[bytes] = self._executor.submit(_run_on_cluster, task)
        return future

    def workers_threads(self) -> int:
        with self._answering():
            threads: int = sum(self._client.nthreads(callback_timeout=_PATIENCE_S).values())
        self._idle_since = None if threads else self._idle_since or time.monotonic()
        if self._idle_since and time.monotonic() - self._idle_since > _PATIENCE_S:
            cause = f"the cluster has no workers, and none came in {_PATIENCE_S} seconds"
            raise InputError(Fault(cause, f"Start some, {_AGAIN}", "--scheduler"))
        return threads

    @contextmanager
    def _answering(self) -> Iterator[None]:
        try:
            yield
        except Exception:  # of many kinds, by how far Dask has got in closing
            cause, remedy = "the Dask scheduler stopped answering", f"Check on it, {_AGAIN}"
            raise InputError(Fault(cause, remedy, "--scheduler")) from None
