"""Short items set in lines, none of them cut in two."""

from collections.abc import Iterable

from rich.text import Text


def wrapped(items: Iterable[Text], width: int) -> list[Text]:
    lines: list[Text] = []
    for item in items:
        if lines and lines[-1].cell_len + 2 + item.cell_len <= width:
            lines[-1] = Text("  ").join([lines[-1], item])
        else:
            lines.append(item)
    return lines or [Text()]
