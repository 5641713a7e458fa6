"""The runner: a study in, a stored result out, and events on the way."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any

from pipeplan._base.errors import InputError
from pipeplan._base.events import (
    DataNote,
    Event,
    EventBus,
    Inventory,
    RunFinished,
    RunStarted,
    RunWarning,
)
from pipeplan._base.frozen_record import Record
from pipeplan._contracts.components import Subscriber
from pipeplan._contracts.registry import Registry
from pipeplan._contracts.store import Provenance, RunWriter, open_project
from pipeplan._results.result import Result, as_stored
from pipeplan._running.child_process import Child, Relay, started_child
from pipeplan._running.task import Message, Task, UnreadResult
from pipeplan._running.task_execution import execute
from pipeplan._studies.overrides import as_toml
from pipeplan._studies.study_file import study_file_of


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a run. `result` holds the best plan so far, if there was one."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


class NotStored(InputError):
    """A run ended, but the store could not take it. `result` holds it."""

    def __init__(self, error: InputError, result: Result) -> None:
        super().__init__(*error.faults)
        self.result = result


def run(
    study: str | os.PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    project: str | os.PathLike[str] | None = None,
    on_event: Callable[[Event], None] | None = None,
    isolate: bool = False,
    cancel: threading.Event | None = None,
) -> Result:
    """Run a study, with `overrides` such as `{"money.budget": 2e6}`.

    The run is stored if a `project` is given. With `isolate` the work is done in a child process,
    where Ctrl-C stops it at once. Raises `InputError`, or `Interrupted` on Ctrl-C or once
    another thread sets `cancel`.
    """
    task = Task(study=study_file_of(study), overrides=as_toml(dict(overrides or {})))
    return run_task(task, store_at(project), on_event, isolate, cancel)


@contextmanager
def store_at(project: str | os.PathLike[str] | None) -> Iterator[RunWriter | None]:
    with nullcontext() if project is None else open_project(project, create=True) as store:
        yield store


def run_task(
    task: Task,
    store: AbstractContextManager[RunWriter | None],
    on_event: Callable[[Event], None] | None,
    isolate: bool | Child,
    cancel: threading.Event | None,
) -> Result:
    start = time.monotonic()
    # A child reads the study while this process opens the store and loads the plugins.
    with _child_if(isolate, task) as child, store as writer:
        registry = Registry()
        recorder = _EventRecorder(writer, registry, on_event, task.overrides, start)
        return _record(task, registry, recorder, child, cancel)


def _child_if(isolate: bool | Child, task: Task) -> AbstractContextManager[Relay | None]:
    if isinstance(isolate, Child):
        isolate.start(task)
        return nullcontext(isolate.relay)
    return started_child(task) if isolate else nullcontext()


def _record(
    task: Task,
    registry: Registry,
    recorder: "_EventRecorder",
    child: Relay | None,
    cancel: threading.Event | None,
) -> Result:
    try:
        recorder.receive(RunStarted(study=task.study))
        for message in registry.warnings:
            recorder.receive(RunWarning(message=message))
        _execute_here_or_in_child(task, registry, recorder.receive, child, cancel)
        status = recorder.best().status
    except KeyboardInterrupt:
        raise Interrupted(recorder.finish("cancelled")) from None
    except Exception as error:
        recorder.fail(error)
        raise
    return recorder.finish(status)


class Checked(Record):
    """What `check` has to say about a study that can run."""

    warnings: tuple[str, ...]
    data_quality: tuple[DataNote, ...]
    inventory: Inventory | None = None  # where the study has a register


def check(
    study: str | os.PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    text: str | None = None,
    isolate: bool = False,
    cancel: threading.Event | None = None,
) -> Checked:
    """Check a study, or this unsaved `text` of it. Raises `InputError` with every fault."""
    changes, warned, inventories = as_toml(dict(overrides or {})), [], []

    def receive(message: Message) -> None:
        if isinstance(message, RunWarning):
            warned.append(message)
        elif isinstance(message, Inventory):
            inventories.append(message)

    task = Task(study=study_file_of(study), overrides=changes, text=text, only_check=True)
    with _child_if(isolate, task) as child:
        registry = Registry()
        _execute_here_or_in_child(task, registry, receive, child, cancel)
    warnings = (*registry.warnings, *(each.message for each in warned))
    notes = tuple(each.note for each in warned if each.note)
    return Checked(warnings=warnings, data_quality=notes, inventory=next(iter(inventories), None))


def _execute_here_or_in_child(
    task: Task,
    registry: Registry,
    receive: Callable[[Message], None],
    child: Relay | None,
    cancel: threading.Event | None,
) -> None:
    def poll() -> None:
        if cancel is not None and cancel.is_set():
            raise KeyboardInterrupt

    def send(message: Message) -> None:
        receive(message)
        poll()

    try:
        if child:
            child(send, poll)
        else:
            execute(task, registry, send)
    except InputError as error:
        for message in registry.warnings:  # a plugin that was left out may be the true cause
            error.add_note(message)
        raise


class _EventRecorder:
    """Puts the work's events on the bus, and the rest in the store."""

    def __init__(
        self,
        store: RunWriter | None,
        registry: Registry,
        on_event: Callable[[Event], None] | None,
        overrides: dict[str, Any],
        start: float,
    ) -> None:
        self._overrides = overrides
        self._best: Result | UnreadResult = Result()
        self._store = store
        self._run: int | None = None
        self._start = start
        self._log: list[Event] = []
        self._bus = EventBus()
        self._bus.subscribe("run log", self._log.append)
        if on_event is not None:
            self._bus.subscribe("on_event", on_event)
        for name, subscriber in registry.of_kind(Subscriber.kind).items():
            self._bus.subscribe(name, _made_on_first_event(subscriber))

    def receive(self, message: Message) -> None:
        if isinstance(message, Result | UnreadResult):
            self._best = message
        elif isinstance(message, Provenance):
            self._best = Result(kind=message.kind, title=message.title)
            self._run = self._store.begin(message) if self._store else None
        else:
            self._bus.publish(message.model_copy(update={"seconds": self._seconds()}))

    def best(self) -> Result:
        if isinstance(self._best, UnreadResult):
            self._best = self._best.read()
        elif type(self._best) is not Result:
            self._best = as_stored(self._best)
        return self._best

    def finish(self, status: str) -> Result:
        self.receive(RunFinished(status=status, run=self._run or None))
        warned = [event for event in self._log if isinstance(event, RunWarning)]
        result = self.best().model_copy(
            update={
                "run": self._run,
                "status": status,
                "seconds": self._seconds(),
                "warnings": tuple(event.message for event in warned),
                "data_quality": tuple(event.note for event in warned if event.note),
                "overrides": self._overrides,
            }
        )
        if self._store and self._run is not None:
            try:
                self._store.finish(self._run, result, self._log)
            except InputError as error:
                raise NotStored(error, result.model_copy(update={"run": None})) from None
        return result

    def fail(self, error: Exception) -> None:
        if self._run is not None:
            self.receive(RunWarning(message=f"The run failed: {error}"))
        self.receive(RunFinished(status="failed", run=self._run or None))
        if self._store and self._run is not None:
            with suppress(InputError):  # the first error is the one to tell
                self._store.finish(self._run, None, self._log)

    def _seconds(self) -> float:
        return round(time.monotonic() - self._start, 3)


def _made_on_first_event(kind: type[Subscriber]) -> Callable[[Event], None]:
    # Inside the bus, a subscriber that cannot even be made is reported like any other failure.
    made: list[Subscriber] = []

    def notify(event: Event) -> None:
        if not made:
            made.append(kind())
        made[0].notify(event)

    return notify
