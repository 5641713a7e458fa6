"""What a break log's headers and a sample of its cells say, by the lists in words.toml."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from pipeplan._base.errors import InputError
from pipeplan._engineering.word_lists import plain_words, word_lists
from pipeplan._tables import cell_values
from pipeplan._tables.table import Table

_SAMPLE = 2000  # rows, by which a column is judged
WORDS = word_lists(Path(__file__).with_name("words.toml"))


def is_headed(header: str, *lists: str) -> bool:
    """Whether a header is in any of these lists."""
    letters = plain_words(header).replace(" ", "")
    return any(re.fullmatch(WORDS[name], letters) for name in lists)


def cell_says(cell: str, words: str) -> bool:
    return bool(re.fullmatch(WORDS[words], plain_words(cell)))


class SampledColumns:
    """A table's columns, each as a sample of its cells."""

    def __init__(self, table: Table) -> None:
        usable = [each for each in table.header if each and table.header.count(each) == 1]
        self.table, self.headers = table, []
        for header in usable:
            with suppress(InputError):  # another differs only in its capitals
                self.headers.append(table.use(header, "breaks"))
        self.step = -(-len(table) // _SAMPLE) or 1

    def named(self, *lists: str) -> list[str]:
        return [header for header in self.headers if is_headed(header, *lists)]

    def cells(self, header: str) -> list[str]:
        """Those that are not blank."""
        cells = self.table.ids(header)[:: self.step]
        return [cell for cell in cells if cell.lower() not in cell_values.BLANKS]

    def first(self, words: str | None, fits: Callable[[str], object]) -> Iterator[str]:
        """The headers in this list, or any, most of whose cells fit."""
        for header in self.named(words) if words else self.headers:
            if 2 * sum(bool(fits(cell)) for cell in self.cells(header)) > len(self.cells(header)):
                yield header
