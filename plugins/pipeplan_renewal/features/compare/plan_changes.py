"""Two plans, pipe by pipe: what was done between them, and what the later one has changed."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from pipeplan import Result, StoredRun
from pipeplan._kit.time_shift import DONE, OUTSIDE, PAST, SLIPPED, TimeShift
from pipeplan_renewal.features.compare.renewed_pipes import renewed_since
from pipeplan_renewal.settings.horizon import Horizon

Works = list[dict[str, Any]]
# What can be added up over the years that two plans have in common, from their rows by year.
_BY_YEAR = {"Spend": ("spend",), "Renewed km": ("replaced_km", "relined_km"), "Breaks": ("breaks",)}
_MEANINGS = {
    DONE: "means that the later run's files show the pipe renewed or retired",
    PAST: "means that its year is past, though the later run's files do not show it",
    SLIPPED: "means that its year is past, and the later plan has it again",
}


def time_shift(
    first: StoredRun,
    second: StoredRun,
    differing: Mapping[str, tuple[Works, Works]],
    files_differ: bool,
) -> TimeShift:
    """Tells the works that were done, or that only one plan reaches, from changes of mind."""
    try:
        one = Horizon.model_validate(first.provenance.settings.get("horizon"))
        other = Horizon.model_validate(second.provenance.settings.get("horizon"))
    except ValidationError:
        return TimeShift()
    same_years, same_prices = one.years == other.years, one.start == other.start
    common = range(max(one.start, other.start), min(one.end, other.end) + 1)

    outcomes = {}
    if differing and (files_differ or not same_years):
        later = second
        if (other.start, second.result.run) < (one.start, first.result.run):
            later, differing = first, {pipe: (b, a) for pipe, (a, b) in differing.items()}
        laid = {pipe: was[-1]["installed"] for pipe, (was, _) in differing.items() if was}
        since = min(one.start, other.start)
        renewed = renewed_since(since, laid, later) if files_differ else set()
        for pipe, (was, now) in differing.items():
            if found := DONE if pipe in renewed else _outcome(was, now, common):
                outcomes[pipe] = found

    totals = []
    if common and not same_years:
        same_money = same_prices and first.result.currency == second.result.currency
        for label, keys in _BY_YEAR.items():
            before, after = (_total(run.result, keys, common) for run in (first, second))
            alike = same_money or label != "Spend"
            totals.append((f"{label}, {_said(common)}", before, after, alike))

    met = set(outcomes.values())
    return TimeShift(
        same_years=same_years,
        same_prices=same_prices,
        costs_differ=list(_why_costs_differ(one, other)),
        outcomes=outcomes,
        notes=[(name.capitalize(), said) for name, said in _MEANINGS.items() if name in met],
        totals=totals,
    )


def _outcome(was: Works, now: Works, common: range) -> str | None:
    """Of a pipe's works in the earlier plan and in the later. None for a change of mind."""
    if due := [work for work in was if work["year"] < common.start]:
        last_due = due[-1]["action"]
        was_to_follow = [work["action"] for work in was[len(due) :]]
        is_again = now and now[0]["action"] == last_due and last_due not in was_to_follow
        return SLIPPED if is_again else PAST
    before, after = (
        [(w["year"], w["action"], w.get("new_diameter_mm")) for w in works if w["year"] in common]
        for works in (was, now)
    )
    return OUTSIDE if before == after else None


def _why_costs_differ(one: Horizon, other: Horizon) -> Iterator[str]:
    if _costed(one) != _costed(other):
        yield f"cover {_said(_costed(one))} and {_said(_costed(other))}"
    elif one.whole_life != other.whole_life:
        yield "are for a whole life in only one of the runs"
    if one.start != other.start:
        yield f"are at the prices of {one.start} and {other.start}"


def _costed(horizon: Horizon) -> range:
    if not horizon.whole_life:
        return horizon.years
    return range(horizon.start, max(horizon.end + 1, horizon.start + horizon.costed_years))


def _total(result: Result, keys: tuple[str, ...], years: range) -> float | None:
    values = [row.get(key) for row in result._by_year if row["year"] in years for key in keys]
    return sum(filter(None, values)) if values and None not in values else None


def _said(years: range) -> str:
    return f"{years[0]} to {years[-1]}" if years[1:] else str(years[0])
