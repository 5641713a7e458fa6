"""The works that a table commits."""

import numpy as np

from pipeplan import Bools, Context, Ints, Table
from pipeplan._kit.names import name_key
from pipeplan.wording import some
from pipeplan_renewal.inputs.lists.pipe_names import PipeNames
from pipeplan_renewal.inputs.lists.rows import in_force


def commit_listed(
    table: Table,
    names: PipeNames,
    actions: list[str],
    years: Ints,
    works: Bools,
    settled: Bools,
    context: Context,
) -> Bools:
    """Narrow `works`, which is pipes × interventions × years. Gives the pipes that it commits.

    Those that are `settled` already stay as they are.
    """
    named, year = names.in_rows(table, context), table._years_ahead("year", int(years[0]))
    found = np.array([bool(each.pipes) for each in named], bool)
    table.reject(found & np.isnan(year), "year", "is blank", "Give the year of the works.")
    live = in_force(table, named, year, year, years, context) & ~np.isnan(year)
    known = {name_key(name): np.array(actions) == name for name in actions}
    asked = [name_key(cell or actions[0]) for cell in table.texts("action")]
    unknown = live & np.array([action not in known for action in asked], bool)
    remedy = f"Use one of: {some(dict.fromkeys(actions), 12)}."
    table.reject(unknown, "action", "is not an intervention of the study", remedy)

    taken, impossible = settled.copy(), np.zeros(len(table), bool)
    seen, overruled, unsuited = set[tuple[str, bool]](), [], []
    # The narrowest name comes first: a part, then its main, then its group.
    rank = [(each.is_group, len(each.pipes), when) for each, when in zip(named, year, strict=True)]
    for row in sorted(np.flatnonzero(live & ~unknown).tolist(), key=rank.__getitem__):
        name, is_group, members = named[row]
        is_repeat = (name, is_group) in seen
        seen.add((name, is_group))
        pipes = np.array([] if is_repeat else [p for p in members if not taken[p]], np.intp)
        if not len(pipes):
            overruled.append(f"{name} on line {table.lines[row]}")
            continue
        narrowed = works[pipes] & np.outer(known[asked[row]], years == year[row])
        can = np.asarray(narrowed.any(axis=(1, 2)))
        impossible[row] = not (can.any() if is_group else can.all())
        if not impossible[row]:
            works[pipes[can]], taken[pipes[can]] = narrowed[can], True
            unsuited += names.pipes.ids[pipes[~can]].tolist()
    remedy = "Check the intervention's limits, and what bars or excludes it."
    has_pipe = np.array(table.ids("pipe"), str) != ""
    for column, rows in (("pipe", has_pipe), ("group", ~has_pipe)):
        table.reject(impossible & rows, column, "cannot have that work in that year", remedy)
    context.note(table.file, "row", "for pipes that are committed already", overruled, "left out")
    problem = "that cannot have the work committed for the group"
    context.note(table.file, "pipe", problem, unsuited, "not committed")
    return np.asarray(taken & ~settled)
