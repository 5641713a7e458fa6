"""One way in for tables: finds the header, maps the columns and reads the values."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from pipeplan._base.arrays import Bools, Floats
from pipeplan._base.errors import Fault, InputError
from pipeplan._base.feedback import Feedback
from pipeplan._results.map import Shape
from pipeplan._tables import cell_values
from pipeplan._tables.sheets import Cells, TableFile, fold_header, header_row
from pipeplan.wording import count, some, suggest

MOST_ROWS = 1_100_000
_FAULTS_SHOWN = 5
_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|sum|summe|gesamt|totale?|[합총소] ?계|合計)(?P<more> .*)?:?", re.I
)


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
        self._source, self._feedback, self._found = source, context, found
        self.crs, self.has_lines = source.crs or found.crs, bool(found.lengths_m)
        self._open_marks = "," if found.point_is_decimal else ",."
        self._rejected: set[tuple[int, str]] = set()  # by line and column
        names = {column: source.columns.get(column, column) for column in (*required, *optional)}
        rows = [(line, [cell.strip() for cell in cells]) for line, cells in found.rows]
        rows = [row for row in rows if any(row[1])]
        if not rows:
            raise InputError(Fault("the file is empty", "Add a header and rows.", self.file))
        if len(rows) > MOST_ROWS:
            raise InputError(
                Fault(f"it has over {MOST_ROWS:,} rows", "Split the study.", self.file)
            )
        top = header_row([cells for _, cells in rows], list(names.values()))
        self._header_line, self.header = rows[top]
        self._place = self._find_columns(names, required)
        rows = self._kept(self._without_totals(self._squared(rows[top + 1 :])))
        self.lines = [line for line, _ in rows]
        self._rows = [cells for _, cells in rows]

    def _locate(self, header: str) -> int | None:
        places = [i for i, name in enumerate(self.header) if name == header] or [
            i for i, name in enumerate(self.header) if fold_header(name) == fold_header(header)
        ]
        if len(places) > 1:
            cause = f"{len(places)} columns are called '{header}'"
            raise InputError(Fault(cause, "Rename all but one.", self.file, self._header_line))
        return places[0] if places else None

    def _find_columns(self, names: dict[str, str], required: Sequence[str]) -> dict[str, int]:
        mapped, found = self._source.columns, {}
        faults = [
            Fault(f"`columns` maps '{name}', which is not used", suggest(name, names), self.file)
            for name in mapped
            if name not in names
        ]
        for column, header in names.items():
            place = self._locate(header)
            if place is not None:
                found[column] = place
            elif column in required or column in mapped:
                remedy = (
                    f'Add it, or name yours with columns = {{ {column} = "HEADER" }}. '
                    f"The file has: {some(filter(None, self.header), 12)}."
                )
                cause = f"there is no column '{header}'"
                faults.append(Fault(cause, remedy, self.file, self._header_line))
        if faults:
            raise InputError(*faults)
        return found

    def _squared(self, rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
        width = len(self.header)
        if long := [line for line, cells in rows if any(cells[width:])]:
            cause = f"the row has more cells than the header ({count(len(long), 'such row')})"
            remedy = "Put quotes round any value that holds the separator."
            raise InputError(Fault(cause, remedy, self.file, long[0]))
        return [(line, cells + [""] * (width - len(cells))) for line, cells in rows]

    def _without_totals(self, rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
        def is_total(line: int, cells: list[str]) -> bool:
            if not (label := _TOTAL.fullmatch(next(filter(None, cells)))):
                return False
            if label["more"]:  # it could be a street's name
                return 2 * cells.count("") > len(cells)
            return line == rows[-1][0] or not all(cells)

        totals = {line for line, cells in rows if is_total(line, cells)}
        lines = (f"line {line}" for line in sorted(totals))
        self._feedback.note(self.file, "row", "of totals", lines, "left out")
        return [row for row in rows if row[0] not in totals]

    def _kept(self, rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
        for header, wanted in self._source.keep.items():
            place = self._place.get(header, self._locate(header))
            if place is None:
                cause = f"`keep` names the column '{header}', which is not there"
                raise InputError(Fault(cause, suggest(header, self.header), self.file))
            listed = [wanted] if isinstance(wanted, str) else wanted
            values = {value.strip().casefold() for value in listed}
            cells = [cell_values.identifier(row[1][place]) for row in rows]
            kept = [row for row, c in zip(rows, cells, strict=True) if c.casefold() in values]
            others = (cell or "blank" for cell in cells if cell.casefold() not in values)
            problem = f"whose {header} is not {' or '.join(listed)}"
            self._feedback.note(self.file, "row", problem, others, "left out, as `keep` asks")
            rows = kept
        return rows

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: str) -> bool:
        return column in self._place

    def use(self, header: str, key: str) -> str:
        """Make a column that the study's `key` names readable under that name."""
        if header not in self:
            place = self._locate(header)
            if place is None:
                cause = f"{self.file} has no column '{header}'"
                raise InputError(Fault(cause, suggest(header, filter(None, self.header)), key=key))
            self._place[header] = place
        return header

    def drop(self, rows: Bools) -> None:
        """Leave these rows out. The caller tells the user."""
        kept = np.flatnonzero(~rows).tolist()
        self.lines, self._rows = [self.lines[i] for i in kept], [self._rows[i] for i in kept]

    def repeats(self) -> Bools:
        """The rows that equal an earlier one in every cell."""
        first: dict[tuple[str, ...], int] = {}
        return np.array(
            [first.setdefault(tuple(c), i) != i for i, c in enumerate(self._rows)], bool
        )

    def is_numeric(self, column: str) -> bool:
        cells = {cell for cell in self.texts(column) if cell.lower() not in cell_values.BLANKS}
        return any(
            all(cell_values.number(cell, mark) is not None for cell in cells) for mark in ".,"
        )

    def shapes(self) -> list[Shape]:
        """Each row's geometry; empty where it has none."""
        return [self._found.shapes.get(line, ()) for line in self.lines]

    def measured_m(self) -> Floats:
        """The length of each row's geometry; NaN where it has none."""
        return np.array([self._found.lengths_m.get(line) or np.nan for line in self.lines])

    def header_of(self, column: str) -> str:
        """The file's own name for a column."""
        return self.header[self._place[column]] if column in self else column

    def texts(self, column: str) -> list[str]:
        """A column as text; all blank if the table lacks it."""
        if column not in self:
            return [""] * len(self)
        place = self._place[column]
        return [unicodedata.normalize("NFC", cells[place]) for cells in self._rows]

    def ids(self, column: str) -> list[str]:
        """A column of IDs, with `12.0` read as `12`."""
        return [cell_values.identifier(cell) for cell in self.texts(column)]

    def numbers(self, column: str, units: Mapping[str, float] | None = None) -> Floats:
        """A column of numbers; NaN where blank. A cell may end in one of `units`, its factor."""
        split = {
            cell: cell_values.without_unit(cell, units or {}) for cell in set(self.texts(column))
        }
        bare = [split[cell][0] for cell in self.texts(column)]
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
            return None if value is None else value * split[cell][1]

        return self._values(column, parse, "a number", "Write a plain number.")

    def years(self, column: str) -> Floats:
        """The years of a column of years or dates; NaN where blank."""
        remedy = "Write the year in four digits, as in 1979 or 1979-03-04."
        return self._values(column, cell_values.year, "a year or a date", remedy)

    @cached_property
    def _mark(self) -> str | None:
        used = (cells[place] for cells in self._rows for place in self._place.values())
        return cell_values.decimal_mark(cell for cell in used if cell not in self._found.exact)

    def _values(
        self, column: str, parse: Callable[[str], float | None], what: str, remedy: str
    ) -> Floats:
        cells = self.texts(column)
        known = {cell: parse(cell) for cell in set(cells)}
        bad = {
            c for c, value in known.items() if value is None and c.lower() not in cell_values.BLANKS
        }
        self.reject(np.array([cell in bad for cell in cells]), column, f"is not {what}", remedy)
        return np.array([known[cell] for cell in cells], float)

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
            what = f"'{cells[row]}'" if cells[row] else "the cell"
            faults.append(Fault(f"{what} {cause}", remedy, self.file, self.lines[row], key))
        if rest := [self.lines[row] for row in rows[_FAULTS_SHOWN:]]:
            cause = f"the same goes for {count(len(rest), 'more line')} ({some(rest)})"
            faults.append(Fault(cause, remedy, self.file, key=key))
