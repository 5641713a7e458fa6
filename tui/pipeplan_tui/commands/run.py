"""The run, score and hindsight commands: run a study, store it and print its answer."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import typer

import pipeplan
from pipeplan._kit.hindsight import HINDSIGHT_SINCE
from pipeplan_tui.printing.progress_bar import ProgressBar
from pipeplan_tui.printing.run_result import print_result
from pipeplan_tui.text.typed_values import parse_overrides

EXIT_CODES = {"infeasible": 3, "cancelled": 130}


def run(
    study: Path,
    sets: list[str],
    project: str,
    as_json: bool,
    *,
    full: bool = False,
    lines_kept: int = 0,
) -> pipeplan.Result:
    work = partial(pipeplan.run, study, parse_overrides(sets))
    return _run_and_print(work, project, as_json, full=full, lines_kept=lines_kept)


def score(
    study: Path,
    programme: Path,
    sheet: str | None,
    sets: list[str],
    project: str,
    as_json: bool,
    *,
    full: bool = False,
    until: int | None = None,
) -> None:
    table = pipeplan.TableFile(file=str(programme), sheet=sheet)
    work = partial(pipeplan.score, study, table, parse_overrides(sets), until=until)
    _run_and_print(work, project, as_json, full=full)


def hindsight(
    study: Path, since: int, sets: list[str], project: str, as_json: bool, *, full: bool = False
) -> None:
    work = partial(pipeplan.run, study, parse_overrides(sets) | {HINDSIGHT_SINCE: since})
    _run_and_print(work, project, as_json, full=full)


def _run_and_print(
    work: Callable[..., pipeplan.Result],
    project: str,
    as_json: bool,
    *,
    full: bool = False,
    lines_kept: int = 0,
) -> pipeplan.Result:
    try:
        # A plugin that prints must not spoil the JSON.
        with ProgressBar() as bar, redirect_stdout(sys.stderr):
            result = work(project=project, on_event=bar, isolate=True)
    except pipeplan.Interrupted as stop:
        result = stop.result
    except pipeplan.NotStored as error:
        print_result(error.result, as_json, full=True)  # there is no showing it again
        raise
    print_result(result, as_json, full=full, lines_kept=lines_kept)
    if result.status in EXIT_CODES:
        raise typer.Exit(EXIT_CODES[result.status])
    return result
