"""A run, as JSON, in one screen or in full."""

from pipeplan import Result
from pipeplan_tui.printing.draft import say_if_draft, warns_of_draft
from pipeplan_tui.printing.one_screen import print_one_screen
from pipeplan_tui.printing.output import print_json, warn
from pipeplan_tui.printing.summary import print_summary


def print_result(result: Result, as_json: bool, *, full: bool = False, lines_kept: int = 0) -> None:
    if not (as_json or full):
        print_one_screen(result, lines_kept)
        return
    say_if_draft(warns_of_draft(result.warnings), as_json)
    if as_json:
        warn([*result.warnings, *(violation.message for violation in result.violations[:3])])
        print_json(result.to_json())
    else:
        print_summary(result, full=True)
