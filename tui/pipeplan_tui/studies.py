"""The commands that take or make a study: demo, new, check and run."""

import shlex
import sys
import tomllib
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import Any

import typer

import pipeplan
from pipeplan_tui import networks
from pipeplan_tui.progress import ProgressBar
from pipeplan_tui.summary import print_summary
from pipeplan_tui.terminal import console, plain, print_json, warn

EXIT_CODES = {"infeasible": 3, "cancelled": 130}


def demo(example: str, project: str, as_json: bool) -> None:
    folder = Path("pipeplan-demo") if example == "town" else Path("pipeplan-demo", example)
    note = "Keeping the files already in" if folder.exists() else "Wrote the example to"
    first = pipeplan.write_example(example, folder)
    console(stderr=True).print(plain(f"{note} {folder}"))
    if first.suffix != ".toml":
        networks.solve(first, "all", None, None, as_json)
        return
    result = run(first, [], project, as_json)
    report = folder / "report.html"
    with pipeplan.open_project(project) as opened:
        pipeplan.export(opened, result.run or 0, report)
    if not as_json:
        console().print(plain(f"The report is in {report}: open it in a browser.", "bold"))
        store = "" if project == "pipeplan.db" else f" --project {shlex.quote(opened.location)}"
        _suggest(
            *(
                f"pipeplan explain {result.run} {work['pipe']}{store}"
                for work in getattr(result, "works", [])[:1]
            ),
            f"pipeplan export {result.run} --to plan.xlsx{store}",
            f"pipeplan ui {first.as_posix()}{store}",
            "pipeplan new renewal my-town --pipes my-pipes.csv --network my-model.inp",
        )


def new(kind: str, folder: Path, as_json: bool, **given: Path | None) -> None:
    if kind == "plugin":
        module = pipeplan.new_plugin(folder)
        if as_json:
            print_json({"plugin": str(module), "warnings": []})
        else:
            console().print(plain(f"Wrote a plugin. Its component is in {module}."))
            _suggest(
                f'pip install --editable "{folder.resolve().as_posix()}[test]"',
                f"pytest {shlex.quote(folder.as_posix())}",
                "pipeplan plugins",
            )
        return
    study, notes = pipeplan.new_study(kind, folder, **given)
    warn(notes)
    if as_json:
        print_json({"study": str(study), "warnings": notes})
        return
    console().print(plain(f"Wrote {study}. Its comments say what to change."))
    _suggest(*(f"pipeplan {verb} {shlex.quote(study.as_posix())}" for verb in ("check", "run")))


def check(study: Path, sets: list[str], as_json: bool) -> None:
    try:
        with redirect_stdout(sys.stderr):
            checked = pipeplan.check(study, overrides(sets))
    except pipeplan.InputError as error:
        if as_json:
            print_json(
                {
                    "problems": [asdict(fault) for fault in error.faults],
                    "warnings": [],
                    "data_quality": [],
                }
            )
        raise
    warn(checked.warnings)
    if as_json:
        print_json({"problems": [], **checked.model_dump(mode="json")})
    else:
        console().print(plain(f"No problems stop {study} from running.", "green"))


def run(study: Path, sets: list[str], project: str, as_json: bool) -> pipeplan.Result:
    try:
        # A plugin that prints must not spoil the JSON.
        with ProgressBar() as bar, redirect_stdout(sys.stderr):
            result = pipeplan.run(
                study, overrides(sets), project=project, on_event=bar, isolate=True
            )
    except pipeplan.Interrupted as stop:
        result = stop.result
    except pipeplan.NotStored as error:
        show(error.result, as_json)
        raise
    show(result, as_json)
    if result.status in EXIT_CODES:
        raise typer.Exit(EXIT_CODES[result.status])
    return result


def show(result: pipeplan.Result, as_json: bool) -> None:
    if as_json:
        warn([*result.warnings, *(violation.message for violation in result.violations[:3])])
        print_json(result.to_json())
    else:
        print_summary(result)


def overrides(sets: list[str]) -> dict[str, Any]:
    found = {}
    for each in sets:
        key, equals, value = each.partition("=")
        if not (equals and key.strip()):
            cause = f"'{each}' is not KEY=VALUE"
            raise pipeplan.InputError(
                pipeplan.Fault(cause, "Write it as money.budget=2e6.", "--set")
            )
        found[key.strip()] = toml_or_text(value)
    return found


def toml_or_text(value: str) -> Any:
    try:
        return tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return value


def _suggest(*commands: str) -> None:
    out = console()
    out.print()
    out.print(plain("Try next", "bold underline"))
    for command in commands:
        out.print(plain(f"  {command}"), soft_wrap=True)
