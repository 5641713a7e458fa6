"""A run's answer in one screen: the decision, any broken limit, and then what there is room for."""

import sys
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from pipeplan import Result
from pipeplan.wording import count
from pipeplan_tui.printing.draft import say_if_draft, warns_of_draft
from pipeplan_tui.printing.output import console, warn
from pipeplan_tui.printing.summary import Fact, first_rows, print_facts, print_table, verdict
from pipeplan_tui.text.plain_text import aligned, plain

_WIDTH, _HEIGHT = 80, 23  # the last of 24 lines is the prompt's
_TABLE_FRAME = 4  # a blank line, the title, the headings, and "and so many more"


def print_one_screen(result: Result, lines_kept: int = 0) -> None:
    """`lines_kept` are left free for the command's own."""
    out, view, is_draft = console(), result.view, warns_of_draft(result.warnings)
    say_if_draft(is_draft)
    # A script's log gets every warning, and so does a run that cannot be shown again.
    warned = not (result.run and sys.stderr.isatty())
    if warned:
        warn(result.warnings)
    head = [plain(result.title or "No study was read", "bold underline")]
    if view.headline:
        head.append(plain(view.headline))
    foot = _footer(result, warned)
    width = out.width if sys.stdout.isatty() else _WIDTH  # a file gets what a screen would
    room = _HEIGHT - lines_kept - is_draft - sum(_height(out, t, width) for t in (*head, *foot))

    facts = verdict(result, most_broken=2)
    for label, text in view.gist or view.facts:
        more = [*facts, (label, plain(text))]
        if _height_of_facts(out, more, width) <= room:
            facts = more
    for line in head:
        out.print(line)
    print_facts(out, facts)
    _print_tables(out, result, room - _height_of_facts(out, facts, width), width)
    for line in foot:
        out.print(line)


def _footer(result: Result, warned: bool) -> list[Text]:
    warnings = count(len(result.warnings), "warning")
    if not result.run:
        return [plain(f"See the {warnings} above.", "yellow")] if result.warnings else []
    took, command = f"Run {result.run}, in {result.seconds:.1f} s.", f"pipeplan show {result.run}"
    if not result.warnings:
        return [plain(f"{took} For the rest: {command} --full")]
    rest = f"{warnings} above. For the rest" if warned else f"For {warnings} and the rest"
    return [plain(f"{took} {rest}: {command} --full", "yellow")]


def _print_tables(out: Console, result: Result, room: int, width: int) -> None:
    for view in result.view.by_importance():
        if view.most == 0 or view.heat or room <= _TABLE_FRAME:
            continue
        title, rows = first_rows(result, view)
        fits = room - _TABLE_FRAME + (len(rows) == room - _TABLE_FRAME + 1)
        shown = rows[: min(fits, view.most or fits)]
        if not shown or max(len(title), len("  ".join(aligned(view.columns, shown)[0]))) > width:
            continue
        out.print()
        print_table(out, view, title, shown, len(rows))
        room -= len(shown) + _TABLE_FRAME - (len(shown) == len(rows))
        if len(shown) < len(rows) or result.view.gist:
            return


def _height(out: Console, text: Text, width: int) -> int:
    return len(text.wrap(out, max(width, 20)))


def _height_of_facts(out: Console, facts: Sequence[Fact], width: int) -> int:
    indent = max((plain(label).cell_len for label, _ in facts), default=0) + 2
    return sum(_height(out, text, width - indent) for _, text in facts)
