"""The tables that next year's study takes from this one: retired pipes, works done, works to do."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

from pipeplan import Context, Pipes, Register
from pipeplan_renewal.features.update.works_done import Changes, Done
from pipeplan_renewal.inputs.lists.past_works import PastWork, renewing
from pipeplan_renewal.settings.renewal import RenewalSettings

Row = dict[str, Any]
_RETIRED = ("id", "installed", "retired", "material", "diameter_mm", "length_m")


def as_csv(rows: Sequence[Row], columns: Iterable[str] = ()) -> bytes:
    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return f"{value:.10g}"
        # The apostrophe keeps a spreadsheet from running text as a formula; the reader drops it.
        return f"'{value}" if isinstance(value, str) and value[:1] in tuple("=+-@\t\r") else value

    header = dict.fromkeys([*columns, *(k for row in rows for k in row if row[k] is not None)])
    text = io.StringIO()
    lines = ([cell(row.get(key)) for key in header] for row in rows)
    csv.writer(text).writerows([list(map(cell, header)), *lines])
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses a code page


def retired_rows(
    study: RenewalSettings, pipes: Pipes, changes: Changes, last_year: int, context: Context
) -> list[Row]:
    """Those that the run had, then those that have been renewed or removed since."""
    rows, renews = _retired_before(study, pipes, context), renewing(study)
    for row in rows:
        if now := changes.renamed.get(row.get("replaced_by") or row["id"]):
            row["replaced_by"] = now[0]
    ends = {name: work.year for name, work in changes.works.items() if renews[work.action]}
    ends |= dict.fromkeys(changes.removed, last_year)
    further = {h: pipes.table.texts(pipes.table.use(h, "breakage")) for h in _predictors(study)}
    for pipe, name in enumerate(pipes.ids.tolist()):
        if name in ends:
            rows.append(
                {
                    "id": name,
                    "installed": min(int(pipes.installed[pipe]), ends[name]),
                    "retired": ends[name],
                    "material": str(pipes.material[pipe]),
                    "diameter_mm": float(pipes.diameter_mm[pipe]),
                    "length_m": float(pipes.length_m[pipe]),
                    "replaced_by": changes.renamed.get(name, (None,))[0],
                }
                | {header: cells[pipe] for header, cells in further.items()}
            )
            if "break_factor" in pipes.table:
                rows[-1]["break_factor"] = float(pipes.break_factor[pipe])
    return rows


def _predictors(study: RenewalSettings) -> list[str]:
    """The register's further columns that the break model learns from."""
    return list(getattr(study.breakage, "columns", ()))


def _retired_before(study: RenewalSettings, pipes: Pipes, context: Context) -> list[Row]:
    if study.retired is None:
        return []
    read = pipes.log.retired if pipes.log else None
    table = read.table if read else context.read_table(study.retired, (), _RETIRED)
    columns: dict[str, list[Any]] = {name: table.texts(name) for name in _RETIRED}
    if read:  # in pipeplan's units, whatever the file's were
        columns |= {name: getattr(read, name).tolist() for name in _RETIRED[1:]}
    known = {table.header_of(name) for name in columns}
    for header in table.header:
        if header and header not in {*known, *columns} and table.header.count(header) == 1:
            ours = {theirs: name for name, theirs in study.retired.columns.items()}
            columns[ours.get(header, header)] = table.texts(table.use(header, "retired"))
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def done_rows(
    study: RenewalSettings,
    earlier: list[PastWork],
    changes: Changes,
    planned: dict[str, Row],
    old: Register,
    new: Register,
    parts: dict[str, str],
) -> list[Row]:
    """Each work done, with what it changed that the new register and network do not show."""
    before, after = ({n: i for i, n in enumerate(r.pipes.ids.tolist())} for r in (old, new))

    def is_unchanged(column: str, name: str, now: str) -> bool:
        was, its = getattr(old.pipes, column)[before[name]], getattr(new.pipes, column)[after[now]]
        return bool(was == its or (was != was and its != its))  # or both NaN

    def row_of(work: Done, now: str) -> PastWork:
        settings, plan = study.interventions.by_name().get(work.action), planned.get(work.pipe, {})
        material = size = roughness = None
        if settings and now == work.pipe and now in after:
            if is_unchanged("roughness", work.pipe, now):
                roughness = settings.roughness
            if not work.in_register:
                material = settings.material
                size = plan["new_diameter_mm"] if plan.get("action") == work.action else None
            elif new.network and not is_unchanged("diameter_mm", work.pipe, now):
                size = float(new.pipes.diameter_mm[after[now]])
        return PastWork(now, work.year, work.action, material, size, roughness)

    works = []
    for past in earlier:
        shown = changes.caught_up.get(past.pipe)
        if shown and shown.in_register:
            past = replace(past, material=None, diameter_mm=None)
        for now in changes.renamed.get(past.pipe, (past.pipe,)):
            if parts.get(now) in after and parts[now] not in changes.works:
                works.append(past)
            elif now in after and past.pipe in before:
                is_stale = not is_unchanged("roughness", past.pipe, now)
                works.append(
                    replace(past, pipe=now, roughness=None if is_stale else past.roughness)
                )
    works += [row_of(work, now) for work in changes.works.values() for now in work.now]
    return [asdict(work) for work in dict.fromkeys(works)]


def announced_rows(
    study: RenewalSettings, works: list[Row], changes: Changes, start: int
) -> list[Row]:
    """The plan's remaining works, with those that slipped in the new first year."""
    renews, rows, removed = renewing(study), dict[tuple[str, int], Row](), set(changes.removed)
    for work in works:
        name, done = work["pipe"], changes.works.get(work["pipe"])
        # A lining leaves a renewal that was planned for later still to do.
        to_follow = done and not renews[done.action] and renews[work["action"]]
        if name not in removed and (not done or (to_follow and work["year"] >= start)):
            year = max(work["year"], start)
            for now in changes.renamed.get(name, (name,)):
                rows[now, year] = {"pipe": now, "year": year, "action": work["action"]}
    return sorted(rows.values(), key=lambda row: row["year"])
