"""Two plans, pipe by pipe: what was done between them, and what the later one has changed."""

from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Self

from pipeplan._base.errors import InputError
from pipeplan._base.settings import File
from pipeplan._contracts.store import Provenance, Store
from pipeplan._history.stored_run import StoredRun
from pipeplan._reading.columns.register_table import RegisterTable
from pipeplan._reading.register import read_register
from pipeplan._results.result import Result
from pipeplan._tables.sheets import TableFile

Row = dict[str, Any]
DONE, PAST, SLIPPED = "done", "taken as done", "slipped"
OUTSIDE = "outside the common years"
OUTCOMES = (DONE, PAST, SLIPPED, "added", "dropped", "changed", OUTSIDE)
_RETIRED = ("id", "retired")


@dataclass(frozen=True)
class Span:
    """The years of a plan. Its money is at the prices of the first."""

    years: range
    costed: range
    whole_life: bool

    @classmethod
    def of(cls, provenance: Provenance) -> Self | None:
        horizon = provenance.settings.get("horizon")
        if not isinstance(horizon, dict) or not {"start", "end"} <= horizon.keys():
            return None
        years = range(horizon["start"], horizon["end"] + 1)
        whole_life = bool(horizon.get("whole_life"))
        costed = max(len(years), horizon.get("costed_years", 0) * whole_life)
        return cls(years, range(years.start, years.start + costed), whole_life)


def shared_years(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def outcome(was: list[Row], now: list[Row], start: int, common: range, renewed: bool) -> str:
    """Of a pipe whose works differ between an earlier plan and a later one, begun in `start`."""
    if was and renewed:
        return DONE
    if due := [work for work in was if work["year"] < start]:
        was_to_follow = [work.get("action") for work in was[len(due) :]]
        again = now and now[0].get("action") == due[-1].get("action") not in was_to_follow
        return SLIPPED if again else PAST
    before, after = (
        [(w["year"], w.get("action"), w.get("new_diameter_mm")) for w in its if w["year"] in common]
        for its in (was, now)
    )
    if before == after:
        return OUTSIDE
    return "changed" if was and now else "dropped" if was else "added"


def renewed_since(store: Store, earlier: Result, start: int, later: int) -> Collection[str] | None:
    """The pipes with works in the `earlier` plan that the later run's files show to be renewed
    since about its `start`. None if those files cannot be read."""
    with closing(StoredRun(store, later)) as run:
        settings, context = run.provenance.settings, run.context
        try:
            source = RegisterTable.model_validate(settings["pipes"])
            model = settings.get("network") and File.model_validate(settings["network"])
            pipes = read_register(source, context, model=model).pipes
            dated = list(zip(pipes.ids.tolist(), pipes.installed.tolist(), strict=True))
            if retired := settings.get("retired"):
                source_of_retired = TableFile.model_validate(retired)
                columns = {k: v for k, v in source_of_retired.columns.items() if k in _RETIRED}
                table = context.read_table(
                    source_of_retired.model_copy(update={"columns": columns}), _RETIRED
                )
                dated += zip(table.ids("id"), table.years("retired").tolist(), strict=True)
        except (InputError, KeyError, ValueError):  # as when its reader is no longer installed
            return None
    works = earlier.rows(earlier.view.main_table) if earlier.view.main_table else []
    laid = {work["pipe"]: work["installed"] for work in works if "installed" in work}
    return {name for name, year in dated if name in laid and laid[name] < year >= start - 1}
