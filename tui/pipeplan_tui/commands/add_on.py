"""Runs a command of another package."""

import typer

from pipeplan import InputError, RunError
from pipeplan_tui.add_ons import AddOn


def run_add_on(add_on: AddOn, words: list[str], project: str) -> None:
    command = add_on.load()
    try:
        alone = typer.Typer(
            add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
        )
        alone.command(context_settings={"help_option_names": ["-h", "--help"]})(command)
        alone(words, prog_name=f"pipeplan {add_on.name}", default_map={"project": project})
    except (InputError, RunError):
        raise
    except Exception as error:
        raise RunError(add_on.failure(error)) from error
