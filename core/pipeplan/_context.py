"""What a component may ask of the run: files, other components, and the user's ear."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pipeplan._arrays import Floats
from pipeplan._components import NetworkReader, Solver, TableReader
from pipeplan._errors import Fault, InputError
from pipeplan._events import DataNote, Event, Progress, RunWarning
from pipeplan._hydraulics import BatchModel, Loading
from pipeplan._registry import Registry
from pipeplan._settings import Component, File
from pipeplan._sheets import TableFile, sheet_of
from pipeplan._tables import Table
from pipeplan._text import decode
from pipeplan.network import Network
from pipeplan.wording import count, suggest

MOST_BYTES = 300_000_000


class Context:
    """One run's surroundings. Files read through it are kept with the run."""

    def __init__(
        self,
        folder: Path = Path(),
        registry: Registry | None = None,
        publish: Callable[[Event], None] | None = None,
    ) -> None:
        self.folder = folder
        self._registry = registry
        self.inputs: dict[str, bytes] = {}
        self.sealed = False  # then it reads nothing but `inputs`
        self.warnings: list[str] = []
        self.notes: list[DataNote] = []
        self.faults: list[Fault] = []
        self._heard, self._publish = publish is not None, publish or (lambda event: None)

    @cached_property
    def registry(self) -> Registry:
        return self._registry or Registry()  # only now, as it loads every plugin

    def note(
        self, file: str, noun: str, problem: str, which: Iterable[object], action: str
    ) -> None:
        """Count some rows in the data-quality report: "2 {noun}s {problem} (a, b): {action}"."""
        if names := [str(name) for name in which]:
            examples = tuple(dict.fromkeys(names))[:3]
            note = DataNote(
                file=file,
                problem=f"{noun}s {problem}",
                count=len(names),
                examples=examples,
                action=action,
            )
            listed = ", ".join(examples) + ", ..." * (len(names) > len(examples))
            self.warn(f"{file}: {count(len(names), noun)} {problem} ({listed}): {action}.", note)

    def warn(self, message: str, note: DataNote | None = None) -> None:
        """Tell the user, once, of something assumed, changed or left out."""
        if message not in self.warnings:
            self.warnings.append(message)
            self.notes += [note] if note else []
            self._publish(RunWarning(message=message, note=note))

    def progress(self, stage: str, fraction: float | None = None) -> None:
        self._publish(Progress(stage=stage, fraction=fraction))

    @contextmanager
    def compiling(self, what: str) -> Iterator[None]:
        """Tell the user if numba compiles anything in this block, as that takes some seconds."""
        from numba.core import event

        say = self.progress if self._heard else lambda stage: print(f"{stage}...", file=sys.stderr)
        untold = [f"Compiling {what}, this once"]

        class Teller(event.Listener):  # type: ignore[misc]
            def on_start(self, _: object) -> None:
                if untold:
                    say(untold.pop())

            on_end = on_start

        with event.install_listener("numba:compile", Teller()):
            yield

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note the block's `InputError` and carry on, so that all faults are reported at once."""
        try:
            yield
        except InputError as error:
            self.faults += [fault for fault in error.faults if fault not in self.faults]

    def stop_on_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)

    def path(self, file: str) -> Path:
        path = self.folder / file
        # A study written on Windows should open elsewhere.
        return path if "\\" not in file or path.exists() else self.folder / file.replace("\\", "/")

    def exists(self, file: str) -> bool:
        return file in self.inputs or (not self.sealed and self.path(file).is_file())

    def read_bytes(self, file: str) -> bytes:
        if file not in self.inputs:
            path = self.path(file)
            if self.sealed:
                raise InputError(
                    Fault("the run does not hold this file", "Run the study again.", file)
                )
            try:
                with path.open("rb") as stream:
                    too_large = os.fstat(stream.fileno()).st_size > MOST_BYTES
                    # A pipe or a device tells no size, and may never end.
                    most = -1 if path.is_file() else MOST_BYTES + 1
                    data = b"" if too_large else stream.read(most)
            except (OSError, ValueError) as error:
                raise InputError(_unreadable(path, error)) from None
            if too_large or len(data) > MOST_BYTES:
                cause = f"it is larger than {MOST_BYTES // 10**6} MB"
                raise InputError(Fault(cause, "Export only the rows and columns needed.", file))
            self.inputs[file] = data
        return self.inputs[file]

    def read_text(self, source: File, data: bytes | None = None) -> str:
        """A file's text, or a part's, in whatever encoding and with whatever line ends."""
        data = self.read_bytes(source.file) if data is None else data
        return decode(data, source.file, self.warn, source.encoding)

    def vetted(
        self,
        component: Component,
        what: str,
        values: Any,
        shape: tuple[int, ...],
        *,
        gaps: bool = False,
    ) -> Floats:
        """A component's answer, if it is numbers from 0 up of this shape. `gaps` allows NaN."""
        try:
            array = np.asarray(values, float)
        except (TypeError, ValueError):
            array = np.zeros(())
        if array.shape != shape:
            wrong = f"of the shape {array.shape}, not {shape}"
        elif bad := int((~((array >= 0) & (array < np.inf) | (gaps & np.isnan(array)))).sum()):
            wrong = f"with {count(bad, 'value')} below zero or not finite"
        else:
            return array
        cause = f"{self.registry.describe(component)} gave {what} {wrong}"
        raise InputError(Fault(cause, "Check its settings, or tell its author."))

    def read_network(self, source: File) -> Network:
        self.read_bytes(source.file)  # "no such file" comes before "no such reader"
        return self.registry.for_file(NetworkReader, source.file).read(source, self)

    def open_batch(self, network: Network, loading: Loading) -> BatchModel:
        """The fastest model that is right for this network."""
        try:
            return self.registry.find(Solver, "gradient")().open_batch(network, loading, self)
        except InputError:
            return self.registry.find(Solver, "epanet")().open_batch(network, loading, self)

    def read_table(
        self,
        source: TableFile,
        required: Sequence[str],
        optional: Sequence[str] = (),
    ) -> Table:
        """A table with these columns."""
        self.read_bytes(source.file)
        sheets = self.registry.for_file(TableReader, source.file).read(source, self)
        cells = sheet_of(source, sheets, [*required, *optional], self)
        return Table(source, cells, required, optional, self)


def _unreadable(path: Path, error: Exception) -> Fault:
    if isinstance(error, FileNotFoundError):
        remedy = "Check the path. In a study it is relative to the study file."
        if path.parent.is_dir():
            near = suggest(path.name, (p.name for p in path.parent.iterdir() if p.is_file()))
            remedy = near if near.endswith("?") else remedy
        return Fault("there is no such file", remedy, str(path))
    reason = getattr(error, "strerror", None) or str(error)
    remedy = "Name a file that you may read, and close any program that has it open."
    return Fault(f"it cannot be read ({reason.lower()})", remedy, str(path))
