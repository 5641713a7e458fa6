"""The run command: run a study, store it and print its answer."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import typer

import pipeplan
from pipeplan_tui.printing.progress_bar import ProgressBar
from pipeplan_tui.printing.summary import print_result
from pipeplan_tui.text.typed_values import parse_overrides

EXIT_CODES = {"infeasible": 3, "cancelled": 130}


def run(study: Path, sets: list[str], project: str, as_json: bool) -> pipeplan.Result:
    return run_and_print(partial(pipeplan.run, study, parse_overrides(sets)), project, as_json)


def run_and_print(
    work: Callable[..., pipeplan.Result], project: str, as_json: bool
) -> pipeplan.Result:
    try:
        # A plugin that prints must not spoil the JSON.
        with ProgressBar() as bar, redirect_stdout(sys.stderr):
            result = work(project=project, on_event=bar, isolate=True)
    except pipeplan.Interrupted as stop:
        result = stop.result
    except pipeplan.NotStored as error:
        print_result(error.result, as_json)
        raise
    print_result(result, as_json)
    if result.status in EXIT_CODES:
        raise typer.Exit(EXIT_CODES[result.status])
    return result
