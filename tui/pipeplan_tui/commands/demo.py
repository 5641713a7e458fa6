"""The demo command: copy an example, run it and write its report."""

from pathlib import Path

import pipeplan
from pipeplan_tui.commands.run import run
from pipeplan_tui.commands.solve import solve
from pipeplan_tui.printing.output import console, quoted, suggest_next
from pipeplan_tui.text.plain_text import plain

_OWN_LINES = 8  # where the files and the report are, and what to try next


def demo(example: str, project: str, as_json: bool, *, full: bool = False) -> None:
    folder = Path("pipeplan-demo") if example == "town" else Path("pipeplan-demo", example)
    note = "Keeping the files already in" if folder.exists() else "Wrote the example to"
    first = pipeplan.write_example(example, folder)
    console(stderr=True).print(plain(f"{note} {folder}"))
    if first.suffix != ".toml":
        solve(first, "all", None, None, as_json)
        return
    result = run(first, [], project, as_json, full=full, lines_kept=_OWN_LINES)
    report = folder / "report.html"
    with pipeplan.open_project(project) as opened:
        pipeplan.export(opened, result.run or 0, report)
    if not as_json:
        console().print(plain(f"The report is in {report}: open it in a browser.", "bold"))
        store = "" if project == "pipeplan.db" else f" --project {quoted(opened.location)}"
        commands = [f"pipeplan funding {folder.as_posix()}{store}"] if example == "town" else []
        if item := _item_to_explain(result):
            commands.append(f"pipeplan explain {result.run} {item}{store}")
        suggest_next(
            *commands,
            f"pipeplan ui {first.as_posix()}{store}",
            "pipeplan new renewal my-town --pipes my-pipes.csv --network my-model.inp",
        )


def _item_to_explain(result: pipeplan.Result) -> str | None:
    view, kind = result.view, pipeplan.Registry().find(pipeplan.StudyKind, result.kind)
    rows = result.rows(view.main_table) if view.main_table and kind._can("explain") else []
    return rows[0][view.compared[0]] if rows else None
