"""The commands that read the store: runs, show, explain, compare and export."""

import hashlib
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import cast

import pipeplan
from pipeplan import Column, Fault, InputError, Store
from pipeplan._kit.status import STATUS_WORDS
from pipeplan_tui.printing.draft import has_draft, say_if_draft, warns_of_draft
from pipeplan_tui.printing.one_screen import print_one_screen
from pipeplan_tui.printing.output import console, print_json, table, warn
from pipeplan_tui.printing.summary import print_answer, print_summary
from pipeplan_tui.text.plain_text import plain


def runs(project: str, as_json: bool) -> None:
    found = []
    if "://" in project or Path(project).exists():
        with pipeplan.open_project(project) as store:
            found = store.runs()
    if as_json:
        print_json([run.model_dump(mode="json") for run in found])
    elif not found:
        console().print(plain("There are no runs in this project yet. Try: pipeplan demo"))
    else:
        columns = (
            Column(key="run", heading="Run", style="whole"),
            Column(key="started", heading="Started"),
            Column(key="status", heading="Status", words=STATUS_WORDS),
            Column(key="cost", heading="Cost", style="money"),
            Column(key="currency", heading=""),
            Column(key="title", heading="Study"),
        )
        local = [{**dict(r), "started": f"{r.started.astimezone():%Y-%m-%d %H:%M}"} for r in found]
        table(console(), columns, local)


def show(run: str, full: bool, project: str, as_json: bool) -> None:
    with pipeplan.open_project(project) as store:
        number = run_number(store, run)
        result, provenance = store.result(number), store.provenance(number) if full else None
        events = store.events(number) if full else []
    inputs = provenance.inputs if provenance else {}
    hashes = {name: hashlib.sha256(data).hexdigest() for name, data in inputs.items()}
    if as_json:
        made = (
            provenance.model_dump(include={"study", "settings", "versions"}) if provenance else {}
        )
        log = {"inputs": hashes, "events": [e.model_dump() for e in events]} if full else {}
        print_json(result.to_json() | made | log)
        return
    if not full:
        print_one_screen(result)
        return
    say_if_draft(warns_of_draft(result.warnings))
    if provenance:
        out = console()
        rows = [
            {"name": name, "value": f"SHA-256 {digest[:16]}"} for name, digest in hashes.items()
        ]
        rows += [{"name": name, "value": value} for name, value in provenance.versions.items()]
        table(out, (Column(key="name", heading="Made from"), Column(key="value", heading="")), rows)
        out.print()
    print_summary(result, full=True)


def explain(run: str, pipe: str, project: str, as_json: bool) -> None:
    with pipeplan.open_project(project) as store, redirect_stdout(sys.stderr):
        number = run_number(store, run)
        answer, is_draft = pipeplan.explain(store, number, pipe), has_draft(store, number)
    say_if_draft(is_draft, as_json)
    if as_json:
        print_json(answer.to_json() | {"explanation": dict(answer.view.facts)})
    else:
        print_answer(answer)


def compare(first: str, second: str, full: bool, project: str, as_json: bool) -> None:
    with pipeplan.open_project(project) as store:
        numbers = run_number(store, first), run_number(store, second)
        answer = pipeplan.compare(store, *numbers)
        say_if_draft(has_draft(store, *numbers), as_json)
    if as_json:
        print_json(answer.model_dump(mode="json", exclude=set(pipeplan.Result.model_fields)))
    else:
        print_answer(answer, full=full)


def export(
    run: str, to: Path, year: int | None, units: str | None, project: str, as_json: bool
) -> None:
    verb = "Replaced" if to.exists() else "Wrote"
    with pipeplan.open_project(project) as store:
        number = run_number(store, run)
        warnings = pipeplan.export(
            store, number, to, year=year, units=cast(pipeplan.Units | None, units)
        )
        say_if_draft(has_draft(store, number), as_json)
    warn(warnings)
    if as_json:
        print_json({"run": number, "file": str(to), "warnings": warnings})
    else:
        console().print(plain(f"{verb} {to}"))


def run_number(store: Store, run: str) -> int:
    if run == "last" and (found := store.runs()):
        return found[-1].run
    if not run.isdecimal():
        raise InputError(Fault(f"there is no run '{run}'", "`pipeplan runs` lists their numbers."))
    return int(run)
