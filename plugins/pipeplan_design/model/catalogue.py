"""The sizes that can be bought, with their prices."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Context, Fault, Floats, InputError, Table, TableFile


@dataclass(frozen=True)
class Catalogue:
    """In the file's order."""

    diameter_mm: Floats
    cost_per_m: Floats
    roughness: Floats  # NaN for the pipe's own
    table: Table


def read_catalogue(source: TableFile, context: Context) -> Catalogue:
    table = context.read_table(source, ("diameter_mm", "cost_per_m"), ["roughness"])
    size, cost, rough = map(table.numbers, ("diameter_mm", "cost_per_m", "roughness"))
    for name, values in (("diameter_mm", size), ("cost_per_m", cost)):
        table.reject(~(values >= 0), name, "is not a number from 0 up", "Give its real value.")
    table.reject(size > 20_000, "diameter_mm", "is too large for a pipe", "Give millimetres.")
    table.reject(
        (rough <= 0) & (size > 0), "roughness", "is not above zero", "Give its real value."
    )
    again = ~np.isin(np.arange(len(size)), np.unique(size, return_index=True)[1])
    table.reject(again, "diameter_mm", "is listed twice", "Keep one row for each size.")
    if not (size >= 20).any() and not context.faults:
        remedy = "Add a row for each size, in millimetres."
        raise InputError(Fault("it has no size of 20 mm or more", remedy, table.file))
    if "roughness" in table:
        blank = (f"{each:g} mm" for each in size[np.isnan(rough) & (size > 0)])
        context.note(table.file, "size", "with no roughness", blank, "given each pipe's own")
    return Catalogue(size, cost, np.where(size > 0, rough, np.nan), table)
