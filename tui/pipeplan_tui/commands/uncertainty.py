"""The uncertainty command: try a stored plan over draws of its inputs."""

import sys
from contextlib import redirect_stdout

import pipeplan
from pipeplan_tui.commands.stored_runs import run_number
from pipeplan_tui.printing.progress_bar import ProgressBar
from pipeplan_tui.printing.summary import print_result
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
    print_result(result, as_json)
