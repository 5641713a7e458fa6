"""Turns a stored run into a file."""

import os
from abc import abstractmethod
from contextlib import closing
from pathlib import Path
from typing import ClassVar, get_args

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.file_writing import write_whole
from pipeplan._base.foreign_paths import path_from
from pipeplan._base.settings import Component
from pipeplan._contracts.registry import Registry
from pipeplan._contracts.store import Provenance, Store
from pipeplan._history.stored_run import StoredRun
from pipeplan._history.unstored_answer import UnstoredAnswer
from pipeplan._results.document import Units
from pipeplan._results.result import Result


class Exporter(Component):
    """Turns a stored run into a file."""

    kind = "exporter"
    extensions: ClassVar[tuple[str, ...]]
    converts_units: ClassVar[bool] = False  # whether it heeds `StoredRun.units`

    @abstractmethod
    def export(self, run: StoredRun, year: int | None) -> bytes:
        """The file's content."""


def export(
    store: Store,
    run: int | Result,
    to: str | os.PathLike[str],
    *,
    year: int | None = None,
    units: Units | None = None,
) -> list[str]:
    """Write a stored run to a file, in the format that its extension names. Gives any warnings.

    In place of a run's number, give an answer that is not stored, such as `compare`'s.
    `units` are those of a plan's report: "metric", the default, or "us".
    """
    if units not in (None, *get_args(Units)):
        raise InputError(Fault(f"there are no units '{units}'", "Use metric or us.", "--units"))
    target = Path(to)
    exporter = Registry().for_file(Exporter, str(target))
    if isinstance(run, Result):
        stored: StoredRun = UnstoredAnswer(store, run, units or "metric")
    else:
        stored = StoredRun(store, run, units or "metric")
    if stored.units != "metric" and not exporter.converts_units:
        stored.context.warn("This format is always metric: only the report has a choice of units.")
    result = stored.result
    _refuse_to_overwrite(target, stored.provenance, store)
    years = result._years
    if year is not None and year not in years:
        remedy = f"Use {years[0]} to {years[-1]}." if years else "Leave out --year."
        name = f"run {result.run}" if result.run else "it"
        raise InputError(Fault(f"{name} has no year {year}", remedy))
    with closing(stored):
        write_whole(target, exporter.export(stored, year))
    return [each for each in stored.context.warnings if each not in result.warnings]


def _refuse_to_overwrite(target: Path, run: Provenance, store: Store) -> None:
    folder = path_from(run.study).parent
    data = target.read_bytes() if target.is_file() else None
    is_named = any(target.resolve() == (folder / name).resolve() for name in run.inputs)
    if is_named or data in run.inputs.values():
        cause = "this is an input of the run"
    elif data is not None and store.holds(data):
        cause = "this is an input of another run"
    elif data and data[68:72] == b"GPKG" and b"Exported by pipeplan" not in data:
        cause = "this GeoPackage is not an export, and its layers would be lost"
    else:
        return
    raise InputError(Fault(cause, "Choose another name.", str(target)))
