"""The update command: next year's study, from a stored run and newer files."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

import pipeplan
from pipeplan_tui.commands.stored_runs import run_number
from pipeplan_tui.printing.draft import has_draft, say_if_draft
from pipeplan_tui.printing.output import print_json, quoted, suggest_next, warn
from pipeplan_tui.printing.summary import print_answer
from pipeplan_tui.text.plain_text import plain


def update(
    run: str, folder: Path, start: int | None, project: str, as_json: bool, **given: Path | None
) -> None:
    with pipeplan.open_project(project) as store, redirect_stdout(sys.stderr):
        number = run_number(store, run)
        answer = pipeplan.update(store, number, folder, start=start, **given)
        is_draft = has_draft(store, number)
    say_if_draft(is_draft, as_json)
    if as_json:
        warn(answer.warnings)
        of_plans = {"view", "status", "cost", "lower_bound", "seconds", "violations", "overrides"}
        print_json(answer.model_dump(mode="json", exclude=of_plans))
        return
    print_answer(answer, after=[("Wrote", plain(answer.study))])
    suggest_next(
        f"pipeplan run {quoted(Path(answer.study).as_posix())}",
        f"pipeplan compare {answer.run} last",
    )
