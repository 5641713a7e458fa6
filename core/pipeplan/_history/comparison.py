"""What changed between two stored runs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, Protocol, runtime_checkable

from pipeplan._base.errors import Fault, InputError
from pipeplan._base.frozen_record import Record
from pipeplan._contracts.components import StudyKind
from pipeplan._contracts.store import Provenance, Store
from pipeplan._history.setting_text import dotted_items, setting_text, was_written
from pipeplan._history.stored_run import StoredRun
from pipeplan._kit.status import status_in_words
from pipeplan._kit.time_shift import DONE, OUTCOMES, OUTSIDE, PAST, TimeShift
from pipeplan._results.result import Result, as_stored
from pipeplan._results.view import Column, Figure, TableView, View
from pipeplan.wording import briefly, some

Rows = list[dict[str, Any]]


@runtime_checkable
class Dated(Protocol):
    """A kind of study whose runs cover calendar years."""

    def time_shift(
        self,
        first: StoredRun,
        second: StoredRun,
        differing: Mapping[str, tuple[Rows, Rows]],
        files_differ: bool,
    ) -> TimeShift:
        """`differing` has each run's rows of the main table, for the items that differ."""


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
    was, now = StoredRun(store, first), StoredRun(store, second)
    a, b = was.result, now.result
    if a.kind != b.kind:
        cause = f"run {first} is a {a.kind} and run {second} is a {b.kind}"
        raise InputError(Fault(cause, "Compare runs of one kind."))
    settings = _settings_changed(was.provenance, now.provenance)
    files = _differences(was.provenance.inputs, now.provenance.inputs)
    inputs = tuple(f.what for f in files if not f.what.endswith(".toml"))

    before, after = _rows_by_item(a), _rows_by_item(b)
    is_known = bool(a.view.facts and b.view.facts)  # a run with no answer has dropped nothing
    differing = _differences(_decisions(a, before), _decisions(b, after)) if is_known else ()
    shift = TimeShift()
    if isinstance(kind := _kind_of(store, was), Dated):
        rows = {each.what: (before[each.what], after[each.what]) for each in differing}
        shift = kind.time_shift(was, now, rows, bool(inputs))
    changes = _changes(differing, shift)
    counted = Counter(each.change for each in changes)
    counts = {name: counted[name] for name in OUTCOMES}

    table = (a.view.main_table or "rows").capitalize()
    tally = "the same" if is_known else "unknown"
    if changes:
        usual = ("added", "dropped", "changed")
        tally = ", ".join(f"{n:,} {name}" for name, n in counts.items() if n or name in usual)
        if "year" in a.view.compared and any(r[1:] for r in (*before.values(), *after.values())):
            tally += f", counted by {a.view.compared[0]}"
    facts = (
        *((f"Run {r.run}", f"{r.title} ({status_in_words(r.status)})") for r in (a, b)),
        *([("Setting", _in_words(each)) for each in settings] or [("Settings", "the same")]),
        ("Files", f"{some(inputs)} changed" if inputs else "the same"),
        (table, tally),
        *shift.notes,
    )
    cautions, unlike = tuple(_cautions(a, b)), _unlike(a, b, shift)
    comparison = Comparison(
        kind=a.kind,
        title=f"Run {first} against run {second}",
        runs=(first, second),
        settings=settings,
        inputs=inputs,
        figures=tuple(_figures(a, b, shift, unlike is not None)),
        changes=changes,
        counts=counts,
        cautions=cautions,
        costs_compare=unlike is None,
        view=View(
            headline=" ".join([*cautions, _headline(a, b, unlike)]).strip(),
            facts=facts,
            tables=_tables(table, first, second),
        ),
    )
    return as_stored(comparison)


def _kind_of(store: Store, run: StoredRun) -> object:
    """Draws cover the years of their plan."""
    plan = run.result._drawn_from
    name = store.provenance(plan).kind if plan else run.provenance.kind
    return run.context.registry.of_kind(StudyKind.kind).get(name)


def _tables(title: str, first: int, second: int) -> tuple[TableView, ...]:
    headings = {"first": f"Run {first}", "second": f"Run {second}", "change": "Change"}
    what = Column.text("what", "")
    words = (what, *(Column.text(key, heading) for key, heading in headings.items()))
    numbers = (what, *(Column.number(key, heading, None) for key, heading in headings.items()))
    return (
        TableView(field="changes", title=f"{title} that differ", columns=words, most=15),
        TableView(field="figures", title="Figures", columns=numbers),
    )


def _in_words(setting: Difference) -> str:
    was, now = (setting_text(value) or "none" for value in (setting.first, setting.second))
    return f"{setting.what}: {was} → {now}"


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


def _unlike(a: Result, b: Result, shift: TimeShift) -> str | None:
    """Why one run's cost cannot be taken from the other's."""
    reasons = []
    if a.currency and b.currency and a.currency != b.currency:
        reasons.append(f"are in {a.currency} and {b.currency}")
    return ", and ".join([*reasons, *shift.costs_differ]) or None


def _headline(a: Result, b: Result, unlike: str | None) -> str:
    if a.cost is None or b.cost is None:
        return ""
    if unlike:
        return f"The costs cannot be compared: they {unlike}."
    more = b.cost - a.cost
    amount = f"{briefly(abs(more))} {b.currency} {'more' if more > 0 else 'less'} than"
    said = f"Run {b.run} costs {amount if abs(more) >= 0.5 else 'the same as'} run {a.run}"
    return said + (", which is no fair measure." if any(_cautions(a, b)) else ".")


def _changes(differing: tuple[Difference, ...], shift: TimeShift) -> tuple[Change, ...]:
    """Changes of mind come first."""
    changes = []
    for each in differing:
        plainly = "added" if each.first is None else "changed" if each.second else "dropped"
        changes.append(Change(**dict(each), change=shift.outcomes.get(each.what, plainly)))
    return tuple(sorted(changes, key=lambda each: each.change in (DONE, PAST, OUTSIDE)))


def _differences(first: dict[str, Any], second: dict[str, Any]) -> tuple[Difference, ...]:
    return tuple(
        Difference(what=key, first=first.get(key), second=second.get(key))
        for key in first | second
        if first.get(key) != second.get(key)
    )


def _rows_by_item(result: Result) -> dict[str, Rows]:
    """A pipe may have several works, or be split."""
    rows: dict[str, Rows] = defaultdict(list)
    if result.view.main_table and result.view.compared:
        for row in result.rows(result.view.main_table):
            rows[str(row[result.view.compared[0]])].append(row)
    return rows


def _decisions(result: Result, by_item: dict[str, Rows]) -> dict[str, str]:
    def said(row: dict[str, Any]) -> str:
        values = (row[column] for column in result.view.compared[1:] if row[column] is not None)
        return " ".join(f"{each:.4g}" if isinstance(each, float) else str(each) for each in values)

    return {name: " + ".join(map(said, rows)) for name, rows in by_item.items()}


def _figures(a: Result, b: Result, shift: TimeShift, unlike: bool) -> Iterator[FigureChange]:
    """A change is given only where both figures measure the same thing."""
    same_basis = shift.same_years and shift.same_prices and a.currency == b.currency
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
            alike = same_basis
        yield _figure(label, before.value, after.value, alike)
    yield from (_figure(*total) for total in shift.totals)


def _figure(label: str, was: float | None, now: float | None, alike: bool) -> FigureChange:
    change = now - was if alike and was is not None and now is not None else None
    return FigureChange(what=label, first=was, second=now, change=change)
