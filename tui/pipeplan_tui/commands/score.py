"""The score command: price a programme as it is given, store it and print the verdict."""

from functools import partial
from pathlib import Path

import pipeplan
from pipeplan_tui.commands.run import run_and_print
from pipeplan_tui.text.typed_values import parse_overrides


def score(
    study: Path,
    programme: Path,
    sheet: str | None,
    sets: list[str],
    project: str,
    as_json: bool,
    *,
    full: bool = False,
) -> None:
    table = pipeplan.TableFile(file=str(programme), sheet=sheet)
    work = partial(pipeplan.score, study, table, parse_overrides(sets))
    run_and_print(work, project, as_json, full=full)
