"""The sweep command: run a study for every combination of values."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import typer

import pipeplan
from pipeplan import Result
from pipeplan._kit.status import status_in_words
from pipeplan_tui.printing.draft import say_if_draft, warns_of_draft
from pipeplan_tui.printing.output import console, print_json, report_error, table, warn
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.typed_values import parse_overrides, parse_value_list


def sweep(
    study: Path,
    vary: list[str],
    sets: list[str],
    project: str,
    as_json: bool,
    *,
    scheduler: str | None,
    afresh: bool,
) -> None:
    lists = {}
    for each in vary:
        key, _, text = each.partition("=")
        if not (key.strip() and (values := parse_value_list(text))):
            cause = f"'{each}' is not KEY=V1,V2"
            remedy = "Write it as money.budget=250000,500000, with no commas inside a number."
            raise pipeplan.InputError(pipeplan.Fault(cause, remedy, "--vary"))
        lists[key.strip()] = values
    outcomes: list[tuple[dict[str, Any], Result | Exception]] = []

    def tell(values: dict[str, Any], outcome: Result | Exception) -> None:
        outcomes.append((values, outcome))
        said = ", ".join(f"{key}={value}" for key, value in values.items())
        console(stderr=True).print(
            plain(f"{said}: {status_in_words(getattr(outcome, 'status', 'failed'))}")
        )

    fixed, stopped = parse_overrides(sets), False
    try:
        with redirect_stdout(sys.stderr):
            outcomes = [
                *pipeplan.sweep(
                    study,
                    lists,
                    fixed,
                    project=project,
                    scheduler=scheduler,
                    resume=not afresh,
                    on_outcome=tell,
                )
            ]
    except KeyboardInterrupt:
        stopped = True
        warn(["Stopped. The same command resumes from here."])
    done = [each for _, each in outcomes if isinstance(each, Result)]
    say_if_draft(any(warns_of_draft(result.warnings) for result in done), as_json)
    warn(dict.fromkeys(message for result in done for message in result.warnings))
    if as_json:
        print_json([result.to_json() for result in done])
    elif done:
        summary = pipeplan.outcomes_of(done)
        table(console(), summary.view.tables[0].columns, summary.rows("outcomes"))
        console().print(plain(f"For the curves: pipeplan export {done[0].run} --to report.html"))
    errors = {str(each): each for _, each in outcomes if isinstance(each, Exception)}
    codes = [report_error(error) for error in errors.values()]
    # A budget too small for the limits is an answer here, unless every run ends so.
    hopeless = {result.status for result in done} == {"infeasible"}
    raise typer.Exit(130 if stopped else max(codes, default=3 * hopeless))
