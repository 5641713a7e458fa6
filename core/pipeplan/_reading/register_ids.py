"""Gives every main an ID of its own, and leaves out the rows that only repeat another."""

from collections import Counter
from itertools import compress

import numpy as np

from pipeplan._base.arrays import Texts
from pipeplan._contracts.context import Context
from pipeplan._tables.table import MOST, Table
from pipeplan.network import Network

_NO_ID = frozenset({"", "null", "<null>", "#n/a"})


def drop_repeats(table: Table, context: Context) -> None:
    """Rows that are alike in every cell are one main, unless their lines differ.

    With neither an ID nor a line, nothing says that they are, so they are kept.
    """
    if not ("id" in table or table.has_lines) or not (repeats := table.repeats()).any():
        return
    ids, shapes = table.ids("id"), table.shapes()
    first = dict[object, int]()
    for row, key in enumerate(zip(ids, shapes, strict=True)):
        seen = first.setdefault(key, row) != row
        repeats[row] &= seen and (bool(shapes[row]) or ids[row].lower() not in _NO_ID)
    names = (name or f"line {line}" for name, line in zip(ids, table.lines, strict=True))
    which = compress(names, repeats.tolist())
    context.note(table.file, "row", "repeating an earlier one", which, "left out")
    table.drop(repeats)


def read_ids(table: Table, network: Network | None, context: Context) -> Texts:
    ids = table.ids("id")
    if network:
        known = {pipe.id for pipe in network.pipes}
        ids = [a if a in known else b for a, b in zip(table.texts("id"), ids, strict=True)]
    taken = set(ids)
    if len(taken) == len(ids) and taken.isdisjoint({"", "NULL", "null", "<Null>", "#N/A"}):
        return np.array(ids, str)
    blank, repeated = np.zeros((2, len(ids)), bool)
    times, seen = Counter[str](), set[str]()
    for row, written in enumerate(ids):
        blank[row] = written.lower() in _NO_ID
        name = f"row {table.lines[row]}" if blank[row] else written
        repeated[row] = written in seen and not blank[row]
        seen.add(written)
        if repeated[row] or (blank[row] and name in taken):
            numbered = name
            while numbered in taken:
                times[name] += 1
                numbered = f"{name} ({times[name] + 1})"
            taken.add(name := numbered)
        ids[row] = name
    names = np.array(ids, str)
    if "id" in table and (blank | repeated).mean() > MOST:
        remedy = "Name a column that is different for each pipe, or take `id` out of `columns`."
        table.reject(blank, "id", "is blank", remedy)
        table.reject(repeated, "id", "is the ID of an earlier row too", remedy)
    else:
        context.note(table.file, "pipe", "with no ID", names[blank], "kept, and named by row")
        action = "kept, and numbered; whatever names that ID means the first"
        context.note(table.file, "pipe", "with the ID of another", names[repeated], action)
    return names
