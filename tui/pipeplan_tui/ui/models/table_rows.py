"""A table's rows, with their search and their order."""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from rich.cells import cell_len

from pipeplan import Column

Row = dict[str, Any]
_TESTS = {
    "=": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
    ">=": operator.ge,
    "<=": operator.le,
}
_WIDEST = 48


class TableRows:
    """A table's rows, ready to be searched."""

    def __init__(self, columns: Sequence[Column], rows: list[Row]) -> None:
        self.columns, self.rows, keys = columns, rows, [column.key for column in columns]
        self.texts = [
            " ".join(
                [str(v) for key in keys if (v := row.get(key)) is not None and type(v) is not float]
            ).casefold()
            for row in rows
        ]
        self.widths = [self._width(column) for column in columns]

    def _width(self, column: Column) -> int:
        values = [value for row in self.rows if (value := row.get(column.key)) is not None]
        if column.style in ("number", "money") and values:
            values = [min(values), max(values), *values[:200]]
        shown = (cell_len(column.show(each)) for each in set(map(_hashable, values)))
        return min(max([cell_len(column.heading) + 1, *shown]), _WIDEST)

    def matching(self, query: str, marks: Mapping[int, str]) -> list[int]:
        """Each word must be in the row or its mark, or be a test such as `year<2030`."""
        found = list(range(len(self.rows)))
        for word in query.casefold().split():
            if test := self._test(word):
                found = [place for place in found if test(self.rows[place])]
            else:
                found = [
                    place
                    for place in found
                    if word in self.texts[place] or word in marks.get(place, "")
                ]
        return found

    def _test(self, word: str) -> Callable[[Row], bool] | None:
        parts = re.fullmatch(r"(\w+)([<>]=?|=)(.+)", word)
        named = [
            c
            for c in self.columns
            if parts and (c.key == parts[1] or c.heading.casefold().startswith(parts[1]))
        ]
        if not (parts and named):
            return None
        key, holds = named[0].key, _TESTS[parts[2]]
        with suppress(ValueError):
            if named[0].style != "text":
                bound = float(parts[3].replace(",", ""))
                return lambda row: isinstance(row.get(key), int | float) and holds(row[key], bound)
        return lambda row: holds(str(row.get(key)).casefold(), parts[3])


def _hashable(value: Any) -> Any:
    return value if isinstance(value, int | float | str) else str(value)
