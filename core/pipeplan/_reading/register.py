"""Reads the pipe register as it is, and says what it made of it."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Annotated

import numpy as np

from pipeplan._base.arrays import Bools, Floats, Ints, Texts
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.settings import File
from pipeplan._contracts.context import Context
from pipeplan._engineering.pipes import Pipes
from pipeplan._reading.break_log import BreakFile, read_breaks
from pipeplan._reading.break_matches import BreakMatches
from pipeplan._reading.break_matching import Traits
from pipeplan._reading.break_pipes import Mains
from pipeplan._reading.network_join import join_network
from pipeplan._reading.register_values import SIZES, fill_gaps, read_materials, read_numbers
from pipeplan._results.map import Shape
from pipeplan._results.result import Result
from pipeplan._tables.sheets import Columns, TableFile
from pipeplan._tables.table import Table
from pipeplan.network import HeadLossLaw, Network
from pipeplan.wording import some

MOST_PIPES = 1_250_000
_GONE = ("aband", "inactive", "removed", "retired", "decomm", "proposed", "out of")
_OPTIONAL = (
    "material",
    *(column for columns in SIZES.values() for column in columns),
    *("group", "no_dig_until", "break_factor", "roughness", "flow_m3s"),
    *("customers", "critical_customers"),
)


RegisterFile = Annotated[TableFile, Columns(("id", "installed", *_OPTIONAL))]


@dataclass(frozen=True)
class Register:
    """A utility's pipes, with their place in its hydraulic model if it has one."""

    pipes: Pipes
    filled: Texts  # by pipe: the values that a rule supplied, or ""
    network: Network | None
    link: Ints  # each pipe's place in `network.pipes`, or -1
    _matches: BreakMatches | None = None

    def outline(self, model: File | None) -> tuple[list[Shape], str | None]:
        """Each pipe's line and their coordinate system: the register's, or else the network's."""
        return _outline(self.pipes.table, self.network, self.link, model)

    def with_break_matches(self, result: Result) -> Result:
        """A result that also shows where its breaks were put, if they were matched by position."""
        return self._matches.added_to(result) if self._matches else result


def _outline(
    table: Table, network: Network | None, link: Ints, model: File | None
) -> tuple[list[Shape], str | None]:
    if table.has_lines or network is None:
        return table.shapes(), table.crs
    shapes = network.link_shapes()
    return [shapes[k] if k >= 0 else () for k in link.tolist()], model.crs if model else None


def read_register(
    source: TableFile,
    context: Context,
    *,
    model: File | None = None,
    breaks: BreakFile | None = None,
    year: int = 2300,
    law: HeadLossLaw = "H-W",
) -> Register:
    """The register as it stands in a year. Faults in its cells go to the context."""
    register = context.reuse(
        "register",
        (source, model, breaks, year, law),
        lambda: _read(source, context, model, breaks, year, law),
    )
    pipes = replace(register.pipes, table=register.pipes.table._copy_for(context))
    return replace(register, pipes=pipes)


def _read(
    source: TableFile,
    context: Context,
    model: File | None,
    breaks: BreakFile | None,
    year: int,
    law: HeadLossLaw,
) -> Register:
    network = table = None
    if model is not None:
        with context.collecting():
            network = context.read_network(model)
    with context.collecting():
        table = _open_table(source, model is not None, context)
    if table is None:
        raise InputError(*context.faults)
    values = read_numbers(table, year, context)
    if model is not None and network is None:
        raise InputError(*context.faults)
    ids = _ids(table, network)
    link = join_network(table, ids, values, network, context)
    if not context.faults:
        real = _real_pipes(table, ids, values, context)
        table.drop(~real)
        ids, link = ids[real], link[real]
        values = {name: column[real] for name, column in values.items()}
    material = read_materials(table, ids, context)
    undated, given_mm = np.isnan(values["installed"]), values["diameter_mm"].copy()
    marks = [
        fill_gaps(table, ids, material, values, name, context)
        for name in ("installed", "diameter_mm")
    ]
    installed, log, matches = values["installed"].astype(np.intp), None, None
    if breaks is not None:
        with context.collecting():
            mains = Mains(
                ids,
                Traits(np.where(undated, 0.0, installed), given_mm, material),
                table.measured_m() if table.has_lines and table.crs else values["length_m"],
                lambda: _outline(table, network, link, model),
            )
            log, matches = read_breaks(breaks, mains, context)
            # A guessed date cannot be after the pipe's own first break.
            np.minimum.at(installed, log.pipe, log.year - 1)
    # Bad cells are faults by now. Harmless values in their place let the other checks go on.
    pipes = Pipes(
        ids=ids,
        material=material,
        diameter_mm=np.where(values["diameter_mm"] > 0, values["diameter_mm"], 100),
        length_m=np.where(values["length_m"] > 0, values["length_m"], 1),
        age=np.maximum(year - installed, 0.0),
        break_factor=np.where(values["break_factor"] >= 0, values["break_factor"], 1),
        roughness=np.where(values["roughness"] > 0, values["roughness"], np.nan),
        installed=installed,
        table=table,
        log=log,
        head_loss=network.options.head_loss if network else law,
    )
    return Register(pipes, np.char.strip(np.char.add(*marks)), network, link, matches)


def _open_table(source: TableFile, has_model: bool, context: Context) -> Table:
    table = context.read_table(source, ("id", "installed"), _OPTIONAL)
    if len(table) > MOST_PIPES:
        raise InputError(
            Fault(f"it lists over {MOST_PIPES:,} pipes", "Plan by district.", table.file)
        )
    if not len(table):
        raise InputError(Fault("it lists no pipes", "Add a row for each pipe.", table.file))
    missing = [
        columns
        for name, columns in SIZES.items()
        if not any(c in table for c in columns) and not (name == "length_m" and table.has_lines)
    ]
    if missing and not has_model:
        has = f"The file has: {some(filter(None, table.header), 12)}."
        raise InputError(
            *(
                Fault(
                    f"there is no column {' or '.join(columns)}",
                    f'Name yours with columns = {{ {next(iter(columns))} = "HEADER" }}. {has}',
                    table.file,
                )
                for columns in missing
            )
        )
    repeats = table.repeats()
    which = compress(table.ids("id"), repeats.tolist())
    context.note(table.file, "row", "repeating an earlier one", which, "left out")
    table.drop(repeats)
    for header in table.header:
        if "status" in header.casefold() and table.header.count(header) == 1:
            states = [cell.casefold() for cell in table.texts(table.use(header, "pipes"))]
            gone = np.array(table.ids("id"))[[state.startswith(_GONE) for state in states]]
            action = "kept; leave them out with `keep`"
            context.note(table.file, "pipe", f"whose {header} says out of use", gone, action)
    return table


def _real_pipes(table: Table, ids: Texts, values: dict[str, Floats], context: Context) -> Bools:
    length = values["length_m"]
    if not (measured := length > 0).any():
        raise InputError(Fault("no pipe has a length", "Give the lengths.", table.file))
    context.note(table.file, "pipe", "with no length", ids[~measured], "left out")
    # A spreadsheet's total, under a name that the table reader does not know.
    total = np.isnan(values["installed"]) & np.isclose(2 * length, np.nansum(length), rtol=1e-3)
    total &= measured.sum() > 3
    context.note(table.file, "row", "as long as all the others together", ids[total], "left out")
    return np.asarray(measured & ~total)


def _ids(table: Table, network: Network | None) -> Texts:
    known = {pipe.id for pipe in network.pipes} if network else set()
    ids = table.ids("id")
    if known:
        ids = [a if a in known else b for a, b in zip(table.texts("id"), ids, strict=True)]
    names = np.array(ids, str)
    table.reject(names == "", "id", "is blank", "Give the pipe an ID.")
    if len(set(ids)) < len(ids):
        first = {name: row for row, name in reversed(list(enumerate(ids)))}
        repeated = np.array([first[name] != row for row, name in enumerate(ids)])
        remedy = "Keep one row for each pipe."
        table.reject(repeated, "id", "is the ID of an earlier row too", remedy)
    return names
