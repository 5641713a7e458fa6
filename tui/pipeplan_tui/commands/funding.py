"""The funding command: plan the options that a board chooses from."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

import typer

import pipeplan
from pipeplan import Result
from pipeplan_tui.printing.funding import print_funding
from pipeplan_tui.printing.output import print_json, report_error, warn
from pipeplan_tui.printing.progress_bar import ProgressBar
from pipeplan_tui.text.typed_values import parse_overrides


def funding(
    study: Path,
    sets: list[str],
    project: str,
    as_json: bool,
    *,
    scheduler: str | None,
    afresh: bool,
) -> None:
    done: list[Result] = []
    overrides, code = parse_overrides(sets), 0
    try:
        with redirect_stdout(sys.stderr), ProgressBar() as progress:
            done = pipeplan.funding(
                study,
                overrides,
                project=project,
                scheduler=scheduler,
                resume=not afresh,
                on_result=done.append,
                on_event=progress,
            )
    except KeyboardInterrupt:
        code = 130
        warn(["Stopped. The same command resumes from here."])
    except (pipeplan.InputError, pipeplan.RunError) as error:
        if not done:
            raise
        code = report_error(error)
    options = pipeplan.funding_options(done) if done else None
    warn(options.warnings if options else ())
    if as_json:
        print_json([result.to_json() for result in done])
    elif options:
        print_funding(options)
    # An option that breaks a limit is an answer here, unless every one does.
    raise typer.Exit(code or 3 * all(result.status == "infeasible" for result in done))
