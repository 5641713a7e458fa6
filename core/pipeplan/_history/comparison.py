"""What changed between two stored runs."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.frozen_record import Record
from pipeplan._contracts.store import Provenance, Store
from pipeplan._history.plan_changes import (
    DONE,
    OUTCOMES,
    OUTSIDE,
    PAST,
    SLIPPED,
    Span,
    outcome,
    renewed_since,
    shared_years,
)
from pipeplan._history.setting_text import dotted_items, setting_text, was_written
from pipeplan._kit.status import status_in_words
from pipeplan._results.result import Result, as_stored
from pipeplan._results.view import Column, Figure, TableView, View
from pipeplan.wording import briefly, some

# What can be added up over the years that two plans have in common, from their rows by year.
_BY_YEAR = {"Spend": ("spend",), "Renewed km": ("replaced_km", "relined_km"), "Breaks": ("breaks",)}
_MEANS = {
    DONE: "means that the later run's files show the pipe renewed or retired",
    PAST: "means that its year is past, though the later run's files do not show it",
    SLIPPED: "means that its year is past, and the later plan has it again",
}


class Difference(Record):
    what: str
    first: Any
    second: Any


class Change(Difference):
    change: str  # one of OUTCOMES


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
    changes: tuple[Change, ...]  # rows of the main table; None where a run has none
    counts: dict[str, int]  # of those, by their `change`
    cautions: tuple[str, ...]  # a run breaks a limit, or was cancelled
    costs_compare: bool  # they cover the same years, in the same money


def compare(store: Store, first: int, second: int) -> Result:
    """The settings, files, headline figures and rows in which two runs differ."""
    a, b = store.result(first), store.result(second)
    if a.kind != b.kind:
        cause = f"run {first} is a {a.kind} and run {second} is a {b.kind}"
        raise InputError(Fault(cause, "Compare runs of one kind."))
    was, now = store.provenance(first), store.provenance(second)
    settings = _settings_changed(was, now)
    files = _differences(was.inputs, now.inputs)
    inputs = tuple(f.what for f in files if not f.what.endswith(".toml"))
    spans = Span.of(was), Span.of(now)
    changes = _changes(a, b)
    if spans[0] and spans[1]:
        changes = _in_time(changes, store, (a, spans[0]), (b, spans[1]), bool(inputs))
    counts = {name: sum(c.change == name for c in changes) for name in OUTCOMES}
    usual = ("added", "dropped", "changed")
    rows = ", ".join(f"{n:,} {name}" for name, n in counts.items() if n or name in usual)
    cautions, unlike = tuple(_cautions(a, b)), _unlike(a, b, *spans)
    if any(map(_has_several_rows_an_item, (a, b))):
        rows += f", counted by {(a.view.compared or b.view.compared)[0]}"
    table = (a.view.main_table or "rows").capitalize()
    facts = (
        *((f"Run {r.run}", f"{r.title} ({status_in_words(r.status)})") for r in (a, b)),
        *(
            (
                "Setting",
                f"{s.what}: {setting_text(s.first) or 'none'} → {setting_text(s.second) or 'none'}",
            )
            for s in settings
        ),
        *([] if settings else [("Settings", "the same")]),
        ("Files", f"{some(inputs)} changed" if inputs else "the same"),
        (table, rows if changes else "the same" if a.view.facts and b.view.facts else "unknown"),
        *((name.capitalize(), _MEANS[name]) for name in _MEANS if counts[name]),
    )
    sides = (("first", f"Run {first}"), ("second", f"Run {second}"))
    figures = [
        Column(key=k, heading=h, style="number", decimals=None)
        for k, h in (*sides, ("change", "Change"))
    ]
    decided = [Column(key=key, heading=heading) for key, heading in (*sides, ("change", "Change"))]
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
        figures=tuple(_figures(a, b, *spans, unlike is not None)),
        changes=changes,
        counts=counts,
        cautions=cautions,
        costs_compare=unlike is None,
        view=View(
            headline=" ".join([*cautions, _headline(a, b, unlike)]).strip(),
            facts=facts,
            tables=tables,
        ),
    )
    return as_stored(comparison)


def _settings_changed(*runs: Provenance) -> tuple[Difference, ...]:
    """A default is no change where the other run has no such key, as under an earlier release."""
    first, second = (dict(dotted_items(each.settings)) for each in runs)
    return tuple(
        each
        for each in _differences(first, second)
        if (each.what in first and each.what in second)
        or was_written(each.what, runs[each.what in second])
    )


def _cautions(*results: Result) -> Iterator[str]:
    for each in results:
        if each.status == "cancelled":
            yield f"Run {each.run} was cancelled before it had finished."
        if each.violations or each.status == "infeasible":
            limits = some(dict.fromkeys(broken.limit for broken in each.violations), 3)
            yield f"Run {each.run} breaks {limits or 'its limits'}."


def _unlike(a: Result, b: Result, one: Span | None, other: Span | None) -> str | None:
    """Why one run's cost cannot be taken from the other's."""
    reasons = []
    if a.currency and b.currency and a.currency != b.currency:
        reasons.append(f"are in {a.currency} and {b.currency}")
    if one and other:
        if one.costed != other.costed:
            reasons.append(f"cover {_said(one.costed)} and {_said(other.costed)}")
        elif one.whole_life != other.whole_life:
            reasons.append("are for a whole life in only one of the runs")
        if one.years.start != other.years.start:
            reasons.append(f"are at the prices of {one.years.start} and {other.years.start}")
    return ", and ".join(reasons) or None


def _said(years: range) -> str:
    return f"{years[0]} to {years[-1]}" if years[1:] else str(years[0])


def _headline(a: Result, b: Result, unlike: str | None) -> str:
    if a.cost is None or b.cost is None:
        return ""
    if unlike:
        return f"The costs cannot be compared: they {unlike}."
    more = b.cost - a.cost
    amount = f"{briefly(abs(more))} {b.currency} {'more' if more > 0 else 'less'} than"
    said = f"Run {b.run} costs {amount if abs(more) >= 0.5 else 'the same as'} run {a.run}"
    return said + (", which is no fair measure." if any(_cautions(a, b)) else ".")


def _changes(a: Result, b: Result) -> tuple[Change, ...]:
    if not (a.view.facts and b.view.facts):
        return ()  # one stopped before it had an answer, and so dropped nothing
    return tuple(
        Change(
            **dict(each),
            change="added" if each.first is None else "changed" if each.second else "dropped",
        )
        for each in _differences(_decisions(a), _decisions(b))
    )


def _in_time(
    changes: tuple[Change, ...],
    store: Store,
    one: tuple[Result, Span],
    other: tuple[Result, Span],
    files_differ: bool,
) -> tuple[Change, ...]:
    """Tells the works that were done, or that only one plan reaches, from changes of mind."""
    (earlier, before), (later, after) = sorted(
        (one, other), key=lambda each: (each[1].years.start, each[0].run or 0)
    )
    if not changes or not (files_differ or before.years != after.years):
        return changes
    start, common = after.years.start, shared_years(before.years, after.years)
    renewed = files_differ and renewed_since(store, earlier, before.years.start, later.run or 0)
    was, now = _rows_by_item(earlier), _rows_by_item(later)

    def judged(each: Change) -> Change:
        pipe = each.what
        found = outcome(was[pipe], now[pipe], start, common, pipe in (renewed or ()))
        # What is added and what dropped goes by the order in which the runs were named.
        return each if found in ("added", "dropped") else each.model_copy(update={"change": found})

    return tuple(
        sorted(map(judged, changes), key=lambda each: each.change in (DONE, PAST, OUTSIDE))
    )


def _differences(first: dict[str, Any], second: dict[str, Any]) -> tuple[Difference, ...]:
    return tuple(
        Difference(what=key, first=first.get(key), second=second.get(key))
        for key in first | second
        if first.get(key) != second.get(key)
    )


def _rows_by_item(result: Result) -> dict[str, list[dict[str, Any]]]:
    """A pipe may have several works, or be split."""
    rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
    if result.view.main_table and result.view.compared:
        for row in result.rows(result.view.main_table):
            rows[str(row[result.view.compared[0]])].append(row)
    return rows


def _decisions(result: Result) -> dict[str, str]:
    def said(row: dict[str, Any]) -> str:
        values = (row[column] for column in result.view.compared[1:] if row[column] is not None)
        return " ".join(f"{each:.4g}" if isinstance(each, float) else str(each) for each in values)

    return {name: " + ".join(map(said, rows)) for name, rows in _rows_by_item(result).items()}


def _has_several_rows_an_item(result: Result) -> bool:
    return "year" in result.view.compared and any(r[1:] for r in _rows_by_item(result).values())


def _figures(
    a: Result, b: Result, one: Span | None, other: Span | None, unlike: bool
) -> Iterator[FigureChange]:
    """A change is given only where both figures measure the same thing."""
    same_years = not (one and other) or one.years == other.years
    same_money = a.currency == b.currency and not (one and other and one.years[0] != other.years[0])
    first, second = ({f.label: f for f in result.view.figures} for result in (a, b))
    for label in first | second:
        before, after = (
            each.get(label, Figure(label=label, value=None)) for each in (first, second)
        )
        if before.years and after.years:
            alike = (before.unit, before.years) == (after.unit, after.years)
        elif (before.value, after.value) == (a.cost, b.cost):
            alike = not unlike
        else:  # it does not say what it covers, as in a run of an earlier release
            alike = same_years and same_money
        yield _figure(label, before.value, after.value, alike)
    if one and other and not same_years and (common := shared_years(one.years, other.years)):
        for label, keys in _BY_YEAR.items():
            was, now = (_total(result, keys, common) for result in (a, b))
            yield _figure(f"{label}, {_said(common)}", was, now, same_money or label != "Spend")


def _figure(label: str, was: float | None, now: float | None, alike: bool) -> FigureChange:
    change = now - was if alike and was is not None and now is not None else None
    return FigureChange(what=label, first=was, second=now, change=change)


def _total(result: Result, keys: tuple[str, ...], years: range) -> float | None:
    rows = [row for row in getattr(result, "years", ()) if row["year"] in years]
    values = [row.get(key) for row in rows for key in keys]
    return sum(values) if values and None not in values else None
