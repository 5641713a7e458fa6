"""What changed between two stored runs."""

from collections.abc import Iterator
from typing import Any

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.frozen_record import Record
from pipeplan._contracts.store import Store
from pipeplan._history.setting_text import dotted_items, setting_text
from pipeplan._results.result import Result, as_stored
from pipeplan._results.view import Column, TableView, View
from pipeplan.wording import some


class Difference(Record):
    what: str
    first: Any
    second: Any


class FigureChange(Record):
    what: str
    first: float | None
    second: float | None
    change: float | None


class Comparison(Result):
    runs: tuple[int, int]
    settings: tuple[Difference, ...]
    inputs: tuple[str, ...]  # the files that differ
    figures: tuple[FigureChange, ...]
    changes: tuple[Difference, ...]  # rows of the main table; None where a run has none


def compare(store: Store, first: int, second: int) -> Result:
    """The settings, files, headline figures and rows in which two runs differ."""
    a, b = store.result(first), store.result(second)
    if a.kind != b.kind:
        cause = f"run {first} is a {a.kind} and run {second} is a {b.kind}"
        raise InputError(Fault(cause, "Compare runs of one kind."))
    was, now = store.provenance(first), store.provenance(second)
    settings = _differences(dict(dotted_items(was.settings)), dict(dotted_items(now.settings)))
    files = _differences(was.inputs, now.inputs)
    inputs = tuple(f.what for f in files if not f.what.endswith(".toml"))
    changes = _differences(_decisions(a), _decisions(b))
    added, dropped = (
        sum(getattr(c, side) is None for c in changes) for side in ("first", "second")
    )
    rows = f"{added:,} added, {dropped:,} dropped, {len(changes) - added - dropped:,} changed"
    if any(map(_has_several_rows_an_item, (a, b))):
        rows += f", counted by {(a.view.compared or b.view.compared)[0]}"
    table = (a.view.main_table or "rows").capitalize()
    facts = (
        *((f"Run {r.run}", f"{r.title} ({r.status})") for r in (a, b)),
        *(
            (
                "Setting",
                f"{s.what}: {setting_text(s.first) or 'none'} → {setting_text(s.second) or 'none'}",
            )
            for s in settings
        ),
        *([] if settings else [("Settings", "the same")]),
        ("Files", f"{some(inputs)} changed" if inputs else "the same"),
        (table, rows if changes else "the same"),
    )
    sides = (("first", f"Run {first}"), ("second", f"Run {second}"))
    figures = [
        Column(key=k, heading=h, style="number", decimals=None)
        for k, h in (*sides, ("change", "Change"))
    ]
    decided = [Column(key=key, heading=heading) for key, heading in sides]
    what = Column(key="what", heading="")
    tables = (
        TableView(field="changes", title=f"{table} that differ", columns=(what, *decided), most=15),
        TableView(field="figures", title="Figures", columns=(what, *figures)),
    )
    comparison = Comparison(
        kind=a.kind,
        title=f"Run {first} against run {second}",
        runs=(first, second),
        settings=settings,
        inputs=inputs,
        figures=tuple(_figures(a, b)),
        changes=changes,
        view=View(headline=_headline(a, b), facts=facts, tables=tables),
    )
    return as_stored(comparison)


def _headline(a: Result, b: Result) -> str:
    if a.cost is None or b.cost is None or a.currency != b.currency:
        return ""
    more = b.cost - a.cost
    amount = f"{abs(more):,.0f} {b.currency} {'more' if more > 0 else 'less'} than"
    return f"Run {b.run} costs {amount if abs(more) >= 0.5 else 'the same as'} run {a.run}."


def _differences(first: dict[str, Any], second: dict[str, Any]) -> tuple[Difference, ...]:
    return tuple(
        Difference(what=key, first=first.get(key), second=second.get(key))
        for key in first | second
        if first.get(key) != second.get(key)
    )


def _decisions(result: Result) -> dict[str, str]:
    if result.view.main_table is None or not result.view.compared:
        return {}
    key, *columns = result.view.compared
    decided: dict[str, list[str]] = {}  # a pipe may have several works, or be split
    for row in result.rows(result.view.main_table):
        decided.setdefault(str(row[key]), []).append(
            " ".join(
                f"{row[c]:.4g}" if isinstance(row[c], float) else str(row[c])
                for c in columns
                if row[c] is not None
            )
        )
    return {name: " + ".join(each) for name, each in decided.items()}


def _has_several_rows_an_item(result: Result) -> bool:
    if result.view.main_table is None or "year" not in result.view.compared:
        return False
    items = [row[result.view.compared[0]] for row in result.rows(result.view.main_table)]
    return len(set(items)) < len(items)


def _figures(a: Result, b: Result) -> Iterator[FigureChange]:
    first, second = ({f.label: f.value for f in result.view.figures} for result in (a, b))
    for label in first | second:
        was, now = first.get(label), second.get(label)
        change = None if was is None or now is None else now - was
        yield FigureChange(what=label, first=was, second=now, change=change)
