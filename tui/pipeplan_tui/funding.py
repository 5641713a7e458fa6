"""The commands that run a study many times: sweep and least-budget."""

import json
from pathlib import Path
from typing import Any

import typer

import pipeplan
from pipeplan import Column, Result
from pipeplan_tui import studies
from pipeplan_tui.terminal import console, plain, print_json, report_error, table, warn


def sweep(study: Path, vary: list[str], sets: list[str], project: str, as_json: bool) -> None:
    lists = {}
    for each in vary:
        key, _, text = each.partition("=")
        values = studies.toml_or_text(f"[{text}]")
        if isinstance(values, str):
            values = [studies.toml_or_text(value.strip()) for value in text.split(",")]
        if not (key.strip() and values):
            cause, remedy = f"'{each}' is not KEY=V1,V2", "Write it as money.budget=1e6,2e6."
            raise pipeplan.InputError(pipeplan.Fault(cause, remedy, "--vary"))
        lists[key.strip()] = values

    def tell(values: dict[str, Any], outcome: Result | Exception) -> None:
        said = ", ".join(f"{key}={_shown(value)}" for key, value in values.items())
        console(stderr=True).print(plain(f"{said}: {getattr(outcome, 'status', 'failed')}"))

    file, fixed = studies.study_file(study), studies.overrides(sets)
    outcomes = pipeplan.sweep(file, lists, fixed, project=project, on_outcome=tell)
    done = [(values, each) for values, each in outcomes if isinstance(each, Result)]
    warn(dict.fromkeys(message for _, result in done for message in result.warnings))
    if as_json:
        print_json([result.to_json() for _, result in done])
    elif done:
        _print_outcomes(done)
    errors = {str(each): each for _, each in outcomes if isinstance(each, Exception)}
    codes = [report_error(error) for error in errors.values()]
    # A budget too small for the limits is an answer here, unless every run ends so.
    statuses = {result.status for _, result in done}
    raise typer.Exit(
        130 if "cancelled" in statuses else max(codes, default=3 * (statuses == {"infeasible"}))
    )


def _print_outcomes(done: list[tuple[dict[str, Any], Result]]) -> None:
    labels = list(dict.fromkeys(f.label for _, result in done for f in result.view.figures))
    columns = [
        Column(key="run", heading="Run", style="whole"),
        *(
            Column(key=f"={key}", heading=key.rpartition(".")[2], style="whole")
            for key in done[0][0]
        ),
        Column(key="status", heading="Status"),
        *(Column(key=label, heading=label, style="number", decimals=None) for label in labels),
    ]
    rows = (
        {"run": result.run, "status": result.status}
        | {f"={key}": _shown(value) for key, value in values.items()}
        | {figure.label: figure.value for figure in result.view.figures}
        for values, result in done
    )
    table(console(), columns, rows)


def _shown(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:,.12g}" if abs(value) >= 10_000 else f"{value:g}"
    return value if isinstance(value, str) else json.dumps(value, default=str)


def least_budget(study: Path, sets: list[str], project: str, as_json: bool) -> None:
    def tell(budget: float, enough: bool) -> None:
        amount = "any amount" if budget >= 1e15 else f"{budget:,.0f} a year"
        console(stderr=True).print(
            plain(f"Trying {amount}: {'enough' if enough else 'not enough'}")
        )

    file, key = studies.study_file(study), "money.budget"
    least = pipeplan.least_value(file, key, studies.overrides(sets), on_trial=tell)
    if least is None:
        warn(["No budget is enough. The plan below has no limit on money, and shows what fails."])
    studies.run(study, [*sets, f"{key}={1e15 if least is None else least}"], project, as_json)
    said = f"Least level budget found to meet the limits: {least:,.0f} a year, to within 0.5 %."
    console(stderr=as_json).print(plain(said, "bold"))
