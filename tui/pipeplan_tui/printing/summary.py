"""The one screen that answers a study's question, drawn from the result's own view."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

import pipeplan
from pipeplan import Result, TableView
from pipeplan.wording import count
from pipeplan_tui.printing.output import console, hanging, print_json, table, warn
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.run_wording import status_of

_VIOLATIONS_SHOWN = 3


def print_summary(result: Result, *, full: bool = False) -> None:
    """A run: its answer, with its status."""
    status = status_of(result)
    broken = [violation.message for violation in result.violations]
    if not full and len(broken) > _VIOLATIONS_SHOWN + 1:
        rest = f"and {len(broken) - _VIOLATIONS_SHOWN} more (pipeplan show {result.run} --full)"
        broken[_VIOLATIONS_SHOWN:] = [rest]
    before = [
        *([("Status", plain(status[0], f"bold {status[1]}"))] if status else []),
        *(("" if i else "Limits broken", plain(text, "red")) for i, text in enumerate(broken)),
    ]
    after = [("Run", plain(f"{result.run}, in {result.seconds:.1f} s"))] if result.run else []
    print_answer(result, before, after, full=full)


def print_answer(
    result: Result,
    before: Sequence[tuple[str, Text]] = (),
    after: Sequence[tuple[str, Text]] = (),
    *,
    full: bool = False,
) -> None:
    """Warnings and tables come first, so that the answer is what stays on the screen."""
    warn(result.warnings)
    out = console()
    for view in result.view.tables:
        _print_table(out, result, view, full)
    out.print(plain(result.title or "No study was read", "bold underline"))
    if result.view.headline:
        hanging(out, Text(), plain(result.view.headline))
    facts = [*before, *((label, plain(text)) for label, text in result.view.facts), *after]
    width = max(plain(label).cell_len for label, _ in facts) + 2
    for label, text in facts:
        padded = plain(label, "bold")
        padded.align("left", width)
        hanging(out, padded, text)
    if result.warnings:
        out.print(plain(f"See the {count(len(result.warnings), 'warning')} above.", "yellow"))


def _print_table(out: Console, result: Result, view: TableView, full: bool) -> None:
    if view.most == 0 and not full:
        return
    rows, title = result.rows(view.field), view.title
    if not full:
        title += "".join(f", {key} {value}" for key, value in view.where.items())
        rows = [row for row in rows if all(row[key] == value for key, value in view.where.items())]
    if not rows:
        return
    shown = rows if full else rows[: view.most]
    out.print(plain(title, "bold underline"))
    table(out, view.columns, shown)
    if len(rows) > len(shown):
        out.print(plain(f"... and {count(len(rows) - len(shown), 'more row')}", "dim"))
    out.print()


def print_result(result: pipeplan.Result, as_json: bool) -> None:
    if as_json:
        warn([*result.warnings, *(violation.message for violation in result.violations[:3])])
        print_json(result.to_json())
    else:
        print_summary(result)
