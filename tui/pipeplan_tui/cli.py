"""The command line. Each command imports its work only when called, so that --help is instant."""

import atexit
import copy
import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from pipeplan_launcher import head_start
from pipeplan_tui.add_ons import AddOn, add_ons

app = typer.Typer(
    help="Which water main to replace, reline or keep repairing, in which year.",
    epilog="New here? Try: pipeplan demo, or pipeplan ui",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _project(context: typer.Context, given: str | None) -> str:
    """It may be given after the command's name, or before."""
    return given or context.obj or os.environ.get("PIPEPLAN_PROJECT") or "pipeplan.db"


Study = Annotated[Path, typer.Argument(help="A study file, or a folder with a study.toml.")]
Run = Annotated[str, typer.Argument(help="A run's number, or 'last'.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Full = Annotated[bool, typer.Option("--full", help="Every figure, row and warning.")]
Project = Annotated[
    str,
    typer.Option(
        metavar="PATH_OR_URL",
        help="The store. [default: PIPEPLAN_PROJECT, or ./pipeplan.db]",
        callback=_project,
    ),
]
_UNSET: Any = None  # `_project` fills it in
Afresh = Annotated[bool, typer.Option("--afresh", help="Do not resume: run all again.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting: money.budget=2e6."),
]


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("pipeplan", version("pipeplan"))
        raise typer.Exit


@app.callback()
def _before_any(
    context: typer.Context,
    project: Project = _UNSET,
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    context.obj = project


@app.command()
def demo(
    example: Annotated[str, typer.Argument(help="An example from `pipeplan plugins`.")] = "town",
    full: Full = False,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Copy an example to ./pipeplan-demo and run it."""
    with head_start():
        from pipeplan_tui.commands import demo

        demo.demo(example, project, as_json, full=full)


@app.command()
def new(
    kind: Annotated[str, typer.Argument(help="renewal, forecast, design, canal or plugin.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it.")],
    network: Annotated[Path | None, typer.Option(help="Start from your EPANET model.")] = None,
    pipes: Annotated[Path | None, typer.Option(help="Start from your pipe register.")] = None,
    breaks: Annotated[Path | None, typer.Option(help="And your break records.")] = None,
    as_json: Json = False,
) -> None:
    """Write a commented study that runs as it is."""
    from pipeplan_tui.commands import new

    new.new(kind, folder, as_json, network=network, pipes=pipes, breaks=breaks)


@app.command()
def check(
    study: Study, sets: Sets = None, project: Project = _UNSET, as_json: Json = False
) -> None:
    """List every problem in a study's inputs, without solving."""
    from pipeplan_tui.commands import check

    check.check(study, sets or [], as_json)


@app.command()
def run(
    study: Study,
    sets: Sets = None,
    full: Full = False,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Run a study and store it. Ctrl-C keeps the best plan so far."""
    with head_start():
        from pipeplan_tui.commands import run

        run.run(study, sets or [], project, as_json, full=full)


@app.command()
def score(
    study: Study,
    programme: Annotated[Path, typer.Argument(help="A table of pipe, year and perhaps action.")],
    sheet: Annotated[str | None, typer.Option(help="Its sheet, in a workbook.")] = None,
    until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Judge and compare it only to this year.")
    ] = None,
    sets: Sets = None,
    full: Full = False,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Price your own programme, beside the best plan for its money."""
    with head_start():
        from pipeplan_tui.commands import run

        run.score(study, programme, sheet, sets or [], project, as_json, full=full, until=until)


@app.command()
def hindsight(
    study: Study,
    since: Annotated[int, typer.Option(metavar="YEAR", help="Plan as at the start of this year.")],
    sets: Sets = None,
    full: Full = False,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Plan as in a past year, and count the breaks that it would have avoided."""
    with head_start():
        from pipeplan_tui.commands import run

        run.hindsight(study, since, sets or [], project, as_json, full=full)


@app.command()
def sweep(
    study: Study,
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=V1,V2", help="Values to try: money.budget=1e6,2e6.")
    ],
    sets: Sets = None,
    scheduler: Scheduler = None,
    afresh: Afresh = False,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Run and store every combination of values, on all cores."""
    from pipeplan_tui.commands import sweep

    sweep.sweep(study, vary, sets or [], project, as_json, scheduler=scheduler, afresh=afresh)


@app.command()
def funding(
    study: Study,
    sets: Sets = None,
    scheduler: Scheduler = None,
    afresh: Afresh = False,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Plan the options that a board chooses from, and set them side by side."""
    from pipeplan_tui.commands import funding

    funding.funding(study, sets or [], project, as_json, scheduler=scheduler, afresh=afresh)


@app.command()
def uncertainty(
    run: Run,
    sets: Sets = None,
    scheduler: Scheduler = None,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Try a stored plan over draws of break rates, prices and demand growth."""
    from pipeplan_tui.commands import uncertainty

    uncertainty.uncertainty(run, sets or [], scheduler, project, as_json)


@app.command()
def least_budget(
    study: Study, sets: Sets = None, project: Project = _UNSET, as_json: Json = False
) -> None:
    """Find the least level budget that meets the limits, and plan with it."""
    from pipeplan_tui.commands import least_budget

    least_budget.least_budget(study, sets or [], project, as_json)


@app.command()
def solve(
    network: Annotated[Path, typer.Argument(help="An EPANET .inp file.")],
    solver: Annotated[str, typer.Option(help="A solver; or a,b or all, side by side.")] = "epanet",
    encoding: Annotated[str | None, typer.Option(help="The file's, if not guessed right.")] = None,
    friction_factor: Annotated[
        str | None,
        typer.Option(metavar="F[,F...]", help="Fixed Darcy factors: one, or one a pipe."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Give a network's heads and flows at time 0."""
    from pipeplan_tui.commands import solve

    solve.solve(network, solver, encoding, friction_factor, as_json)


@app.command()
def runs(project: Project = _UNSET, as_json: Json = False) -> None:
    """List the stored runs."""
    from pipeplan_tui.commands import stored_runs

    stored_runs.runs(project, as_json)


@app.command()
def show(
    run: Run,
    full: Annotated[bool, typer.Option("--full", help="Every row, and what went in.")] = False,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Show a stored run."""
    from pipeplan_tui.commands import stored_runs

    stored_runs.show(run, full, project, as_json)


@app.command()
def explain(
    run: Run,
    pipe: Annotated[str, typer.Argument(help="A pipe's ID.")],
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Say why a plan treats a pipe as it does."""
    from pipeplan_tui.commands import stored_runs

    stored_runs.explain(run, pipe, project, as_json)


@app.command()
def compare(
    first: Run,
    second: Run,
    full: Annotated[bool, typer.Option("--full", help="Every row that differs.")] = False,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Say what changed between two runs."""
    from pipeplan_tui.commands import stored_runs

    stored_runs.compare(first, second, full, project, as_json)


@app.command()
def export(
    run: Run,
    to: Annotated[Path, typer.Option(help="A .html, .xlsx, .csv, .geojson, .gpkg or .inp file.")],
    year: Annotated[
        int | None, typer.Option(help="For .inp, the year to show; else only its works.")
    ] = None,
    units: Annotated[str | None, typer.Option(help="For the report: metric or us.")] = None,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Write a stored run to a file."""
    from pipeplan_tui.commands import stored_runs

    stored_runs.export(run, to, year, units, project, as_json)


@app.command()
def update(
    run: Run,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it.")],
    pipes: Annotated[Path | None, typer.Option(help="Today's pipe register.")] = None,
    breaks: Annotated[Path | None, typer.Option(help="Today's break records.")] = None,
    done: Annotated[
        Path | None, typer.Option(help="Works done: pipe, and optionally year, action and cost.")
    ] = None,
    network: Annotated[Path | None, typer.Option(help="Today's EPANET model.")] = None,
    start: Annotated[int | None, typer.Option(help="The first year, if not the next.")] = None,
    project: Project = _UNSET,
    as_json: Json = False,
) -> None:
    """Write next year's study, from a stored plan and newer files."""
    from pipeplan_tui.commands import update

    given = {"pipes": pipes, "breaks": breaks, "done": done, "network": network}
    update.update(run, folder, start, project, as_json, **given)


@app.command()
def plugins(as_json: Json = False) -> None:
    """List every component, with its kind and package."""
    from pipeplan_tui.commands import plugins

    plugins.plugins(as_json)


@app.command()
def ui(
    study: Annotated[Path | None, typer.Argument(help="A study to open.")] = None,
    project: Project = _UNSET,
) -> None:
    """Edit, run and explore studies on the screen."""
    from pipeplan_tui.ui.app import start

    start(project, study)


def _with_plugins_commands() -> typer.Typer:
    """Each passes its words on, so that its module is imported only when it is called."""
    own = {
        each.callback.__name__.replace("_", "-")
        for each in app.registered_commands
        if each.callback
    }
    if own.intersection(sys.argv[1:2]):
        return app

    def caller(add_on: AddOn) -> Callable[[typer.Context], None]:
        def call(context: typer.Context) -> None:
            from pipeplan_tui.commands.add_on import run_add_on

            run_add_on(add_on, context.args, context.obj)

        return call

    whole = copy.copy(app)
    whole.registered_commands = list(app.registered_commands)
    passing = {"allow_extra_args": True, "ignore_unknown_options": True}
    for each in add_ons("command"):
        if each.name not in own:
            whole.command(
                each.name, help=each.summary, add_help_option=False, context_settings=passing
            )(caller(each))
    return whole


def main() -> None:
    # Imports and results make many objects and little garbage; at the end none needs searching.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        _with_plugins_commands()(prog_name="pipeplan")
    except Exception as error:
        if os.environ.get("PIPEPLAN_DEBUG"):
            raise
        from pipeplan_tui.printing.output import report_error

        sys.exit(report_error(error))
