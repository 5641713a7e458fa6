"""The project store, as the core needs it. The storage package implements it."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Protocol, Self

from pydantic import ConfigDict

from pipeplan._base.events import Event
from pipeplan._base.frozen_record import Record
from pipeplan._results.result import Result
from pipeplan_launcher.packages import UNKNOWN, offers

LIBRARIES = ("epanet-plus", "highspy", "numpy", "scipy")  # whose versions a run records


def library_versions() -> dict[str, str]:
    """Of those that are installed: some systems go without EPANET."""
    found = {}
    for name in LIBRARIES:
        with suppress(PackageNotFoundError):
            found[name] = version(name) or UNKNOWN
    return found


class Provenance(Record):
    """All that went into a run."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    study: str  # the study file's full path
    kind: str
    title: str
    settings: dict[str, Any]  # with overrides and defaults filled in
    versions: dict[str, str]  # of the plugins' packages and the numerical libraries
    overrides: dict[str, Any] = {}
    sweep: str | None = None  # the same for the runs of one sweep
    inputs: dict[str, bytes]  # by the name that the study gives them


class RunSummary(Record):
    """A line of `Store.runs`."""

    run: int
    kind: str
    title: str
    study: str
    started: datetime
    status: str  # a result's status, or "running", "failed" or "dead"
    currency: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float | None = None
    warnings: tuple[str, ...] = ()
    overrides: dict[str, Any] = {}
    sweep: str | None = None


class RunWriter(Protocol):
    def begin(self, provenance: Provenance) -> int:
        """Record a run that has started, and give its number."""

    def finish(self, run: int, result: Result | None, events: Sequence[Event]) -> None:
        """Record how it ended: with no result, as failed."""


class Store(RunWriter, Protocol):
    """A project's runs. Asking for one that is not there is an `InputError`."""

    location: str  # with no password

    def holds(self, data: bytes) -> bool:
        """Whether this is some run's input, or the store's own file."""

    def runs(self) -> list[RunSummary]: ...

    def result(self, run: int) -> Result: ...

    def provenance(self, run: int) -> Provenance: ...

    def events(self, run: int) -> list[Event]: ...

    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def open_project(location: str | os.PathLike[str], *, create: bool = False) -> Store:
    """The store at a path, or at a postgresql:// URL. Use it in a `with` block."""
    points = {each.point.name: each.point for each in reversed(offers("pipeplan.store"))}
    store: Store = points["sql"].load()(os.fspath(location), create)
    return store


def finished_runs_of_sweep(store: Store, sweep: str) -> list[RunSummary]:
    """The latest run of each combination."""
    runs = (
        r
        for r in store.runs()
        if r.sweep == sweep and r.status in ("optimal", "feasible", "infeasible")
    )
    return list({json.dumps(each.overrides): each for each in runs}.values())
