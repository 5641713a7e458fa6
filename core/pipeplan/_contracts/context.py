"""What a component may ask of the run: files, other components, and the user's ear."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np

from pipeplan._base.arrays import Floats
from pipeplan._base.compiling import not_kept
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.events import Event, Inventory
from pipeplan._base.feedback import Feedback
from pipeplan._base.file_reading import read_whole
from pipeplan._base.garbage_collection import collector_paused
from pipeplan._base.memory import Memory, Remembered
from pipeplan._base.settings import Component, File
from pipeplan._contracts.registry import Registry
from pipeplan._engineering.hydraulics import BatchModel, HydraulicModel, Loading, PeriodModel
from pipeplan._tables.sheets import Cells, TableFile, sheet_of
from pipeplan._tables.table import Table
from pipeplan._tables.text_encodings import decode
from pipeplan.network import Network
from pipeplan.wording import count

_EVERY_RUN = "as in every run until NUMBA_CACHE_DIR names a folder that you may write to"
Value = TypeVar("Value")


# Components are given the context, so it cannot import them. These say what it needs of them.
class _NetworkReader(Protocol):
    def read(self, source: File, context: "Context") -> Network: ...


class _TableReader(Protocol):
    def read(self, source: TableFile, context: "Context") -> Sequence[Cells]: ...


class _GeometryReader(Protocol):
    def with_geometry(self, cells: Cells, source: TableFile, context: "Context") -> Cells: ...


class _Solver(Protocol):
    def open(self, network: Network, loading: Loading) -> HydraulicModel: ...

    def open_period(self, network: Network, duration_s: int) -> PeriodModel: ...

    def open_batch(self, network: Network, loading: Loading, context: "Context") -> BatchModel: ...


class Context(Feedback):
    """One run's surroundings. Files read through it are kept with the run."""

    def __init__(
        self,
        folder: Path = Path(),
        registry: Registry | None = None,
        publish: Callable[[Event], None] | None = None,
        memory: Memory | None = None,
    ) -> None:
        super().__init__(publish)
        self._memory = memory
        self._heard = publish is not None
        self.folder = folder
        self._registry = registry
        self.inputs: dict[str, bytes] = {}
        self.seconds_compiling = 0.0  # which no time limit counts
        self.sealed = False  # then it reads nothing but `inputs`
        self.inventory: Callable[[], Inventory] | None = None  # of the register that was read

    @cached_property
    def registry(self) -> Registry:
        return self._registry or Registry()  # only now, as it loads every plugin

    @contextmanager
    def compiling(self, what: str) -> Iterator[None]:
        """Tell the user if numba compiles anything in this block, as that takes some seconds."""
        from numba.core import event

        say = self.progress if self._heard else lambda stage: print(f"{stage}...", file=sys.stderr)
        untold = [f"Compiling {what}"]

        context, begun = self, list[float]()  # one compilation sets off others

        class Teller(event.Listener):  # type: ignore[misc]
            def on_start(self, _: object) -> None:
                begun.append(time.monotonic())
                if untold:
                    say(f"{untold.pop()}, {_EVERY_RUN if not_kept else 'this once'}")

            def on_end(self, _: object) -> None:
                if begun and (start := begun.pop()) and not begun:
                    context.seconds_compiling += time.monotonic() - start

        with event.install_listener("numba:compile", Teller()):
            yield

    def reuse(self, name: str, key: object, make: Callable[[], Value]) -> Value:
        """What `make` gives. A worker of a sweep or of draws keeps it for its next run.

        It is made again unless the study's files and `key` are equal; otherwise its warnings are
        repeated. So `key` must hold all else that it depends on, and no run may change it.
        """
        if self._memory is None or not self.sealed or self.faults:
            return make()
        # A warning is given only once, so the earlier ones bear on which `make` adds.
        basis, earlier = (key, dict(self.inputs), list(self.warnings)), len(self._told)
        if name in self._memory and self._memory[name].basis == basis:
            for warning in self._memory[name].warnings:
                self.warn(warning.message, warning.note)
            kept: Value = self._memory[name].value
            return kept
        self._memory.pop(name, None)  # before the new one takes room
        value = make()
        if not self.faults:
            self._memory[name] = Remembered(basis, value, self._told[earlier:])
        return value

    def path(self, file: str) -> Path:
        path = self.folder / file
        # A study written on Windows should open elsewhere.
        return path if "\\" not in file or path.exists() else self.folder / file.replace("\\", "/")

    def exists(self, file: str) -> bool:
        return file in self.inputs or (not self.sealed and self.path(file).is_file())

    def read_bytes(self, file: str) -> bytes:
        if file not in self.inputs:
            if self.sealed:
                raise InputError(
                    Fault("the run does not hold this file", "Run the study again.", file)
                )
            self.inputs[file] = read_whole(self.path(file))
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
        elif array.min(initial=0) >= 0 and array.max(initial=0) < np.inf:
            return array
        elif bad := int((~((array >= 0) & (array < np.inf) | (gaps & np.isnan(array)))).sum()):
            wrong = f"with {count(bad, 'value')} below zero or not finite"
        else:
            return array
        cause = f"{self.registry.describe(component)} gave {what} {wrong}"
        raise InputError(Fault(cause, "Check its settings, or tell its author."))

    def read_network(self, source: File) -> Network:
        self.read_bytes(source.file)  # "no such file" comes before "no such reader"
        reader: _NetworkReader = self.registry.by_extension("network reader", source.file)()
        return reader.read(source, self)

    def open_batch(self, network: Network, loading: Loading) -> BatchModel:
        """The fastest model that is right for this network."""
        try:
            return self.solver("gradient").open_batch(network, loading, self)
        except InputError:
            return self.solver("epanet").open_batch(network, loading, self)

    def solver(self, name: str) -> _Solver:
        """The installed `Solver` of that name, which then has this as its `context`."""
        made = self.registry.by_name("solver", name)()
        made._context = self
        solver: _Solver = made
        return solver

    def read_table(
        self,
        source: TableFile,
        required: Sequence[str],
        optional: Sequence[str] = (),
    ) -> Table:
        """A table with these columns."""
        self.read_bytes(source.file)
        reader: _TableReader = self.registry.by_extension("table reader", source.file)()
        with collector_paused():
            cells = sheet_of(source, reader.read(source, self), [*required, *optional], self)
            if not cells.shapes:  # a table of any format may hold its geometry as text
                gis: _GeometryReader = self.registry.by_name("table reader", "gis")()
                cells = gis.with_geometry(cells, source, self)
            table = Table(source, cells, required, optional, self)
            del cells  # before the collector can walk its rows
        return table
