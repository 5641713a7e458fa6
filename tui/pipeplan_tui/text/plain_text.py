"""Users' text is never markup, and never an escape sequence."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from rich.cells import cell_len
from rich.text import Text

from pipeplan import Column

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: object) -> str:
    return _CONTROL.sub("?", str(text).replace("\n", " ").replace("\t", " "))


def plain(text: object, style: str = "") -> Text:
    return Text(harmless(text), style)


def aligned(columns: Sequence[Column], rows: Iterable[dict[str, Any]]) -> list[list[str]]:
    """The headings and then the rows, each cell padded to its column's width."""
    cells = [
        [harmless(c.heading) for c in columns],
        *([harmless(c.show(r.get(c.key))) for c in columns] for r in rows),
    ]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    return [
        [
            text + gap if column.style == "text" else gap + text
            for text, column, width in zip(row, columns, widths, strict=True)
            for gap in [" " * (width - cell_len(text))]
        ]
        for row in cells
    ]


def paragraphs(text: str, style: str = "") -> Text:
    return Text("\n").join(plain(line, style) for line in text.split("\n"))
