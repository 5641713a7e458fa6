"""The register's sizes, lines and materials: converts units, checks them, and fills gaps."""

import re
import unicodedata

import numpy as np

from pipeplan._assets.drawn_lines import distances_from_middle
from pipeplan._assets.joins import metres_per_unit
from pipeplan._base.arrays import Bools, Floats, Texts
from pipeplan._base.errors import Fault
from pipeplan._base.feedback import Feedback
from pipeplan._contracts.context import Context
from pipeplan._kit.names import name_key
from pipeplan._reading.columns.register_table import SIZES, UNITS
from pipeplan._tables.sheets import unaccented
from pipeplan._tables.table import MOST, Table
from pipeplan.wording import some

_UNKNOWN_SIZE = re.compile(r"-(1|9+)([.,](0+|9+0*))?|#.*")  # -1, -9.99, -9999, #DIV/0!
_ALL_NINES = {"diameter_mm": (999, 9999, 99999), "length_m": (99999, 999999)}
_WIDEST_MM = 6000
_INCH_MM = 25.4
# Nominal sizes that are usual in one unit alone.
_SMALL_MM = (25, 32, 40)
_ONLY_INCHES = (14, 18, 24, 30, 36, 42, 48, 54, 66, 72, 78, 84, 96)
_EITHER = (27, 33, 60, 102, 108, 114, 120, 132, 144)
_SLIPS = 0.01  # of the rows
_LONGEST_LINE_M = 1e6
_REAL_VALUE = "Give its real value."
_FAR_M = 100_000
_TIMES_THE_USUAL = 10  # a region's own outlying mains are not so far out


def read_numbers(table: Table, context: Context) -> dict[str, Floats]:
    """By pipe, in mm and m. NaN where the register does not say."""
    values = {
        name: table.numbers(name, blank_if_few=True) for name in ("break_factor", "roughness")
    }
    values["diameter_mm"] = _diameters_mm(table, context)
    values["length_m"] = _sizes(table, "length_m")
    if table.has_lines:
        values["length_m"] = _checked_by_lines(table, values["length_m"], context)
    for name, bad, cause, remedy in (
        ("roughness", values["roughness"] <= 0, "is not above zero", _REAL_VALUE),
        ("break_factor", values["break_factor"] < 0, "is below zero", "Give 1 for a typical pipe."),
    ):
        table.tolerate(bad, name, cause, remedy)
        values[name][bad] = np.nan
    if "break_factor" in table and (blank := np.isnan(values["break_factor"])).any():
        which = np.array(table.ids("id"))[blank]
        context.note(table.file, "pipe", "with no break_factor", which, "given 1")
    return values


def size_column(table: Table, name: str) -> str:
    """Which of a size's columns is read: one that the study maps, before one so headed."""
    present = [column for column in SIZES[name] if column in table] or [name]
    return max(present, key=table.is_mapped)


def _sizes(table: Table, name: str) -> Floats:
    column = size_column(table, name)
    factor = SIZES[name][column]
    units = {unit: each / factor for unit, each in UNITS[name].items()}
    size = table.numbers(column, units, blank_if_few=True)
    unknown = np.isin(size, _ALL_NINES[name])
    if column in table and len(doubtful := np.flatnonzero(~(size >= 0))):
        cells = table.texts(column)
        unknown[doubtful] = [bool(_UNKNOWN_SIZE.fullmatch(cells[row])) for row in doubtful]
    remedy = "Name a column that has the values, or clear these cells."
    table.tolerate(unknown, column, 'stands for "unknown"', remedy, up_to=MOST)
    table.tolerate((size < 0) & ~unknown, column, "is below zero", _REAL_VALUE)
    return np.where((size > 0) & ~unknown, size * factor, np.nan)  # GIS programs write 0 for blank


def _diameters_mm(table: Table, context: Context) -> Floats:
    size, column = _sizes(table, "diameter_mm"), size_column(table, "diameter_mm")
    if np.isnan(size).all():
        return size
    if not (12 if column == "diameter_in" else 20) <= (typical := np.nanmedian(size)) <= 2500:
        cause = f"a typical diameter of {typical:g} mm cannot be right"
        remedy = "In `columns`, map millimetres to diameter_mm and inches to diameter_in."
        context.faults.append(Fault(cause, remedy, table.file, key=table.header_of(column)))
        return size
    written = np.round(size / SIZES["diameter_mm"][column], 3)
    # Where old mains are in inches and new ones in millimetres, one column may hold both.
    if column == "diameter_mm" and (inches := np.isin(size, (3, 4, 6, 8)).sum()):
        other, unit, factor = (size >= 2) & (size <= 24), "inches", _INCH_MM
        for small_mm in (13, 15, 16, 19, 20, 22):
            if small_mm in (19, 20) or (size == small_mm).sum() > inches:
                other &= size != small_mm
    elif column == "diameter_in":
        other, unit, factor = _metric_among_inches(table, written), "millimetres", 1 / _INCH_MM
    else:
        other, unit, factor = np.zeros(len(size), bool), "", 1.0
    action = f"read as {unit}"
    table.tolerate(other, column, "is in other units than the rest", "", action, up_to=1)
    size[other] *= factor
    table.tolerate(size > _WIDEST_MM, column, "is wider than any main", _REAL_VALUE)
    return np.where(size > _WIDEST_MM, np.nan, size)


def are_millimetres(sizes: Floats) -> bool:
    """Whether bare diameters are, or else inches: each unit has sizes that the other has not."""
    metric = ((sizes >= 25) & ~np.isin(sizes, _ONLY_INCHES + _EITHER)).sum()
    inches = (np.isin(sizes, _ONLY_INCHES) | (sizes <= 12)).sum()
    if (typical := np.median(sizes)) <= 12 or metric == inches == 0:
        return bool(typical >= 40)
    return bool(metric >= inches or typical >= 100)


def says_inches(table: Table, column: str) -> bool:
    said = f"{unaccented(table.header_of(column))} {table.unit_of(column)}"
    return bool(re.search(r'([\W_]in|inch(es)?|zoll|pulg\w*|")\W*$', said))


def _metric_among_inches(table: Table, sizes: Floats) -> Bools:
    is_said = says_inches(table, "diameter_in")
    surely = ((sizes >= 100) & (sizes < 900) & ~np.isin(sizes, _EITHER)) | (sizes == 63)
    surely |= (sizes == 25) & (not is_said)
    # A slip or two does not make millimetres of a city's 40 and 60 inch trunk mains.
    if surely.mean() < _SLIPS and (is_said or not are_millimetres(sizes[sizes > 0])):
        return np.asarray(surely)
    large = (sizes > 48.5) & (sizes < 900) & ~np.isin(sizes, _ONLY_INCHES)
    return np.asarray(large | np.isin(sizes, _SMALL_MM))


def length_column_for(given: Floats, true_m: Floats) -> str | None:
    """The column in whose unit these lengths typically agree with the true ones, if any."""
    if not (both := (given > 0) & (true_m > 0)).any():
        return None
    ratio = np.median(true_m[both] / given[both])
    return next((c for c, unit in SIZES["length_m"].items() if abs(ratio / unit - 1) < 0.06), None)


def check_length_unit(
    table: Table, length_m: Floats, true_m: Floats, whose: str, context: Context
) -> None:
    """Lengths that are off by just the ratio of two units are mapped to the wrong column."""
    column = size_column(table, "length_m")
    right = length_column_for(length_m / SIZES["length_m"][column], true_m)
    if right not in (None, column):
        cause = f"by {whose}, these lengths are not in {column.removeprefix('length_')}"
        remedy = f"In `columns`, map it to {right}."
        context.faults.append(Fault(cause, remedy, table.file, key=table.header_of(column)))


def _checked_by_lines(table: Table, given: Floats, context: Context) -> Floats:
    drawn, ids = table.measured_m(), np.array(table.ids("id"))
    problem = "whose line is over 1,000 km long, as with a stray point"
    context.note(table.file, "pipe", problem, ids[drawn > _LONGEST_LINE_M], "not measured")
    drawn[drawn > _LONGEST_LINE_M] = np.nan
    if table.crs:
        check_length_unit(table, given, drawn, "the pipes' lines", context)
    off = ids[np.abs(given - drawn) > 0.05 * drawn + 0.5]
    problem = "whose length is over 5 % from its line's"
    context.note(table.file, "pipe", problem, off, "the column's is used")
    if not np.isnan(given).all():
        blank = ids[np.isnan(given) & (drawn > 0)]
        context.note(table.file, "pipe", "with a blank length", blank, "given its line's")
    return np.where(np.isnan(given), drawn, given)


def read_materials(table: Table, ids: Texts, context: Context) -> Texts:
    cells = table.texts("material")
    place = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
    of_pipe = np.fromiter(map(place.__getitem__, cells), np.intp, len(cells))
    written = [" ".join(unicodedata.normalize("NFKC", cell).split()) for cell in place]
    written = ["" if re.fullmatch(r"<?null>?|#.*[!?]|#n/a", n, re.I) else n for n in written]
    if "material" in table:
        blank = ids[np.array([not name for name in written], bool)[of_pipe]]
        context.note(table.file, "pipe", "with no material", blank, "counted as 'unknown'")
    spelling: dict[str, str] = {}  # "pvc" and "PVC" are one material
    names = [spelling.setdefault(name_key(n) or "unknown", n or "unknown") for n in written]
    return np.array(names, str)[of_pipe]


def medians_for(wanted: Texts, values: Floats, material: Texts) -> Floats:
    """For each wanted material: the median of its values, or else of all."""
    names, place = np.unique(wanted, return_inverse=True)
    peers = (values[material == name] if name in material else values for name in names)
    return np.array([np.quantile(each, 0.5, method="lower") for each in peers])[place]


def fill_gaps(
    table: Table,
    ids: Texts,
    material: Texts,
    values: dict[str, Floats],
    name: str,
    assumed: dict[str, int],
    context: Context,
) -> Texts:
    """Give a pipe that lacks this value the median of its material, or else of all pipes.

    If all lack it, they take what is `assumed` for their material.
    """
    column = values[name]
    lacking, what = np.isnan(column), "installation date" if name == "installed" else "diameter"
    action = "given the median of the same material, and marked as filled"
    if lacking.all():
        column[:] = [assumed[each] for each in material.tolist()]
        by_material = some(f"{each} {value}" for each, value in assumed.items())
        action = (
            f"given a year typical of the material ({by_material}), so ages are only guesses"
            if name == "installed"
            else f"taken as {column[0]:g} mm, so sizes and prices are only guesses"
        )
    elif lacking.any():
        column[lacking] = medians_for(material[lacking], column[~lacking], material[~lacking])
    if not context.faults:
        context.note(table.file, "pipe", f"with no {what}", ids[lacking], action)
    return np.where(lacking, f"{name} " if lacking.any() else "", "")


def note_stray_lines(table: Table, ids: Texts, feedback: Feedback) -> None:
    shapes = table.shapes() if table.has_lines else []
    rows = [row for row, shape in enumerate(shapes) if shape and shape[0] and shape[-1]]
    if not rows:
        return
    ends = np.array([(shapes[row][0][0], shapes[row][-1][-1]) for row in rows]).reshape(-1, 2, 2)
    far = _FAR_M / metres_per_unit(table.measured_m()[rows], np.hypot(*(ends[:, 0] - ends[:, 1]).T))
    distances, usual = distances_from_middle(ends.reshape(-1, 2))
    astray = distances.reshape(-1, 2).max(axis=1) > max(far, _TIMES_THE_USUAL * usual)
    problem = f"drawn over {_FAR_M / 1000:g} km from the rest"
    feedback.note(table.file, "pipe", problem, ids[rows][astray], "kept; check the drawing")
