"""The water users, and their districts."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Context, Fault, Floats, InputError, Table, TableFile, Texts
from pipeplan._kit.names import names_in


@dataclass(frozen=True)
class Users:
    ids: Texts
    x_m: Floats
    y_m: Floats
    demand_m3s: Floats
    district: Texts
    table: Table


def read_users(source: TableFile, strips: int, context: Context) -> Users:
    table = context.read_table(source, ("id", "x_m", "y_m", "demand_m3s"), ["district"])
    x, y, demand = values = [table.numbers(name) for name in ("x_m", "y_m", "demand_m3s")]
    for name, column in zip(("x_m", "y_m", "demand_m3s"), values, strict=True):
        table.reject(np.isnan(column), name, "gives no value", "Give a value.")
    table.reject(demand < 0, "demand_m3s", "is below zero", "Give its real value.")
    table.reject(demand > 1000, "demand_m3s", "would be a great river", "Give m³/s.")
    ids = np.array(table.ids("id"), str)
    district = np.array(names_in(table.ids("district"), ["0"]), str)  # they may be counted from 0
    again = ~np.isin(np.arange(len(ids)), np.unique(ids, return_index=True)[1])
    table.reject(again, "id", "is the ID of an earlier row too", "Keep one row for each user.")
    table.reject(
        (district == "") & ("district" in table), "district", "names no district", "Give it one."
    )
    context.stop_on_faults()
    if not (drawing := demand > 0).any():
        raise InputError(Fault("no user has a demand", "Add a row for each user.", table.file))
    context.note(table.file, "user", "with no demand", ids[~drawing], "left out")
    if "district" not in table:
        district = ((x - x.min()) / (np.ptp(x) + 1e-6) * strips).astype(int).astype(str)
    table.drop(~drawing)
    return Users(ids[drawing], x[drawing], y[drawing], demand[drawing], district[drawing], table)
