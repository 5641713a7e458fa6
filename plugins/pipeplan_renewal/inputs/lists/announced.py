"""Reads the announced works that `[steady]` keeps, and finds those that can no longer be done."""

import re
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from pipeplan import Bools, Context, Table
from pipeplan._kit.names import name_key
from pipeplan_renewal.model.announced import Announced, AnnouncedWork
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.settings.steady import Steady

_LATELY = 10  # years. An older date that differs from the list's is a correction, not a renewal.


def announced_of(steady: Steady, model: RenewalModel, context: Context) -> Announced:
    table = context.read_table(steady.works, ("pipe", "year"), ("action", "installed"))
    table.refuse_long("pipe", "action")
    names, actions = _pipes(table), table.texts("action")
    years = table._years_ahead("year", model.calendar.start)
    table.reject(np.isnan(years), "year", "gives no year", "Give the year of the work.")
    table.reject(np.array(names, str) == "", "pipe", "names no pipe", "Give the pipe's ID.")
    laid, pipes = table.years("installed", blank_if_few=True), model.pipes
    place = {name: index for index, name in enumerate(pipes.ids.tolist())}
    affordable, row = model.affordable(), np.zeros(len(pipes), np.intp)
    works, charges = [], [np.zeros(model.choices.first.shape[1])]
    options = cache(partial(_options, model))
    for at in _first_works(table, years, model.calendar[: steady.years], context):
        pipe, year, action = place.get(names[at], -1), int(years[at]), actions[at]
        asked = options(year, action)
        kept = asked & model.choices.first[pipe]
        if pipe < 0:
            why = "the register has no such pipe"
        elif pipes.installed[pipe] > np.maximum(laid[at], model.calendar.start - _LATELY):
            why = "the register shows the pipe renewed"
        elif not asked.any():
            why = "the study has no such intervention"
        elif not kept.any():
            why = "the controls or the intervention's limits rule it out"
        elif not (kept[1:] & affordable[pipe].ravel()).any():
            why = "it costs more than that year's budget"
        else:
            why, row[pipe] = None, len(charges)
            charges.append(np.where(kept, 0, steady.unless_saving))
        works.append(AnnouncedWork(names[at], year, action or None, pipe, why))
    for why in dict.fromkeys(work.impossible for work in works if work.impossible):
        which = (work.pipe for work in works if work.impossible == why)
        context.note(table.file, "work", f"no longer possible, as {why}", which, "not kept")
    return Announced(tuple(works), steady.unless_saving, row, np.array(charges))


def _pipes(table: Table) -> list[str]:
    """Without the mark that an export puts before what a spreadsheet would take for a formula."""
    return [re.sub(r"^'(?=[=+@-])", "", name) for name in table.ids("pipe")]


def _first_works(table: Table, years: np.ndarray, steady: range, context: Context) -> Iterator[int]:
    """The row of each pipe's first work in the steady years."""
    names = np.array(_pipes(table), str)
    past = names[years < steady.start]
    context.note(table.file, "work", f"before {steady.start}", past, "not kept, as that is past")
    rows = np.flatnonzero((years >= steady.start) & (years < steady.stop))
    if not len(rows):
        context.warn(f"{table.file} has no works from {steady[0]} to {steady[-1]} to keep steady.")
    rows = rows[np.argsort(years[rows], kind="stable")]
    first = np.isin(np.arange(len(rows)), np.unique(names[rows], return_index=True)[1])
    context.note(table.file, "work", "after its pipe's first", names[rows[~first]], "not kept")
    yield from rows[first].tolist()


def _options(model: RenewalModel, year: int, action: str) -> Bools:
    """By option: it is this work. With no action, any work in that year is."""
    named = [name_key(action) in ("", name_key(each.name)) for each in model.interventions]
    return np.append(False, np.outer(named, np.array(model.calendar) == year))
