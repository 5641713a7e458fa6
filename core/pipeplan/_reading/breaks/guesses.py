"""Suggests which of a break log's columns is which, from its values as well as its headers."""

import re
from contextlib import suppress
from datetime import date

import numpy as np

from pipeplan._base.errors import InputError
from pipeplan._contracts.context import Context
from pipeplan._engineering.materials import material_family
from pipeplan._reading.breaks.dates import month_of, year_columns
from pipeplan._reading.breaks.log import WITHIN_M, BreakFile
from pipeplan._reading.breaks.pipes import loosely, size_of
from pipeplan._reading.breaks.positions import coordinates
from pipeplan._reading.breaks.sampled_columns import SampledColumns, is_headed
from pipeplan._reading.columns.register_table import RegisterTable
from pipeplan._tables import cell_values
from pipeplan._tables.sheets import TableFile, fold_header
from pipeplan._tables.table import Table
from pipeplan.wording import some

_WHOLE_DATE = re.compile(r"^(?!.{35}).*(?<!\d)\d{1,4}\W+\w+\W+\d")
_AXES = (("longitude", "latitude"), ("easting", "northing"), ("x", "y"))


def break_columns(
    source: TableFile, register: RegisterTable, has_model: bool, context: Context
) -> tuple[BreakFile, RegisterTable]:
    """The log with its columns; and the register, with the ID that the log knows its pipes by."""
    quiet = Context(registry=context.registry)  # what it notes is for `check` to say
    quiet.inputs = context.inputs
    file, log = source.file, SampledColumns(_open(source, quiet))
    listed = quiet.read_table(
        register.model_copy(update={"columns": {}}), (), list(register.columns.values())
    )
    when = _date_columns(log)
    by_year = "date" not in when and bool(year_columns(log.table.header))
    is_mapped = has_model or listed.has_lines
    where = _position_columns(log) if is_mapped and not any(log.table.shapes()) else {}
    is_placed = is_mapped and bool(where or any(log.table.shapes()))
    taken = {*when.values(), *where.values(), *(year_columns(log.table.header) if by_year else ())}
    # The model's IDs must stay the register's; otherwise any column that tells pipes apart may be.
    own, pipes = register.columns.get("id"), SampledColumns(listed)
    others = [] if has_model else [h for h in pipes.headers if h not in register.columns.values()]
    others = [header for header in others if _tells_apart(pipes.cells(header))]
    pair = _id_columns(log, taken, pipes, own, others, is_placed, by_year)
    if pair and pair[1] != own:
        register = register.model_copy(update={"columns": register.columns | {"id": pair[1]}})
        context.warn(f"{register.file} is read with {pair[1]} as id, since {file} uses that.")
    columns = ({"pipe": pair[0]} if pair else {}) | when | where
    if is_placed:
        columns |= _trait_columns(log, {*columns.values()})
    if renamed := [f"{theirs} as {ours}" for ours, theirs in columns.items() if ours != theirs]:
        context.warn(f"{file} is read with {', '.join(renamed)}. Check that this is right.")
    needed = {"pipe": not is_placed, "date": not by_year}
    if missing := {name: name for name in needed if needed[name] and name not in columns}:
        context.warn(f"No column of {file} looks like {some(missing)}: name it in `columns`.")
    if "pipe" in missing and (_position_columns(log) or any(log.table.shapes())):
        context.warn(
            f"{file} has positions, but {register.file} has no lines to match them to. Give the "
            "register as a GIS file, or with a column of WKT."
        )
    within_m = WITHIN_M if is_placed else None
    breaks = BreakFile(file=file, sheet=source.sheet, columns=columns | missing, within_m=within_m)
    return breaks, register


def _open(source: TableFile, context: Context) -> Table:
    years = range(1950, date.today().year + 1)
    # A header of years has no more words than a title above it.
    with suppress(InputError):
        table = context.read_table(source, (), ["date", *map(str, years)])
        named = sorted(year_columns(table.header).values())
        has_numbers = any(fold_header(each).isdecimal() for each in table.header)
        if not has_numbers or np.diff(named).tolist()[:2] == [1, 1]:
            return table
    return context.read_table(source, (), ["date"])


def _date_columns(log: SampledColumns) -> dict[str, str]:
    ranks, is_year, is_plain = {}, {}, {}
    counts = year_columns(log.table.header)
    for header in log.headers:
        if is_headed(header, "other_date") or header in counts:
            continue
        both = zip(log.table.texts(header), log.table.dates(header), strict=True)
        cells = [(written, cell) for written, cell in list(both)[:: log.step] if cell]
        years = [(cell, cell_values.year(cell)) for _, cell in cells]
        dated = [cell for cell, year in years if year and 1900 < year <= date.today().year + 1]
        is_called_so, is_a_number = is_headed(header, "when", "year"), is_headed(header, "number")
        is_the_breaks = is_headed(header, "break")
        # Any number may pass for a year or a count of days or seconds, and so may an address.
        is_whole = 2 * sum(bool(_WHOLE_DATE.search(written)) for written, _ in cells) > len(dated)
        is_counted = 2 * sum(bool(_WHOLE_DATE.search(cell)) for cell in dated) > len(dated)
        # Numbers that follow one another, taken as seconds, all fall on a few days.
        is_counted &= 3 * len(set(dated)) > len({written for written, _ in cells})
        is_plain[header] = is_called_so or is_whole
        is_likely = is_plain[header] or ((is_counted or is_the_breaks) and not is_a_number)
        unread = sum(year is None or year <= 1900 for cell, year in years if re.search(r"\d", cell))
        if not is_likely or len(dated) <= unread or (len(counts) > 2 and not is_called_so):
            continue
        is_year[header] = all(re.fullmatch(r"\d\W?\d{3}([.,]0+)?", cell) for cell in dated)
        ranks[header] = (
            len(dated),
            len(set(dated)) > 1,  # one date throughout is the export's
            is_whole or is_year[header] or not is_a_number,
            not is_headed(header, "entered"),
            is_plain[header],
            is_called_so or not is_a_number,
            # A year alone that does not say it is the break's may be the pipe's.
            not is_year[header] or is_the_breaks,
            not is_year[header],
            is_the_breaks,
            not is_headed(header, "repair"),
        )
    if not ranks or (len(counts) > 2 and "date" not in ranks):
        return {} if counts or len(log.table) else _by_header_alone(log)
    # A column of mere numbers does not win by being fuller.
    most = max(ranks[header][0] for header in [h for h in ranks if is_plain[h]] or ranks)
    best = max(ranks, key=lambda header: (ranks[header][0] >= 0.8 * most, *ranks[header][1:]))
    columns = {"date": best}
    if is_year[best] and (month := next(log.first("month", month_of), None)):
        columns["month"] = month
        days = log.first("day", lambda cell: cell.isdecimal() and len(cell) < 3)
        if day := next((each for each in days if each != month and "week" not in each.lower()), ""):
            columns["day"] = day
    return columns


def _by_header_alone(log: SampledColumns) -> dict[str, str]:
    headers = log.named("when", "year")
    return {"date": headers[0]} if headers else {}


def _position_columns(log: SampledColumns) -> dict[str, str]:
    def filled(header: str) -> int:
        return int(np.count_nonzero(np.nan_to_num(coordinates(log.cells(header)))))

    pairs = [[max(log.named(axis), key=filled, default="") for axis in axes] for axes in _AXES]
    # Under any header, two columns side by side of degrees within one region.
    degrees = [header for header in log.headers if _are_degrees(log.cells(header))]
    pairs += [degrees] if len(degrees) == 2 else []
    counts = [min(map(filled, pair)) if all(pair) else 0 for pair in pairs]
    if not max(counts):
        return {}
    x, y = next(pair for pair, n in zip(pairs, counts, strict=True) if n >= 0.9 * max(counts))
    return {"x": x, "y": y}


def _are_degrees(cells: list[str]) -> bool:
    fine = [cell for cell in cells if re.fullmatch(r"-?\d{1,3}[.,]\d{4,}", cell)]
    if 2 * len(fine) <= len(cells):
        return False
    low, high = np.nanquantile(coordinates(fine), [0.1, 0.9])
    return bool(high - low < 3)


def _trait_columns(log: SampledColumns, taken: set[str]) -> dict[str, str]:
    columns = {}
    named = [*log.first(None, material_family), *log.first("material", lambda c: c[0].isalpha())]
    materials = [h for h in named if h not in taken and not is_headed(h, "other_material")]
    if materials:
        columns["material"] = max(materials, key=lambda header: is_headed(header, "material"))
    for header in log.first("size", lambda cell: size_of(cell) > 0):
        if header not in taken and not is_headed(header, "other_size", "repair"):
            typical = np.nanmedian([size_of(cell) for cell in log.cells(header)])
            if typical >= 2:
                return columns | {"diameter_in" if typical < 40 else "diameter_mm": header}
    return columns


def _tells_apart(cells: list[str]) -> bool:
    """Whether a register's column could be an ID, and is not a measure or a date."""
    measures = sum(bool(re.fullmatch(r"-?\d+[.,]\d+|\d+[-/]\d+[-/]\d+.*", cell)) for cell in cells)
    return len(set(cells)) > 0.95 * len(cells) and 2 * measures < len(cells)


def _id_columns(
    log: SampledColumns,
    taken: set[str],
    pipes: SampledColumns,
    own: str | None,
    others: list[str],
    is_placed: bool,
    by_year: bool,
) -> tuple[str, str] | None:
    """The log's column that holds the pipes' IDs, and the register's that it agrees with."""
    logged = {
        header: [loosely(cell) for cell in log.cells(header)]
        for header in log.headers
        if header not in taken
    }
    if not len(log.table):
        return next(((header, own) for header in log.named("pipe") if own), None)
    scores = {}
    for theirs in [*([own] if own in pipes.headers else []), *others]:
        known = set(map(loosely, pipes.table.ids(theirs)))
        for ours, cells in logged.items():
            found = [cell for cell in cells if cell in known]
            is_same = ours.casefold() == theirs.casefold()
            is_called_so = is_headed(ours, "pipe") and not is_headed(ours, "no_id")
            if not found:
                continue
            if _is_beyond_chance(cells, found, known):
                is_varied = len(set(found)) >= min(3, len(set(cells)))
                may_be_a_measure = found[0].isdecimal() and is_headed(ours, "no_id") and not is_same
                weight = 3 if is_called_so else 2 * (is_varied and not may_be_a_measure)
            elif is_called_so and not is_headed(ours, "break"):
                weight = 2 * (theirs == own or is_same)
            else:  # only where there is nothing else to go by
                is_free = theirs == own and not is_placed and not is_headed(ours, "no_id")
                weight = is_free and (by_year or not _is_own_number(cells))
            if weight:
                scores[ours, theirs] = (
                    weight * len(found) * (1 + (theirs == own) / 5),
                    len({*found}),
                )
    return max(scores, key=scores.__getitem__, default=None)


def _is_beyond_chance(cells: list[str], found: list[str], known: set[str]) -> bool:
    """Where the register numbers its pipes 1, 2, 3, any small number is one of them. So more of
    these must be IDs than would be if each were a little different."""
    if 2 * sum(cell.isdecimal() for cell in found) < len(found):
        return True
    numbers, steps = _numbers(cells), (-3, -2, -1, 1, 2, 3)
    hits = sum(str(abs(number + step) or 1) in known for number in numbers for step in steps)
    return bool(len(found) - hits / len(steps) > max(0.15 * len(cells), 1.5 * len(cells) ** 0.5))


def _is_own_number(cells: list[str]) -> bool:
    """Whether they number the log's records: few come twice, and they are in order or many."""
    numbers = _numbers(cells)
    if not numbers or len(set(cells)) < 0.9 * len(cells):
        return False
    in_a_run = max(numbers) - min(numbers) < 1.2 * len(numbers)
    return in_a_run or numbers == sorted(numbers) or len(set(cells)) == len(cells) > 100


def _numbers(cells: list[str]) -> list[int]:
    return [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19]
