"""Reads the pipe register as it is: converts its units, fills its gaps, and says what it did."""

import unicodedata
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from pipeplan import (
    Bools,
    Columns,
    Context,
    Fault,
    File,
    Floats,
    InputError,
    Ints,
    Network,
    Pipes,
    Shape,
    Table,
    TableFile,
    Texts,
)
from pipeplan.network import HeadLossLaw
from pipeplan.wording import some
from pipeplan_renewal.break_log import BreakFile, read_breaks

# Each size's columns, and the units that a cell may name, as factors to mm and m.
SIZES = {
    "diameter_mm": {"diameter_mm": 1.0, "diameter_in": 25.4},
    "length_m": {"length_m": 1.0, "length_ft": 0.3048, "length_km": 1000.0},
}
_UNITS = {
    "diameter_mm": {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "inch": 25.4, '"': 25.4},
    "length_m": {"m": 1, "km": 1000, "ft": 0.3048, "feet": 0.3048, "'": 0.3048},
}
MOST_PIPES = 500_000
_GONE = ("aband", "inactive", "removed", "retired", "decomm", "proposed", "out of")
_OPTIONAL = (
    "material",
    *(column for columns in SIZES.values() for column in columns),
    *("group", "no_dig_until", "break_factor", "roughness", "flow_m3s"),
)


RegisterFile = Annotated[TableFile, Columns(("id", "installed", *_OPTIONAL))]


@dataclass(frozen=True)
class Register:
    pipes: Pipes
    filled: Texts  # by pipe: the values that a rule supplied, or ""
    network: Network | None
    link: Ints  # each pipe's place in `network.pipes`, or -1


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
    network = table = None
    if model is not None:
        with context.collecting():
            network = context.read_network(model)
    with context.collecting():
        table = _open(source, model is not None, context)
    if table is None:
        raise InputError(*context.faults)
    values = _values(table, year, context)
    if model is not None and network is None:
        raise InputError(*context.faults)
    ids = _ids(table, network)
    link = _join(table, ids, values, network, context)
    if not context.faults:
        real = _real_pipes(table, ids, values, context)
        table.drop(~real)
        ids, link = ids[real], link[real]
        values = {name: column[real] for name, column in values.items()}
    material = _materials(table, ids, context)
    undated = np.isnan(values["installed"])
    marks = [
        _fill(table, ids, material, values, name, context) for name in ("installed", "diameter_mm")
    ]
    installed, log = values["installed"].astype(np.intp), None
    if breaks is not None:
        with context.collecting():
            log = read_breaks(breaks, ids, np.where(undated, 0, installed), context)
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
    return Register(pipes, np.char.strip(np.char.add(*marks)), network, link)


def _open(source: TableFile, has_model: bool, context: Context) -> Table:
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
    which = np.array(table.ids("id"))[repeats]
    context.note(table.file, "row", "repeating an earlier one", which, "left out")
    table.drop(repeats)
    for header in table.header:
        if "status" in header.casefold() and table.header.count(header) == 1:
            states = [cell.casefold() for cell in table.texts(table.use(header, "pipes"))]
            gone = np.array(table.ids("id"))[[state.startswith(_GONE) for state in states]]
            action = "kept; leave them out with `keep`"
            context.note(table.file, "pipe", f"whose {header} says out of use", gone, action)
    return table


def _values(table: Table, year: int, context: Context) -> dict[str, Floats]:
    laid = table.years("installed")
    values = {name: table.numbers(name) for name in ("break_factor", "roughness")}
    for name, columns in SIZES.items():
        present = [column for column in columns if column in table] or [name]
        column = min(present, key=lambda each: table.header_of(each) == each)  # a mapped one first
        units = {unit: factor / columns[column] for unit, factor in _UNITS[name].items()}
        size = table.numbers(column, units) * columns[column]
        table.reject(size < 0, column, "is below zero", "Give its real value.")
        values[name] = np.where(size == 0, np.nan, size)  # how GIS programs write "unknown"
        if name == "diameter_mm" and (size > 0).any():
            typical = np.median(size[size > 0])
            if not 20 <= typical <= 2500:
                cause = f"a typical diameter of {typical:g} mm cannot be right"
                remedy = "In `columns`, map millimetres to diameter_mm and inches to diameter_in."
                context.faults.append(Fault(cause, remedy, table.file, key=table.header_of(column)))
    if table.has_lines:
        given, drawn, ids = values["length_m"], table.measured_m(), np.array(table.ids("id"))
        off = ids[np.abs(given - drawn) > 0.05 * drawn + 0.5]
        context.note(
            table.file,
            "pipe",
            "whose length is over 5 % from its line's",
            off,
            "the column's is used",
        )
        if not np.isnan(given).all():
            context.note(
                table.file,
                "pipe",
                "with a blank length",
                ids[np.isnan(given) & (drawn > 0)],
                "given its line's",
            )
        values["length_m"] = np.where(np.isnan(given), drawn, given)
    table.reject(values["roughness"] <= 0, "roughness", "is not above zero", "Give its real value.")
    factor = values["break_factor"]
    table.reject(factor < 0, "break_factor", "is below zero", "Give 1 for a typical pipe.")
    if "break_factor" in table:
        which = np.array(table.ids("id"))[np.isnan(factor)]
        context.note(table.file, "pipe", "with no break_factor", which, "given 1")
    values["installed"] = laid
    remedy = "Correct the year, or start the plan later."
    table.reject(laid > year, "installed", f"is after the plan starts in {year}", remedy)
    return values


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
    ids = [a if a in known else b for a, b in zip(table.texts("id"), table.ids("id"), strict=True)]
    table.reject(np.array([not name for name in ids]), "id", "is blank", "Give the pipe an ID.")
    first = {name: row for row, name in reversed(list(enumerate(ids)))}
    repeated = np.array([first[name] != row for row, name in enumerate(ids)])
    table.reject(repeated, "id", "is the ID of an earlier row too", "Keep one row for each pipe.")
    return np.array(ids, str)


def _materials(table: Table, ids: Texts, context: Context) -> Texts:
    written = [unicodedata.normalize("NFKC", name) for name in table.texts("material")]
    if "material" in table:
        blank = ids[[not name for name in written]]
        context.note(table.file, "pipe", "with no material", blank, "counted as 'unknown'")
    spelling: dict[str, str] = {}  # "pvc" and "PVC" are one material
    return np.array([spelling.setdefault(m.casefold(), m or "unknown") for m in written], str)


def _fill(
    table: Table,
    ids: Texts,
    material: Texts,
    values: dict[str, Floats],
    name: str,
    context: Context,
) -> Texts:
    """Give a pipe that lacks this value the median of its material, or else of all pipes."""
    column = values[name]
    lacking, what = np.isnan(column), "installation date" if name == "installed" else "diameter"
    if lacking.all():
        if not context.faults:
            context.faults.append(Fault(f"no pipe has a usable {what}", "Give them.", table.file))
        column[:] = 1900
    elif lacking.any():
        for each in np.unique(material[lacking]):
            peers = ~lacking & (material == each)
            peers = peers if peers.any() else ~lacking
            column[lacking & (material == each)] = np.quantile(column[peers], 0.5, method="lower")
        action = "given the median of the same material, and marked as filled"
        if not context.faults:
            context.note(table.file, "pipe", f"with no {what}", ids[lacking], action)
    return np.where(lacking, f"{name} ", "")


def _join(
    table: Table, ids: Texts, values: dict[str, Floats], network: Network | None, context: Context
) -> Ints:
    """Find each pipe in the network, and fill in `values` from it."""
    place = {pipe.id: index for index, pipe in enumerate(network.pipes)} if network else {}
    link = np.array([place.get(name, -1) for name in ids], np.intp)
    if network is None:
        return link
    found, file = link >= 0, table.file
    if not found.any():
        cause = f"none of its IDs ({some(ids, 3)}) is a pipe of the network ({some(place, 3)})"
        remedy = 'Name the column that holds the model\'s IDs, with columns = { id = "HEADER" }.'
        raise InputError(*context.faults, Fault(cause, remedy, file))
    action = "planned with no effect on pressure"
    context.note(file, "pipe", "that the network lacks", ids[~found], action)
    unlisted = sorted(place.keys() - set(ids), key=place.__getitem__)
    context.note(file, "network pipe", "that it lacks", unlisted, "given no works and no ageing")
    for name in (*SIZES, "roughness"):
        own = values[name]
        modelled = np.where(
            found, np.array([getattr(p, name) for p in network.pipes])[link], np.nan
        )
        differ = ids[np.abs(own - modelled) > 0.05 * modelled]
        use = (
            "the network's is used"
            if name == "roughness"
            else "costs use the register's, and pressure the network's"
        )
        context.note(file, "pipe", f"whose {name} is over 5 % from the network's", differ, use)
        if name != "roughness" and not np.isnan(own).all():
            blank = ids[np.isnan(own) & found]
            context.note(file, "pipe", f"with no {name}", blank, "given the network's")
        if name == "diameter_mm" and (typical := np.nanmedian(modelled)) < 5:
            cause = f"the network's typical diameter, {typical:g} mm, cannot be right"
            context.faults.append(
                Fault(cause, "Check its UNITS: SI sizes are in mm, not metres.", key="network")
            )
        first, second = (modelled, own) if name == "roughness" else (own, modelled)
        values[name] = np.where(np.isnan(first), second, first)
    return link


def outline(register: Register, model: File | None) -> tuple[list[Shape], str | None]:
    """Each pipe's line and their coordinate system: the register's own, or else the network's."""
    table = register.pipes.table
    if table.has_lines or register.network is None:
        return table.shapes(), table.crs
    shapes = register.network.link_shapes()
    return [
        shapes[link] if link >= 0 else () for link in register.link.tolist()
    ], model.crs if model else None
