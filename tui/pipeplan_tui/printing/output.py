"""Writing lines, tables, JSON, warnings and errors to the terminal."""

import json
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from rich.console import Console
from rich.text import Text

from pipeplan import Column, InputError, Inventory, RunError
from pipeplan.wording import count
from pipeplan_tui.text import inventory_rows
from pipeplan_tui.text.plain_text import aligned, plain


def console(*, stderr: bool = False) -> Console:
    stream: TextIO = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")  # a narrow code page must not end in a traceback
    # Piped output keeps each message on one line, for grep.
    width = None if stream.isatty() else 10_000
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def warn(messages: Iterable[str], out: Console | None = None) -> None:
    out = out or console(stderr=True)
    for message in messages:
        hanging(out, plain("Warning: ", "yellow"), plain(message))


def hanging(out: Console, label: Text, text: Text) -> None:
    """A label, and text that wraps beside it."""
    for number, line in enumerate(text.wrap(out, max(out.width - label.cell_len, 20))):
        line.rstrip()
        out.print(Text.assemble(" " * label.cell_len if number else label, line), soft_wrap=True)


def table(out: Console, columns: Sequence[Column], rows: Iterable[dict[str, Any]]) -> None:
    """No value is ever cut short, and thousands of rows print at once."""
    lines = ["  ".join(row).rstrip() for row in aligned(columns, rows)]
    out.print(Text(lines[0], "bold"), soft_wrap=True)
    if lines[1:]:
        out.out("\n".join(lines[1:]))


def print_inventory(inventory: Inventory | None) -> None:
    if inventory:
        out = console()
        out.print(plain(inventory_rows.headline(inventory)))
        table(out, inventory_rows.COLUMNS, inventory_rows.rows(inventory))
        out.print()


def report_error(error: Exception) -> int:
    """Explain an error, and give the exit code for it."""
    out = console(stderr=True)
    if isinstance(error, InputError):
        warn(getattr(error, "__notes__", ()), out)
        for fault in error.faults:
            hanging(out, plain("Error: ", "bold red"), plain(fault))
        if len(error.faults) > 1:
            out.print(plain(f"{count(len(error.faults), 'problem')} found."))
        return 2
    said = error if isinstance(error, RunError) else f"{type(error).__name__}: {error}"
    hanging(out, plain("Failed: ", "bold red"), plain(said))
    out.print(plain("This is a fault in pipeplan or a plugin. PIPEPLAN_DEBUG=1 shows where."))
    return 1


def quoted(word: str) -> str:
    """As one word of a command. Windows's cmd knows only double quotes."""
    if sys.platform != "win32":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w./:\\-]+", word) else f'"{word}"'


def suggest_next(*commands: str) -> None:
    out = console()
    out.print()
    out.print(plain("Try next", "bold underline"))
    for command in commands:
        out.print(plain(f"  {command}"), soft_wrap=True)
