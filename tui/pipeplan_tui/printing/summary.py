"""The whole answer to a study's question, drawn from the result's own view."""

from collections.abc import Sequence
from typing import Any

from rich.console import Console
from rich.text import Text

from pipeplan import Result, TableView
from pipeplan.wording import count
from pipeplan_tui.printing.output import console, hanging, table, warn
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.run_wording import status_of

Fact = tuple[str, Text]
Rows = list[dict[str, Any]]


def verdict(result: Result, most_broken: int | None = None) -> list[Fact]:
    """The status, and the limits that are broken. Each limit is named, however many there are."""
    status, shown = status_of(result), list(result.violations)
    if most_broken is not None and len(shown) > most_broken:
        firsts = {each.limit: each for each in reversed(shown)}
        shown = [each for each in shown if firsts[each.limit] is each][:most_broken]
    broken = [each.message for each in shown]
    if more := len(result.violations) - len(shown):
        named = {each.limit for each in shown}
        others = dict.fromkeys(v.limit for v in result.violations if v.limit not in named)
        broken.append(f"and {more:,} more" + (f", also of {', '.join(others)}" if others else ""))
    return [
        *([("Status", plain(status[0], f"bold {status[1]}"))] if status else []),
        *(("" if i else "Limits broken", plain(text, "red")) for i, text in enumerate(broken)),
    ]


def print_summary(result: Result, *, full: bool = False) -> None:
    """A run: its answer, with its status."""
    after = [("Run", plain(f"{result.run}, in {result.seconds:.1f} s"))] if result.run else []
    print_answer(result, verdict(result, None if full else 3), after, full=full)


def print_answer(
    result: Result, before: Sequence[Fact] = (), after: Sequence[Fact] = (), *, full: bool = False
) -> None:
    """Warnings and tables come first, so that the answer is what stays on the screen."""
    warn(result.warnings)
    out = console()
    for view in result.view.tables:
        if view.most == 0 and not full:
            continue
        title, rows = (view.title, result.rows(view.field)) if full else first_rows(result, view)
        if rows:
            print_table(out, view, title, rows if full else rows[: view.most], len(rows))
            out.print()
    out.print(plain(result.title or "No study was read", "bold underline"))
    if result.view.headline:
        hanging(out, Text(), plain(result.view.headline))
    print_facts(out, [*before, *((name, plain(text)) for name, text in result.view.facts), *after])
    if result.warnings:
        out.print(plain(f"See the {count(len(result.warnings), 'warning')} above.", "yellow"))


def print_facts(out: Console, facts: Sequence[Fact]) -> None:
    width = max((plain(label).cell_len for label, _ in facts), default=0) + 2
    for label, text in facts:
        padded = plain(label, "bold")
        padded.align("left", width)
        hanging(out, padded, text)


def first_rows(result: Result, view: TableView) -> tuple[str, Rows]:
    """The rows that a summary picks from, and their title."""
    title = view.title + "".join(f", {key} {value}" for key, value in view.where.items())
    rows = result.rows(view.field)
    return title, [row for row in rows if all(row[k] == value for k, value in view.where.items())]


def print_table(out: Console, view: TableView, title: str, shown: Rows, of: int) -> None:
    out.print(plain(title, "bold underline"))
    table(out, view.columns, shown)
    if of > len(shown):
        out.print(plain(f"... and {count(of - len(shown), 'more row')}", "dim"))
