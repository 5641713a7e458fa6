"""Puts each break on a pipe of the register: by its ID, or else by its position."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeplan._assets.joins import AssetMap, places_by_id
from pipeplan._assets.table import AssetTable
from pipeplan._base.arrays import Bools, Floats, Ints, Texts
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._contracts.context import Context
from pipeplan._kit.names import name_key
from pipeplan._reading.breaks.dates import Dated
from pipeplan._reading.breaks.matches import STATUSES, BreakMatches
from pipeplan._reading.breaks.matching import CLOSE_CALL_M, DOUBTS, Nearby, Traits, match
from pipeplan._reading.breaks.positions import on_mains_map, points_of
from pipeplan._reading.breaks.sampled_columns import cell_says
from pipeplan._reading.columns.register_status import is_retired, laid_since, out_of_use
from pipeplan._reading.columns.register_table import RegisterTable
from pipeplan._results.map import Shape
from pipeplan._tables import cell_values
from pipeplan._tables.table import Table

_MAP_MARGIN_M = 5000  # a break further from the mains than this would shrink them to a dot
_ON_A_MAIN_M = 10


@dataclass(frozen=True)
class LeftOut:
    """By row."""

    ids: Texts
    shapes: Sequence[Shape]  # empty but for the mains that were once in use
    until: Floats  # the last year in which it may have been


def left_out_of(source: RegisterTable, kept: Table, context: Context) -> LeftOut:
    quiet = Context(registry=context.registry)  # all that it could say has been said
    quiet.inputs, quiet.folder, quiet.sealed = context.inputs, context.folder, context.sealed
    whole = source.model_copy(update={"keep": {}, "leave_out": {}})
    table = quiet.read_table(whole, (), ["id", "installed", "length_m", *source.columns])
    if source._before:
        table.drop(laid_since(table, source._before))
    until = np.where(is_retired(table, source._before), table.years("retired"), -np.inf)
    for header, states in out_of_use(table).items():
        once_used = [state for state in states if not cell_says(state, "never_laid")]
        until[np.isin(table.ids(table.use(header, "pipes")), once_used) & (until < 0)] = np.inf
    rows = np.flatnonzero(~np.isin(table.lines, kept.lines))
    ids, shapes = table.ids("id"), table.shapes()
    return LeftOut(
        np.array([ids[row] or f"row {table.lines[row]}" for row in rows], str),
        [shapes[row] if until[row] > 0 else () for row in rows],
        until[rows],
    )


@dataclass(frozen=True)
class Mains(AssetTable):
    """The register, as far as breaks are matched to it."""

    written_ids: Sequence[str]  # which several may share
    families: Mapping[str, str]  # of the materials that the study explains, by `name_key`
    traits: Traits  # with 0 for a year that is not known
    left_out: Callable[[], LeftOut] | None = None


def loosely(name: str) -> str:
    """An ID without its case, or the zeros in front that a spreadsheet drops."""
    return re.sub(r"^0+(?=\d+$)", "", name_key(name))


def by_id(table: Table, ids: Texts, feedback: Feedback) -> Ints:
    """By row: its pipe's place in the register, or -1."""
    names = table.ids("pipe")
    pipe = places_by_id(ids.tolist(), table.texts("pipe"), or_else=names)
    if rest := [row for row in np.flatnonzero(pipe < 0).tolist() if names[row]]:
        loose = [loosely(name) for name in ids.tolist()]
        times = Counter(loose)
        place = {name: index for index, name in enumerate(loose) if times[name] == 1}
        pipe[rest] = [place.get(loosely(names[row]), -1) for row in rest]
        problem = "whose pipe is the register's but for capitals or leading zeros"
        which = (names[row] for row in rest if pipe[row] >= 0)
        feedback.note(table.file, "row", problem, which, "taken as that pipe")
    return pipe


def by_position(
    table: Table,
    crs: str | None,
    dated: Dated,
    named: Ints,
    mains: Mains,
    within_m: float,
    feedback: Feedback,
) -> tuple[Ints, BreakMatches]:
    """Each break's pipe, which is the one that it has `named` if any; and how that was found."""
    file, written = table.file, points_of(table)[dated.row]
    is_placed = ~np.isnan(written[:, 0])
    if not is_placed.any():
        remedy = 'Name its coordinates, with columns = { x = "LONGITUDE", y = "LATITUDE" }.'
        raise InputError(Fault("none of its breaks has a position", remedy, file))
    if (drawn := mains.on_map()).is_blank:
        remedy = (
            "Give the register as a GIS file or with a column of WKT, or a model with "
            '[COORDINATES]; or name the log\'s pipe IDs, with columns = { pipe = "HEADER" }.'
        )
        raise InputError(
            Fault("its breaks have positions, but the mains have no map", remedy, file)
        )
    points = on_mains_map(written, crs, drawn, within_m, file, feedback)
    has_id = named >= 0
    is_gone = ~has_id & (np.array(table.texts("pipe"), str) != "")[dated.row] & has_id.any()
    first = dict[str, int]()
    namesake = np.array(
        [first.setdefault(name, n) if name else n for n, name in enumerate(mains.written_ids)]
    )
    logged, laid = (_explained(t, mains.families) for t in (_traits(table, dated), mains.traits))
    near = match(points, logged, named, namesake, is_gone, laid, drawn, within_m)
    is_elsewhere = has_id & (near.pipe >= 0) & (namesake[near.pipe] != namesake[named])
    pipe = np.where(is_elsewhere | (near.pipe < 0), named, near.pipe)
    theirs = _left_out_mains(table, dated, has_id, points, near, mains, drawn)
    pipe[theirs != ""] = -1
    doubt = np.where(has_id, 0, near.doubt)
    why = np.select(
        [theirs != "", is_elsewhere, (pipe < 0) & is_placed, pipe < 0],
        [
            np.char.add(np.char.add("it is on ", theirs), ", which is left out of the register"),
            f"it lies by another main, over {within_m:g} m from the one that its ID names",
            f"no main is within {within_m:g} m",
            "it has no position",
        ],
        np.array(DOUBTS)[doubt],
    )
    status = np.where(pipe < 0, 2, why != "")
    low, high = drawn.corners + np.array([[-1], [1]]) * _MAP_MARGIN_M / drawn.unit_m
    is_on_map = ((points >= low) & (points <= high)).all(axis=1)
    columns = {
        "break": _names(table, dated),
        "date": dated.texts(),
        "match": np.array(STATUSES)[status],
        "main": np.where(pipe < 0, "", mains.ids[pipe]),
        "matched_by": np.select([has_id, pipe >= 0], ["ID", "position"], ""),
        "why": why,
    }
    distance_m = np.where(is_elsewhere | (theirs != ""), np.nan, near.distance_m)
    matches = BreakMatches(
        columns, distance_m, written, np.where(is_on_map[:, None], points, np.nan), theirs
    )
    said = f"{file}: {matches.summary()}."
    if (placed := ~has_id & (pipe >= 0)).any():
        said += (
            f" {placed.sum():,} went by position to a main within {within_m:g} m, and half of "
            f"those lie within {np.median(distance_m[placed]):.1f} m of it."
        )
    feedback.warn(f"{said} The table 'Breaks and their mains' lists each.")
    problem = "whose pipe is not in the register"
    which = np.array(table.ids("pipe"), str)[dated.row][is_gone & (pipe >= 0)]
    feedback.note(file, "break", problem, which, "put on a main by position")
    for reason in np.unique(why[status == 1]):
        which = columns["break"][why == reason]
        feedback.note(file, "break", f"in doubt, as {reason}", which, "kept")
    return pipe, matches


def _left_out_mains(
    table: Table,
    dated: Dated,
    has_id: Bools,
    points: Floats,
    near: Nearby,
    mains: Mains,
    drawn: AssetMap,
) -> Texts:
    """By break: the left-out main that it names, or lies by and plainly nearest to; or ""."""
    theirs = np.full(len(points), "", object)
    if has_id.all() or not mains.left_out or not len((left_out := mains.left_out()).ids):
        return theirs.astype(str)
    if any(line[1:] for shape in left_out.shapes for line in shape):
        at, row, distance_m = drawn.showing(left_out.shapes).within(points, _ON_A_MAIN_M)
        # The further a position is from both, the less it tells of two mains in one street.
        is_a_close_call = near.distance_m[at] - distance_m <= np.maximum(CLOSE_CALL_M, distance_m)
        is_on_it = ~is_a_close_call & ~(dated.year[at] > left_out.until[row])
        theirs[at[is_on_it]] = left_out.ids[row[is_on_it]]
    live = set(map(loosely, mains.written_ids))
    known = {loosely(name): name for name in left_out.ids.tolist() if loosely(name) not in live}
    named = np.array([known.get(loosely(name), "") for name in table.ids("pipe")], str)[dated.row]
    return np.where(has_id, "", np.where(named == "", theirs, named)).astype(str)


def _names(table: Table, dated: Dated) -> Texts:
    """By its line in the file, and where a line counts several, by its turn too."""
    names = np.char.add("break at line ", np.array(table.lines).astype(str)[dated.row])
    if dated.span:
        turn = np.arange(len(names)) - np.searchsorted(dated.row, dated.row) + 1
        return np.char.add(names, np.char.add(" no. ", turn.astype(str)))
    return names


def _traits(table: Table, dated: Dated) -> Traits:
    column, unit_mm = ("diameter_in", 25.4) if "diameter_in" in table else ("diameter_mm", 1.0)
    cells = table.texts(column)
    known = {cell: size_of(cell) * unit_mm for cell in set(cells)}
    sizes = np.array([known[cell] for cell in cells])
    return Traits(dated.year, sizes[dated.row], np.array(table.texts("material"), str)[dated.row])


def _explained(traits: Traits, families: Mapping[str, str]) -> Traits:
    if not families:
        return traits
    names = [families.get(name_key(name), name) for name in traits.material.tolist()]
    return replace(traits, material=np.array(names, str))


def size_of(cell: str) -> float:
    """The number in `150`, `DN150` or `6"`; NaN if there is none."""
    found = re.fullmatch(r"[^\d-]*(\d+(?:[.,]\d+)?)\D*", cell)
    return (found and cell_values.number(found[1].replace(",", "."), ".")) or np.nan
