"""The newer break records: how far they go, and how many breaks came against the forecast."""

from dataclasses import dataclass, replace

from pipeplan import Bools, BreakLog, Context, Fault, InputError, NextStudy, Result, read_register
from pipeplan_renewal.settings.renewal import RenewalSettings

_NEWER = "newer/"


@dataclass(frozen=True)
class YearsBreaks:
    year: int
    recorded: int
    forecast: float  # for the part of the year that is on record
    share_of_year: float


def newer_log(old: RenewalSettings, study: NextStudy, reader: Context) -> BreakLog | None:
    """To its end, and on the run's own pipes, since the forecast was for those."""
    if old.breaks is None:
        return None
    trial, file = Context(registry=reader.registry), old.breaks.file
    trial.sealed, trial.inputs = True, dict(reader.inputs)
    if "breaks" in study.newer:
        trial.inputs |= {_NEWER + name: data for name, data in study.context.inputs.items()}
        file = _NEWER + study.newer["breaks"]
    source = old.breaks.model_copy(update={"file": file, "until": None})
    log = None
    with trial.collecting():
        log = read_register(
            old.pipes, trial, model=old.network, breaks=source, retired=old.retired
        ).pipes.log
    if "breaks" in study.newer and trial.faults:
        named = (replace(f, file=f.file and f.file.removeprefix(_NEWER)) for f in trial.faults)
        raise InputError(*named)
    return log


def extend_records(old: RenewalSettings, was: BreakLog, log: BreakLog, study: NextStudy) -> None:
    """Let the new study learn from the newer years, if the log still has the earlier ones."""
    file = study.newer["breaks"]
    kept = int(((log.year >= was.since) & (log.year <= was.until)).sum())
    if 2 * kept < len(was.year):
        cause = (
            f"it has {kept:,} breaks from {was.since} to {was.until}, "
            f"where the run's records had {len(was.year):,}"
        )
        raise InputError(Fault(cause, "Give the whole log, with the earlier years.", file))
    if old.breaks is None or old.breaks.until is None:
        return
    until = old.breaks.until + study.get("horizon", "start") - old.horizon.start
    if log.until > until or (log.until == until and log.last_year_share == 1):
        study.set(("breaks", "until"), until)
    elif log.until > old.breaks.until:
        study.set(("breaks", "until"), None)  # so that it counts to the day on which it stops
    else:
        study.context.warn(f"{file} has no year after {old.breaks.until}, so breaks.until stays.")


def against_forecast(
    log: BreakLog, result: Result, counted: Bools, start: int
) -> list[YearsBreaks]:
    found = []
    for row in result.rows("years"):
        if log.since <= (year := row["year"]) <= min(log.until, start - 1):
            share = log.last_year_share if year == log.until else 1.0
            recorded = int(((log.year == year) & counted[log.pipe]).sum())
            found.append(YearsBreaks(year, recorded, row["breaks"] * share, share))
    return found
