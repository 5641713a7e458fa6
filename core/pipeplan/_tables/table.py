"""One way in for tables: a file's rows, read as values under pipeplan's column names."""

import copy
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from itertools import compress

import numpy as np

from pipeplan._base.arrays import Bools, Floats, Ints
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._kit.names import is_placeholder, name_key
from pipeplan._kit.units import unit_ending, unit_key, units_for
from pipeplan._results.map import Shape
from pipeplan._tables import cell_values, layout, short_dates
from pipeplan._tables.sheets import TITLE_ROWS, Cells, TableFile, header_row
from pipeplan.wording import count, some, suggest

MOST_ROWS = 1_500_000
MOST_CELLS = 300_000_000  # rows × columns: as many as the largest file can hold in full
# NumPy gives every name in a column the room of the longest, at four bytes a character.
MOST_NAME_ROOM = 1_000_000_000
LONGEST_NAME, _CHARACTERS_SHOWN = 500, 200
FEW, MOST = 0.2, 0.5  # shares of a table's rows
_FAULTS_SHOWN = 5
_YEARS_PLANNED = 30  # a column of past dates may hold a few so far ahead


class Table:
    """A table's rows under pipeplan's column names. Bad cells become the context's faults."""

    def __init__(
        self,
        source: TableFile,
        found: Cells,
        required: Sequence[str],
        optional: Sequence[str],
        context: Feedback,
    ) -> None:
        self.file = source.file
        self._source, self._feedback, self._found = source, context, replace(found, rows=[])
        self.crs, self.has_lines = source.crs or found.crs, bool(found.lengths_m)
        self._worked_out: dict[str, list[str]] = {}
        self._open_marks = "," if found.point_is_decimal else ",."
        self._rejected: set[tuple[int, str]] = set()  # by line and column
        names = {column: source.columns.get(column, column) for column in (*required, *optional)}
        rows = [row for row in found.rows if "".join(row[1]).strip()]
        if not rows:
            raise InputError(Fault("the file is empty", "Add a header and rows.", self.file))
        if len(rows) > MOST_ROWS:
            raise InputError(
                Fault(f"it has over {MOST_ROWS:,} rows", "Split the study.", self.file)
            )
        first_rows = [[cell.strip() for cell in cells] for _, cells in rows[:TITLE_ROWS]]
        top = header_row(first_rows, list(names.values()))
        self._header_line, self.header = rows[top][0], first_rows[top]
        self._place = layout.places_of(names, required, self.header, source, self._header_line)
        self.lines = [line for line, _ in rows[top + 1 :]]
        if len(self) * len(self.header) > MOST_CELLS:
            cause = f"its rows and {len(self.header):,} columns make over {MOST_CELLS:,} cells"
            raise InputError(Fault(cause, "Export only the columns needed.", self.file))
        # Rows × columns, as written. A column is tidied only when it is first asked for.
        body = [cells for _, cells in rows[top + 1 :]]
        self._cells = layout.squared(body, len(self.header), self.file, self.lines)
        self._tidied: dict[int, tuple[str, ...]] = {}
        self._units = self._drop_units()
        self._drop_totals()
        self._drop_unwanted()

    def _locate(self, header: str) -> int | None:
        return layout.place_of(header, self.header, self.file, self._header_line)

    def _drop_units(self) -> list[str]:
        """Leave out a row of units under the header. Gives each column's, or ""."""
        if not (units := layout.units_of(self._cells, self.header)):
            return [""] * len(self.header)
        named = [each for each in units if cell_values.is_unit(each)]
        said = [f"line {self.lines[0]}: {some(named) or 'headings'}"]
        self._feedback.note(self.file, "row", "of units", said, "left out")
        self.drop(np.arange(len(self)) == 0)
        return units

    def _drop_totals(self) -> None:
        totals = layout.totals_in(self._cells)
        lines = (f"line {self.lines[row]}" for row in np.flatnonzero(totals))
        self._feedback.note(self.file, "row", "of totals", lines, "left out")
        self.drop(totals)

    def _drop_unwanted(self) -> None:
        for key, rules in (("keep", self._source.keep), ("leave_out", self._source.leave_out)):
            for header, named in rules.items():
                place = self._place.get(header, self._locate(header))
                if place is None:
                    cause = f"`{key}` names the column '{header}', which is not there"
                    raise InputError(Fault(cause, suggest(header, self.header), self.file))
                listed = [named] if isinstance(named, str) else named
                values = set(map(name_key, listed))
                cells = [cell_values.identifier(cell) for cell in self._column(place)]
                is_listed = np.array([name_key(cell) in values for cell in cells], bool)
                unwanted = ~is_listed if key == "keep" else is_listed
                others = (cell or "blank" for cell in compress(cells, unwanted))
                problem = (
                    f"whose {header} is {'not ' if key == 'keep' else ''}{' or '.join(listed)}"
                )
                self._feedback.note(self.file, "row", problem, others, f"left out, as `{key}` asks")
                self.drop(unwanted)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self._place or column in self._worked_out

    def with_column(self, column: str, cells: list[str]) -> "Table":
        """The same table, with a column that was worked out from it."""
        table = self._copy_for(self._feedback)
        table._worked_out = self._worked_out | {column: cells}
        return table

    def _forget(self, column: str) -> None:
        """From now on, as if the table had no such column."""
        self._place.pop(column, None)

    def _copy_for(self, context: Feedback) -> "Table":
        """The same cells for another run, with its own columns in use and its own faults."""
        table = copy.copy(self)
        table._feedback, table._place = context, dict(self._place)
        table._rejected = set(self._rejected)
        return table

    def sample(self, most: int) -> "Table":
        """At most so many rows, evenly spread, to try readings on: nobody hears of their faults."""
        table = self._copy_for(Feedback())
        table.drop(np.arange(len(self)) % max(-(-len(self) // max(most, 1)), 1) > 0)
        return table

    def is_mapped(self, column: str) -> bool:
        """Whether the study's `columns` names it."""
        return column in self._source.columns

    def unit_of(self, column: str) -> str:
        """The unit that a row under the header gives a column, or ""."""
        said = self._units[self._place[column]] if column in self._place else ""
        return unit_key(said) if cell_values.is_unit(said) else ""

    def use(self, header: str, key: str) -> str:
        """Make a column that the study's `key` names readable under that name."""
        if header not in self:
            place = self._locate(header)
            if place is None:
                cause = f"{self.file} has no column '{header}'"
                raise InputError(Fault(cause, suggest(header, filter(None, self.header)), key=key))
            self._place[header] = place
        return header

    def _use_as(self, column: str, header: str) -> None:
        """Make a header that is there readable under one of pipeplan's names."""
        self._place[column] = self._place[self.use(header, column)]

    def drop(self, rows: Bools) -> None:
        """Leave these rows out. The caller tells the user."""
        if rows.any():
            self._worked_out = {c: list(compress(v, ~rows)) for c, v in self._worked_out.items()}
            self.lines = list(compress(self.lines, (~rows).tolist()))
            self._cells, self._tidied = self._cells[~rows], {}

    def with_rows(self, rows: Ints) -> "Table":
        """A table of these rows, in which one may come several times."""
        table = self._copy_for(self._feedback)
        table.lines = [self.lines[row] for row in rows.tolist()]
        table._cells, table._tidied = self._cells[rows], {}
        table._worked_out = {
            column: [cells[row] for row in rows.tolist()]
            for column, cells in self._worked_out.items()
        }
        return table

    def repeats(self) -> Bools:
        """The rows that equal an earlier one in every cell."""
        # Only rows that share their key, which is the first column asked for, need comparing.
        keys = self._column(next(iter(self._place.values()), 0))
        repeats = np.zeros(len(self), bool)
        if len(set(keys)) < len(keys):
            times, first = Counter(keys), dict[tuple[str, ...], int]()
            for row, key in enumerate(keys):
                if times[key] > 1:
                    cells = tuple(layout.stripped(self._cells[row]))
                    repeats[row] = first.setdefault(cells, row) != row
        return repeats

    def is_numeric(self, column: str) -> bool:
        cells = {cell for cell in set(self.texts(column)) if cell.lower() not in cell_values.BLANKS}
        return any(
            all(cell_values.number(cell, mark) is not None for cell in cells) for mark in ".,"
        )

    def shapes(self) -> list[Shape]:
        """Each row's geometry; empty where it has none."""
        if not self._found.shapes:
            return [()] * len(self)
        return [self._found.shapes.get(line, ()) for line in self.lines]

    def measured_m(self) -> Floats:
        """The length of each row's geometry; NaN where it has none."""
        return np.array([self._found.lengths_m.get(line) or np.nan for line in self.lines])

    def header_of(self, column: str) -> str:
        """The file's own name for a column."""
        return self.header[self._place[column]] if column in self._place else column

    def texts(self, column: str) -> list[str]:
        """A column as text; all blank if the table lacks it."""
        if column in self._worked_out:
            return list(self._worked_out[column])
        if column not in self:
            return [""] * len(self)
        return list(self._column(self._place[column]))

    def _column(self, place: int) -> tuple[str, ...]:
        if place not in self._tidied:
            cells = layout.stripped(self._cells[:, place])
            if not "".join(cells).isascii():
                cells = [unicodedata.normalize("NFC", cell) for cell in cells]
            self._tidied[place] = tuple(cells)
        return self._tidied[place]

    def ids(self, column: str) -> list[str]:
        """A column of IDs, with `12.0` read as `12`."""
        cells = self.texts(column)
        together = "".join(cells)
        if ".0" in together or ",0" in together:
            return [cell_values.identifier(cell) for cell in cells]
        return cells

    def refuse_long(self, *columns: str, most: int | None = LONGEST_NAME) -> None:
        """Stop at a name of over `most` characters; with None, at one that would fill memory."""
        most = most or MOST_NAME_ROOM // max(len(self), 1)
        for column in (each for each in columns if each in self):
            cells = self.texts(column)
            if len(longest := max(cells, key=len, default="")) > most:
                line = self.lines[cells.index(longest)]
                cause = f"the cell has {len(longest):,} characters, and the most here is {most:,}"
                remedy = "Shorten it, or look for a stray quotation mark."
                raise InputError(Fault(cause, remedy, self.file, line, self.header_of(column)))

    def numbers(
        self, column: str, units: Mapping[str, float] | None = None, *, blank_if_few: bool = False
    ) -> Floats:
        """A column of numbers; NaN where blank. A cell may end in one of `units`, its factor.

        By default they are those that suit its name, if that ends as `diameter_mm` or `x_m` does.
        With `blank_if_few`, a few cells that are not numbers get a warning, and not a fault.
        """
        if column not in self:
            return np.full(len(self), np.nan)
        # A caller that gives the units, as the register does, has judged the header itself.
        header = "" if units else self.header_of(column)
        cells, units = self.texts(column), units or units_for(column)
        stated = self._stated_unit(column, units, header)
        if (plain := cell_values.plain_numbers(cells)) is not None and self._has_points(cells):
            return plain * stated
        units = {unit: factor / stated for unit, factor in units.items()}
        split = {cell: cell_values.without_unit(cell, units) for cell in set(cells)}
        bare = [split[cell][0] for cell in cells]
        exact = self._found.exact
        mark = self._source.decimal or cell_values.decimal_mark(c for c in bare if c not in exact)
        unsure = {
            c
            for c in set(bare) - exact
            if not mark and cell_values.is_ambiguous(c, self._open_marks)
        }
        if unsure and not (mark := self._mark):
            self.reject(
                np.array([cell in unsure for cell in bare]),
                column,
                "could have a decimal mark or a thousands mark",
                'Give the table `decimal = ","` or `decimal = "."` in the study.',
            )

        def parse(cell: str) -> float | None:
            value = cell_values.number(split[cell][0], "." if cell in exact else mark or ".")
            return None if value is None else value * split[cell][1] * stated

        return self._values(column, parse, "a number", "Write a plain number.", blank_if_few)

    def _stated_unit(self, column: str, units: Mapping[str, float], header: str) -> float:
        """The factor of the unit under the header, or else at its end."""
        said = self._units[self._place[column]] if column in self._place else ""
        if not said and units.get(said := unit_ending(header, units), 1.0) != 1:
            self._feedback.warn(f"{self.file}: {header} is converted from the unit that it names.")
        if units and unit_key(said) not in units and not cell_values.is_blank(said):
            self._feedback.warn(
                f"{self.file}: '{said[:40]}' is no unit that is known for "
                f"{self.header_of(column)}, so its numbers are taken as they stand."
            )
        return units.get(unit_key(said), 1.0)

    def _has_points(self, plain: list[str]) -> bool:
        """Whether any point in these plain numbers is surely a decimal mark."""
        if "." not in "".join(plain):
            return True
        if self._source.decimal:
            return self._source.decimal == "."
        written = (cell for cell in plain if cell not in self._found.exact)
        return self._found.point_is_decimal or cell_values.decimal_mark(written) == "."

    def years(self, column: str, *, blank_if_few: bool = False) -> Floats:
        """The years of a column of years or dates; NaN where blank."""
        return self._years(column, self._dates_in_full(column), blank_if_few)

    def _years_ahead(self, column: str, start: int) -> Floats:
        """As `years`, for the dates of a plan that starts then: 29 is 2029, and 99 is 2099."""
        first, last = self._spans_ahead(column, start)
        self.reject(last > first + 1, column, "has more than one year", "Give one year.")
        self.tolerate(last == first + 1, column, "has two years", "", "taken as the first", 1)
        return first

    def _spans_ahead(self, column: str, start: int) -> tuple[Floats, Floats]:
        """Each cell's first and last year, which differ for one such as 2027-2029."""
        in_full = self._dates_in_full(column, min(2000, start - 10) + 99, start)
        cells, ends = self.texts(column), (dict(in_full), dict(in_full))
        listed = set()
        for cell in set(cells) - in_full.keys():
            if years := short_dates.span(cell):
                ends[0][cell], ends[1][cell] = map(str, years)
            elif short_dates.has_several_years(cell):
                listed.add(cell)
        where = np.array([cell in listed for cell in cells], bool)
        self.reject(where, column, "has more than one year", "Give each year a row of its own.")
        return self._years(column, ends[0]), self._years(column, ends[1])

    def _years_until(self, column: str, start: int) -> Floats:
        """As `years`, for dates up to a plan's start, which may itself be still to come."""
        return self._years(column, self._dates_in_full(column, max(start, date.today().year)))

    def _years(self, column: str, in_full: dict[str, str], blank_if_few: bool = False) -> Floats:
        if column not in self:
            return np.full(len(self), np.nan)
        remedy = "Write the year in four digits, as in 1979 or 1979-03-04."
        return self._values(
            column,
            lambda c: cell_values.year(in_full.get(c, c)),
            "a year or a date",
            remedy,
            blank_if_few,
        )

    def dates(self, column: str) -> list[str]:
        """A column of dates as text: ArcGIS's milliseconds as ISO dates, and years in full."""
        in_full = self._dates_in_full(column)
        return [in_full.get(cell, cell) for cell in self.texts(column)]

    def _dates_in_full(self, column: str, latest: int = 0, ahead_of: int = 0) -> dict[str, str]:
        cells, zero = dict.fromkeys(self.texts(column)), self._found._day_zero
        counted, unit = short_dates.counted_dates(cells)
        last_year = 2300 if ahead_of else max(latest, date.today().year) + _YEARS_PLANNED
        century = "one of the plan's time" if ahead_of else "the latest that is not to come"
        readings = {
            f"is read as {unit} since 1970": counted,
            "has a spreadsheet's day numbers": short_dates.numbered_days(cells, zero, last_year),
            "has years that a spreadsheet took for day numbers": short_dates.years_shown_as_days(
                cells, zero, bool(ahead_of)
            ),
            f"has years of two digits, each read as {century}": short_dates.full_years(
                cells, latest, ahead_of
            ),
        }
        if ahead_of:
            readings |= {
                "has financial years, each read as its first": short_dates.financial_years(cells),
                "has dates that a spreadsheet put a century early": short_dates.a_century_early(
                    cells, ahead_of + _YEARS_PLANNED
                ),
            }
        for how, read in readings.items():
            if read:
                by_year = sorted(read, key=lambda cell: cell_values.year(read[cell]) or 0)
                ends = (f"{c} as {read[c]}" for c in dict.fromkeys([by_year[0], by_year[-1]]))
                self._feedback.warn(
                    f"{self.file}: {self.header_of(column)} {how} ({', '.join(ends)})."
                )
        return {cell: full for read in readings.values() for cell, full in read.items()}

    @cached_property
    def _mark(self) -> str | None:
        used = map(str.strip, self._cells[:, list(self._place.values())].flat)
        return cell_values.decimal_mark(cell for cell in used if cell not in self._found.exact)

    def _values(
        self,
        column: str,
        parse: Callable[[str], float | None],
        what: str,
        remedy: str,
        blank_if_few: bool,
    ) -> Floats:
        cells = self.texts(column)
        known = {cell: parse(cell) for cell in set(cells)}
        bad = {cell for cell, value in known.items() if value is None and not is_placeholder(cell)}
        if bad:
            complain = self.tolerate if blank_if_few else self.reject
            complain(np.array([cell in bad for cell in cells]), column, f"is not {what}", remedy)
        values = {cell: np.nan if value is None else value for cell, value in known.items()}
        return np.fromiter(map(values.__getitem__, cells), float, len(cells))

    def tolerate(
        self,
        where: Bools,
        column: str,
        cause: str,
        remedy: str,
        action: str = "taken as blank",
        up_to: float = FEW,
    ) -> None:
        """Warn of these cells, if they are `up_to` this share of the rows. Reject more."""
        if where.sum() > up_to * len(self):
            self.reject(where, column, cause, remedy)
        elif where.any():
            cells = self.texts(column)
            which = (f"'{cells[r][:40]}' on line {self.lines[r]}" for r in np.flatnonzero(where))
            problem = f"whose {self.header_of(column)} {cause}"
            self._feedback.note(self.file, "row", problem, which, action)

    def reject(self, where: Bools, column: str, cause: str, remedy: str) -> None:
        """Note a fault for each of these rows' cells that has none yet: `'x' {cause}`."""
        key, faults = self.header_of(column), self._feedback.faults
        rows = [
            row
            for row in np.flatnonzero(where).tolist()
            if (self.lines[row], column) not in self._rejected
        ]
        self._rejected.update((self.lines[row], column) for row in rows)
        cells = self.texts(column) if rows else []
        for row in rows[:_FAULTS_SHOWN]:
            shown = cells[row][:_CHARACTERS_SHOWN] + (
                "..." if len(cells[row]) > _CHARACTERS_SHOWN else ""
            )
            what = f"'{shown}'" if shown else "the cell"
            faults.append(Fault(f"{what} {cause}", remedy, self.file, self.lines[row], key))
        if rest := [self.lines[row] for row in rows[_FAULTS_SHOWN:]]:
            cause = f"the same goes for {count(len(rest), 'more line')} ({some(rest)})"
            faults.append(Fault(cause, remedy, self.file, key=key))
