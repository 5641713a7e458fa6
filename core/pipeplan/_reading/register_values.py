"""The register's sizes, dates and materials: converts their units and fills their gaps."""

import unicodedata

import numpy as np

from pipeplan._base.arrays import Floats, Texts
from pipeplan._base.errors import Fault
from pipeplan._contracts.context import Context
from pipeplan._tables.table import Table

# Each size's columns, and the units that a cell may name, as factors to mm and m.
SIZES = {
    "diameter_mm": {"diameter_mm": 1.0, "diameter_in": 25.4},
    "length_m": {"length_m": 1.0, "length_ft": 0.3048, "length_km": 1000.0},
}
_UNITS = {
    "diameter_mm": {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "inch": 25.4, '"': 25.4},
    "length_m": {"m": 1, "km": 1000, "ft": 0.3048, "feet": 0.3048, "'": 0.3048},
}


def read_numbers(table: Table, year: int, context: Context) -> dict[str, Floats]:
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
    if "break_factor" in table and np.isnan(factor).any():
        which = np.array(table.ids("id"))[np.isnan(factor)]
        context.note(table.file, "pipe", "with no break_factor", which, "given 1")
    values["installed"] = laid
    remedy = "Correct the year, or start the plan later."
    table.reject(laid > year, "installed", f"is after the plan starts in {year}", remedy)
    return values


def read_materials(table: Table, ids: Texts, context: Context) -> Texts:
    cells = table.texts("material")
    place = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
    of_pipe = np.fromiter(map(place.__getitem__, cells), np.intp, len(cells))
    written = [unicodedata.normalize("NFKC", cell) for cell in place]
    if "material" in table:
        blank = ids[of_pipe == place.get("", -1)]
        context.note(table.file, "pipe", "with no material", blank, "counted as 'unknown'")
    spelling: dict[str, str] = {}  # "pvc" and "PVC" are one material
    names = [spelling.setdefault(name.casefold(), name or "unknown") for name in written]
    return np.array(names, str)[of_pipe]


def fill_gaps(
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
    return np.where(lacking, f"{name} " if lacking.any() else "", "")
