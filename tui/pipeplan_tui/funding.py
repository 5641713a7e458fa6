"""The commands that run a study many times: sweep, uncertainty and least-budget."""

import re
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import typer

import pipeplan
from pipeplan import Result
from pipeplan_tui import studies
from pipeplan_tui.progress import ProgressBar
from pipeplan_tui.stored import run_number
from pipeplan_tui.terminal import console, plain, print_json, report_error, table, warn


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
        if not (key.strip() and (values := listed(text))):
            cause = f"'{each}' is not KEY=V1,V2"
            remedy = "Write it as money.budget=250000,500000, with no commas inside a number."
            raise pipeplan.InputError(pipeplan.Fault(cause, remedy, "--vary"))
        lists[key.strip()] = values
    outcomes: list[tuple[dict[str, Any], Result | Exception]] = []

    def tell(values: dict[str, Any], outcome: Result | Exception) -> None:
        outcomes.append((values, outcome))
        said = ", ".join(f"{key}={value}" for key, value in values.items())
        console(stderr=True).print(plain(f"{said}: {getattr(outcome, 'status', 'failed')}"))

    fixed, stopped = studies.overrides(sets), False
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


def listed(text: str) -> list[Any]:
    """Empty if there are none, or if a comma seems to mark thousands."""
    if re.search(r"\d,0\d\d(?![\d.])", text):
        return []
    values = studies.toml_or_text(f"[{text}]")
    return (
        values
        if isinstance(values, list)
        else [studies.toml_or_text(each.strip()) for each in text.split(",")]
    )


def uncertainty(
    run: str, sets: list[str], scheduler: str | None, project: str, as_json: bool
) -> None:
    with (
        pipeplan.open_project(project) as store,
        ProgressBar() as bar,
        redirect_stdout(sys.stderr),
    ):
        number, overrides = run_number(store, run), studies.overrides(sets)
        result = pipeplan.uncertainty(store, number, overrides, scheduler=scheduler, on_event=bar)
    studies.show(result, as_json)


def least_budget(study: Path, sets: list[str], project: str, as_json: bool) -> None:
    def tell(budget: float, enough: bool) -> None:
        amount = "any amount" if budget >= 1e15 else f"{budget:,.0f} a year"
        console(stderr=True).print(
            plain(f"Trying {amount}: {'enough' if enough else 'not enough'}")
        )

    key = "money.budget"
    least = pipeplan.least_value(study, key, studies.overrides(sets), on_trial=tell)
    if least is None:
        warn(["No budget is enough. The plan below has no limit on money, and shows what fails."])
    studies.run(study, [*sets, f"{key}={1e15 if least is None else least}"], project, as_json)
    said = f"Least level budget found to meet the limits: {least:,.0f} a year, to within 0.5 %."
    console(stderr=as_json).print(plain(said, "bold"))
