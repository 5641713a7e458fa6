"""The check command: list the problems in a study's inputs."""

import sys
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path

import pipeplan
from pipeplan_tui.printing.draft import say_if_draft, warns_of_draft
from pipeplan_tui.printing.output import console, print_inventory, print_json, warn
from pipeplan_tui.text.plain_text import plain
from pipeplan_tui.text.typed_values import parse_overrides


def check(study: Path, sets: list[str], as_json: bool) -> None:
    try:
        with redirect_stdout(sys.stderr):
            checked = pipeplan.check(study, parse_overrides(sets))
    except pipeplan.InputError as error:
        if as_json:
            problems = [asdict(fault) for fault in error.faults]
            warnings = getattr(error, "__notes__", [])
            print_json({"problems": problems, "warnings": warnings, "data_quality": []})
        raise
    say_if_draft(warns_of_draft(checked.warnings), as_json)
    warn(checked.warnings)
    if as_json:
        print_json({"problems": [], **checked.model_dump(mode="json")})
    else:
        print_inventory(checked.inventory)
        console().print(plain(f"No problems stop {study} from running.", "green"))
