"""Reads the pipe register as it is, and says what it made of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pipeplan._assets.links import LinkShares
from pipeplan._assets.table import MAIN, AssetTable
from pipeplan._base.arrays import Bools, Floats, Ints, Texts
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.settings import File
from pipeplan._contracts.context import Context
from pipeplan._engineering.materials import material_family
from pipeplan._engineering.pipes import Pipes
from pipeplan._kit.names import name_key
from pipeplan._reading.breaks.log import BreakFile, read_breaks
from pipeplan._reading.breaks.matches import BreakMatches
from pipeplan._reading.breaks.matching import Traits
from pipeplan._reading.breaks.pipes import Mains, left_out_of
from pipeplan._reading.breaks.retired_pipes import laid_no_sooner, read_retired
from pipeplan._reading.columns.guesses import guess_columns
from pipeplan._reading.columns.register_status import (
    is_retired,
    not_mains,
    out_of_use,
    retired_column,
)
from pipeplan._reading.columns.register_table import COLUMNS, ONLY_IF_MAPPED, SIZES, RegisterTable
from pipeplan._reading.columns.register_values import (
    fill_gaps,
    note_stray_lines,
    read_materials,
    read_numbers,
    size_column,
)
from pipeplan._reading.inventory import inventory_of
from pipeplan._reading.network_join import join_network
from pipeplan._reading.past_register import leave_out_later
from pipeplan._reading.register_ids import drop_repeats, read_ids
from pipeplan._reading.register_years import NO_START, correct_years, read_years, typical_years
from pipeplan._results.map import Shape
from pipeplan._results.result import Result
from pipeplan._tables.sheets import TableFile
from pipeplan._tables.table import MOST, Table
from pipeplan.network import HeadLossLaw, Network
from pipeplan.wording import some

MOST_PIPES = 1_250_000
_USUAL_MM = 150  # for a register with no diameters


@dataclass(frozen=True)
class Register:
    """A utility's pipes, with their place in its hydraulic model if it has one."""

    pipes: Pipes
    filled: Texts  # by pipe: the values that a rule supplied, or ""
    network: Network | None
    link: Ints  # each pipe's place in `network.pipes`, or -1
    _matches: BreakMatches | None = None
    _link_shares: LinkShares | None = None  # where pipes and links are not one to one

    @cached_property
    def _shares(self) -> LinkShares:
        links = len(self.network.pipes) if self.network else 0
        return self._link_shares or LinkShares.one_to_one(self.link, links)

    def _assets(self, model: File | None) -> AssetTable:
        pipes, outline = self.pipes, partial(self.outline, model)
        return AssetTable(MAIN, pipes.ids, pipes.length_m, pipes.installed, outline)

    def outline(self, model: File | None) -> tuple[list[Shape], str | None]:
        """Each pipe's line and their coordinate system: the register's, or else the network's."""
        return _outline(self.pipes.table, self.network, self.link, model)

    def out_of_use(self) -> dict[str, list[str]]:
        """By header, the values that say that some of its mains are abandoned or only proposed."""
        return out_of_use(self.pipes.table)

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
    year: int = NO_START,
    law: HeadLossLaw = "H-W",
    retired: TableFile | None = None,
) -> Register:
    """The register as it stands in a year. Faults in its cells go to the context."""
    table = source if isinstance(source, RegisterTable) else RegisterTable.model_validate(source)
    register = context.reuse(
        "register",
        (source, model, breaks, year, law, retired, table._before),
        lambda: _read(table, context, model, breaks, year, law, retired),
    )
    pipes = replace(register.pipes, table=register.pipes.table._copy_for(context))
    if pipes.log and (gone := pipes.log.retired):
        gone = replace(gone, table=gone.table._copy_for(context))
        pipes = replace(pipes, log=replace(pipes.log, retired=gone))
    context.inventory = partial(inventory_of, pipes, register.filled)
    return replace(register, pipes=pipes)


def _read(
    source: RegisterTable,
    context: Context,
    model: File | None,
    breaks: BreakFile | None,
    year: int,
    law: HeadLossLaw,
    retired: TableFile | None,
) -> Register:
    network = table = None
    if model is not None:
        with context.collecting():
            network = context.read_network(model)
    with context.collecting():
        table = _open_table(source, model is not None, network, context)
    if table is None:
        raise InputError(*context.faults)
    values = {"installed": read_years(table, year)} | read_numbers(table, context)
    if model is not None and network is None:
        raise InputError(*context.faults)
    ids = read_ids(table, network, context)
    link = join_network(table, ids, values, network, context)
    if not context.faults:
        real = _real_pipes(table, ids, values, context)
        table.drop(~real)
        ids, link = ids[real], link[real]
        values = {name: column[real] for name, column in values.items()}
    note_stray_lines(table, ids, context)
    material = read_materials(table, ids, context)
    names = sorted(set(material.tolist()))
    own = _own_families(source, names, context)
    families = {name: own.get(name_key(name)) or material_family(name) for name in names}
    laid = values["installed"]
    correct_years(table, ids, laid, material, families, source.placeholder_years, context)
    undated, given_mm = np.isnan(laid), values["diameter_mm"].copy()
    assumed = {"installed": typical_years(families), "diameter_mm": dict.fromkeys(names, _USUAL_MM)}
    marks = [
        fill_gaps(table, ids, material, values, name, assumed[name], context) for name in assumed
    ]
    installed, log, matches = values["installed"].astype(np.intp), None, None
    gone = None
    if retired is not None:
        with context.collecting():
            known = Traits(values["installed"], values["diameter_mm"], material)
            gone = read_retired(retired, ids, known, context, source._before)
            installed = laid_no_sooner(installed, ids, gone, context)
        if breaks is None:
            context.warn(f"With no [breaks], the pipes in {retired.file} teach nothing.")
    if breaks is not None:
        with context.collecting():
            leaves_out = source.keep or source.leave_out or "retired" in table
            known_year = np.where(undated, 0, installed)
            mains = Mains(
                MAIN,
                ids,
                table.measured_m() if table.has_lines and table.crs else values["length_m"],
                known_year,
                lambda: _outline(table, network, link, model),
                written_ids=table.ids("id"),
                families=own,
                traits=Traits(known_year.astype(float), given_mm, material),
                left_out=partial(left_out_of, source, table, context) if leaves_out else None,
            )
            log, matches = read_breaks(breaks, mains, context, gone, source._before)
            # A guessed date cannot be after the pipe's own first break.
            np.minimum.at(installed, log.pipe, log.year - 1)
    installed = np.minimum(installed, year)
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
        families=own,
    )
    return Register(pipes, np.char.strip(np.char.add(*marks)), network, link, matches)


def _own_families(source: RegisterTable, materials: list[str], context: Context) -> dict[str, str]:
    own = source.families
    present = {name_key(name) for name in materials}
    if unused := [name for name in own if name_key(name) not in present]:
        context.warn(f"`families` names {some(unused)}, which no pipe of {source.file} is.")
    return {name_key(name): family for name, family in own.items()}


def _open_table(
    source: RegisterTable, has_model: bool, network: Network | None, context: Context
) -> Table:
    required = ("id",) if has_model else ()
    unasked = [*required, *(column for column in ONLY_IF_MAPPED if column not in source.columns)]
    table = context.read_table(source, required, [c for c in COLUMNS if c not in unasked])
    if len(table) > MOST_PIPES:
        raise InputError(
            Fault(f"it lists over {MOST_PIPES:,} pipes", "Plan by district.", table.file)
        )
    if not len(table):
        raise InputError(Fault("it lists no pipes", "Add a row for each pipe.", table.file))
    table.refuse_long("id", "material", most=None)
    _require_columns(table, has_model, network)
    if source._before:
        leave_out_later(table, source._before, context)
        if not len(table):
            cause = f"it lists no pipe laid before {source._before}"
            raise InputError(Fault(cause, "Use a later year.", table.file))
    drop_repeats(table, context)
    _note_other_rows(table, source._before, context)
    return table


def _note_other_rows(table: Table, before: int | None, context: Context) -> None:
    """Leaves out the mains that `retired` dates. Of any others, only the study can say so."""

    def names(rows: Bools) -> Iterator[str]:
        ids = table.ids("id")
        return (ids[row] or f"row {table.lines[row]}" for row in np.flatnonzero(rows))

    if "retired" in table:
        problem = f"whose {table.header_of('retired')} is past"
        gone = is_retired(table, before)
        context.note(table.file, "pipe", problem, names(gone), "left out, as no longer in service")
        table.drop(gone)
        if not len(table):
            remedy = "Take `retired` out of `columns`, or name the dates of removal."
            raise InputError(Fault(f"it lists only pipes {problem}", remedy, table.file))
    elif not table.is_mapped("retired") and (
        header := retired_column(
            table, table.header_of("installed") if "installed" in table else None
        )
    ):
        context.warn(
            f"{table.file}: {header} seems to say when some mains were taken out of service. They "
            f'are kept; to leave them out, add retired = "{header}" to `columns`.'
        )
    for found, what in ((out_of_use(table), "out of use"), (not_mains(table), "it is no main")):
        for header, states in found.items():
            which = names(np.isin(table.ids(table.use(header, "pipes")), states))
            action = "kept; leave them out with `leave_out`"
            context.note(table.file, "pipe", f"whose {header} says {what}", which, action)


def _require_columns(table: Table, has_model: bool, network: Network | None) -> None:
    """Only lengths are a must. But nothing is assumed while a column seems to hold it."""
    wanted = [["id"], ["installed"]]
    if not has_model:
        wanted += [
            list(SIZES["diameter_mm"]),
            *([list(SIZES["length_m"])] if not table.has_lines else []),
        ]
    missing = [columns for columns in wanted if not any(column in table for column in columns)]
    guessed, faults = guess_columns(table, network)[0] if missing else {}, []
    for columns in missing:
        seems = next((column for column in columns if column in guessed), None)
        is_a_must = "length_m" in columns
        if seems and not any(map(table.is_mapped, columns)):
            remedy = f'Name yours with columns = {{ {seems} = "{guessed[seems]}" }}'
            remedy += "." if is_a_must else ', or with "" if it has none.'
        elif is_a_must:
            remedy = 'Name yours with columns = { length_m = "HEADER" }.'
        else:
            continue
        remedy += f" The file has: {some(filter(None, table.header), 12)}."
        faults.append(Fault(f"there is no column {' or '.join(columns[:2])}", remedy, table.file))
    if faults:
        raise InputError(*faults)


def _real_pipes(table: Table, ids: Texts, values: dict[str, Floats], context: Context) -> Bools:
    length = values["length_m"]
    if not (measured := length > 0).any():
        raise InputError(Fault("no pipe has a length", "Give the lengths.", table.file))
    if (~measured).mean() > MOST:
        cause = f"{(~measured).sum():,} of its {len(length):,} pipes have no length"
        key = table.header_of(size_column(table, "length_m"))
        remedy = "Name the column that has them in `columns`, or leave those rows out."
        raise InputError(Fault(cause, remedy, table.file, key=key))
    context.note(table.file, "pipe", "with no length", ids[~measured], "left out")
    # A spreadsheet's total, under a name that the table reader does not know.
    total = np.isnan(values["installed"]) & np.isclose(2 * length, np.nansum(length), rtol=1e-3)
    total &= measured.sum() > 3
    if "installed" not in table:
        total &= np.isnan(values["diameter_mm"])
    context.note(table.file, "row", "as long as all the others together", ids[total], "left out")
    return np.asarray(measured & ~total)
