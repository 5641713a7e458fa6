"""A table's headers and a sample of its cells, from which a break log's columns are guessed."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress

from pipeplan._base.errors import InputError
from pipeplan._tables import cell_values
from pipeplan._tables.table import Table

_SAMPLE = 2000  # rows, by which a column is judged

BREAK = (
    "break|brk|incid|fail|burst|leak|event|occur|report|rpt|discov|rotur|averi|fuga|falla|casse"
    "|fuite|bris|rupture|defaill|schad|bruch|storung|누수|파손|사고|발생|접수"
)


def says(pattern: str, header: str) -> bool:
    """Whether a header, in lower case without accents or punctuation, has this pattern in it.

    Patterns are stems, since a shapefile cuts its headers to ten letters.
    """
    letters = (c for c in unicodedata.normalize("NFKD", header.casefold()) if c.isalnum())
    return bool(re.search(pattern, unicodedata.normalize("NFC", "".join(letters))))


class SampledColumns:
    """A table's columns, each as a sample of its cells."""

    def __init__(self, table: Table) -> None:
        usable = [each for each in table.header if each and table.header.count(each) == 1]
        self.table, self.headers = table, []
        for header in usable:
            with suppress(InputError):  # another differs only in its capitals
                self.headers.append(table.use(header, "breaks"))
        self.step = -(-len(table) // _SAMPLE) or 1

    def named(self, pattern: str) -> list[str]:
        return [header for header in self.headers if says(pattern, header)]

    def cells(self, header: str) -> list[str]:
        """Those that are not blank."""
        cells = self.table.ids(header)[:: self.step]
        return [cell for cell in cells if cell.lower() not in cell_values.BLANKS]

    def first(self, pattern: str, fits: Callable[[str], object]) -> Iterator[str]:
        """The headers with this pattern, most of whose cells fit."""
        for header in self.named(pattern):
            if 2 * sum(bool(fits(cell)) for cell in self.cells(header)) > len(self.cells(header)):
                yield header
