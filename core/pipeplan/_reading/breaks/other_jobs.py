"""Finds the records of a log that are no breaks of a main: services, hydrants, false alarms."""

from collections.abc import Iterator

import numpy as np

from pipeplan._base.arrays import Ints
from pipeplan._base.feedback import Feedback
from pipeplan._reading.breaks.sampled_columns import SampledColumns
from pipeplan._reading.breaks.words import cell_says, is_headed
from pipeplan._tables.table import Table

_MOST_KINDS = 60


def note_other_jobs(table: Table, rows: Ints, feedback: Feedback) -> None:
    """`rows` has the row of each break that is counted."""
    for header, jobs in _other_jobs(table):
        cells = np.array([cell[:60] if cell in jobs else "" for cell in table.ids(header)])[rows]
        problem, action = f"whose {header} says no main broke", "kept; leave them out with `keep`"
        feedback.note(table.file, "break", problem, cells[cells != ""], action)


def _other_jobs(table: Table) -> Iterator[tuple[str, set[str]]]:
    log = SampledColumns(table)
    for header in log.headers:
        is_a_kind, seen = is_headed(header, "kind"), set(log.cells(header))
        # Under any other header, a few values that differ in this may tell the kind of job.
        if not is_a_kind and (is_headed(header, "a_name") or not 1 < len(seen) <= _MOST_KINDS):
            continue
        if jobs := set(filter(_is_other_job, set(table.ids(header)))):
            yield header, jobs


def _is_other_job(cell: str) -> bool:
    is_a_fitting = cell_says(cell, "fitting") and not cell_says(cell, "a_main")
    return is_a_fitting or cell_says(cell, "no_break")
