"""The uncertainty command: try a stored plan over draws of its inputs."""

import sys
from contextlib import redirect_stdout

import pipeplan
from pipeplan_tui.commands.stored_runs import run_number
from pipeplan_tui.printing.draft import has_draft, say_if_draft
from pipeplan_tui.printing.progress_bar import ProgressBar
from pipeplan_tui.printing.run_result import print_result
from pipeplan_tui.printing.summary import print_summary
from pipeplan_tui.text.typed_values import parse_overrides


def uncertainty(
    run: str, sets: list[str], scheduler: str | None, project: str, as_json: bool
) -> None:
    with (
        pipeplan.open_project(project) as store,
        ProgressBar() as bar,
        redirect_stdout(sys.stderr),
    ):
        number, changed = run_number(store, run), parse_overrides(sets)
        result = pipeplan.uncertainty(store, number, changed, scheduler=scheduler, on_event=bar)
        is_draft = has_draft(store, number)
    if as_json:
        print_result(result, as_json)
    else:
        say_if_draft(is_draft)
        print_summary(result)
