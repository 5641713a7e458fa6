"""Reads the pipes that were taken out of service, and finds the breaks that were theirs."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from pipeplan._assets.joins import places_by_id
from pipeplan._base.arrays import Floats, Ints, Texts
from pipeplan._base.errors import Fault, InputError
from pipeplan._contracts.context import Context
from pipeplan._engineering.pipes import RetiredPipes
from pipeplan._kit.names import name_key
from pipeplan._reading.breaks.matching import Traits
from pipeplan._reading.breaks.pipes import loosely
from pipeplan._reading.columns.register_table import SIZES
from pipeplan._reading.columns.register_values import medians_for, read_materials, read_numbers
from pipeplan._tables.sheets import Columns, TableFile
from pipeplan._tables.table import Table

_REQUIRED = ("id", "retired")
_OPTIONAL = ("installed", "material", *SIZES["diameter_mm"], *SIZES["length_m"])
_OPTIONAL += ("break_factor", "replaced_by")

RetiredFile = Annotated[TableFile | None, Columns((*_REQUIRED, *_OPTIONAL))]


def read_retired(
    source: TableFile, ids: Texts, mains: Traits, context: Context, before: int | None = None
) -> RetiredPipes:
    """As yet without their breaks. `ids` and `mains` are the register's."""
    table = context.read_table(source, _REQUIRED, _OPTIONAL)
    table.refuse_long("id", "material")
    if not (table.has_lines or any(column in table for column in SIZES["length_m"])):
        remedy = 'Add it, or name yours with columns = { length_m = "HEADER" }.'
        raise InputError(Fault("there is no column 'length_m'", remedy, table.file))
    if before:
        later = table.sample(len(table)).years("retired") >= before
        _leave_out(table, later, f"retired in {before} or later", context)
    _leave_out(table, table.repeats(), "listed twice", context)
    values = read_numbers(table, context)
    values |= {name: table.years(name) for name in ("installed", "retired")}
    table.reject(np.isnan(values["retired"]), "retired", "gives no year", "Give the year.")
    early = values["retired"] < values["installed"]
    table.reject(early, "retired", "is before the pipe was laid", "Correct one of the two years.")
    unusable = ~(values["length_m"] > 0)
    _leave_out(table, unusable, "with no length", context)
    values = {name: column[~unusable] for name, column in values.items()}

    names = np.array(table.ids("id"), str)
    spelling = {name_key(name): name for name in np.unique(mains.material).tolist()}
    written = read_materials(table, names, context).tolist()
    material = np.array([spelling.get(name_key(name), name) for name in written], str)
    for name, known in (("installed", mains.year), ("diameter_mm", mains.diameter_mm)):
        lacking = np.isnan(values[name])
        action = "given the median of the same material in the register"
        context.note(table.file, "pipe", f"with no {name}", names[lacking], action)
        values[name][lacking] = medians_for(material[lacking], known, mains.material)
    retired = np.nan_to_num(values["retired"]).astype(np.intp)
    return RetiredPipes(
        ids=names,
        material=material,
        diameter_mm=values["diameter_mm"],
        length_m=values["length_m"],
        break_factor=values["break_factor"],
        installed=np.minimum(values["installed"].astype(np.intp), retired),
        retired=retired,
        successor=_successors(table, ids, context),
        table=table,
        break_pipe=np.zeros(0, np.intp),
        break_year=np.zeros(0, np.intp),
    )


def _leave_out(table: Table, rows: np.ndarray, problem: str, context: Context) -> None:
    context.note(table.file, "pipe", problem, np.array(table.ids("id"), str)[rows], "left out")
    table.drop(rows)


def _successors(table: Table, ids: Texts, context: Context) -> Ints:
    named, known = table.ids("replaced_by"), ids.tolist()
    places = zip(named, places_by_id(known, named), strict=True)
    unknown = (name for name, place in places if name and place < 0)
    context.note(table.file, "pipe", "replaced by no pipe of the register", unknown, "kept")
    return places_by_id(known, named, or_else=table.ids("id"))


def laid_no_sooner(installed: Ints, ids: Texts, retired: RetiredPipes, context: Context) -> Ints:
    """The register's years, if no main is older than the end of the pipe whose ID it has."""
    same = (retired.successor >= 0) & (ids[retired.successor] == retired.ids)
    laid = installed.copy()
    np.maximum.at(laid, retired.successor[same], retired.retired[same])
    problem = "that the register dates before the year retired"
    action = "taken as replaced in that year; correct the register's year and material"
    context.note(retired.table.file, "pipe", problem, ids[laid > installed], action)
    return laid


def as_first_laid(mains: Traits, retired: RetiredPipes) -> Traits:
    """With each main as the pipe that it replaced, so that old breaks still find their place."""
    first = np.flatnonzero(retired.successor >= 0)
    first = first[np.argsort(retired.installed[first], kind="stable")]
    place, which = np.unique(retired.successor[first], return_index=True)
    year, size = mains.year.copy(), mains.diameter_mm.copy()
    material = mains.material.astype(object)
    year[place], size[place] = retired.installed[first[which]], retired.diameter_mm[first[which]]
    material[place] = retired.material[first[which]]
    return replace(mains, year=year, diameter_mm=size, material=material.astype(str))


def whose_breaks(retired: RetiredPipes, named: list[str], main: Ints, year: Floats) -> Ints:
    """By break: the retired pipe that it `named`, or that lay then where its `main` is; or -1."""
    by_name, by_main = dict[str, list[int]](), dict[int, list[int]]()
    for row in np.argsort(retired.retired, kind="stable").tolist():
        if name := retired.ids[row]:
            by_name.setdefault(loosely(name), []).append(row)
        if retired.successor[row] >= 0:
            by_main.setdefault(int(retired.successor[row]), []).append(row)
    owner = np.full(len(main), -1)
    for at, (name, place) in enumerate(zip(named, main.tolist(), strict=True)):
        rows = by_name.get(loosely(name)) or by_main.get(place) or []
        owner[at] = next((row for row in rows if year[at] <= retired.retired[row]), -1)
    return owner
