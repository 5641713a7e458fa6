"""The breaks that came after a past year, by which that year's plan is judged."""

from dataclasses import dataclass

import numpy as np

from pipeplan import Context, Fault, InputError, Ints, Pipes, read_register
from pipeplan._kit.hindsight import HINDSIGHT_SINCE
from pipeplan.wording import some
from pipeplan_renewal.model.parts import mains_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.settings.renewal import RenewalSettings

YEARS_BEFORE, YEARS_AFTER = 3, 3  # the fewest on record; the plan's first is one of those after
_BEFORE_ANY = 1901


@dataclass(frozen=True)
class LaterBreaks:
    pipe: Ints  # its place in the model
    year: Ints  # from the plan's start
    last_year: int  # of the calendar
    unjudged: int  # on mains that were laid since, or that the study leaves out


def todays_pipes(study: RenewalSettings, context: Context) -> Pipes:
    """With all their records. Raises `InputError` unless those reach far enough both ways."""
    year = study.horizon.start
    quiet = Context(context.folder, context.registry)  # the plan's own reading has its say
    quiet.inputs, quiet.sealed = context.inputs, context.sealed
    assert study.breaks is not None
    # Where the records begin is for the earlier ones alone to say.
    breaks = study.breaks.model_copy(update={"since": study.breaks.since or _BEFORE_ANY})
    source = study.pipes._known_before(None)
    pipes = read_register(
        source, quiet, model=study.network, breaks=breaks, retired=study.retired
    ).pipes
    quiet.stop_on_faults()
    assert pipes.log is not None
    earliest = int(pipes.log.year.min(initial=pipes.log.until))
    _refuse_too_few(year, study.breaks.since or earliest, pipes.log.until)
    if not (pipes.log.year > year).any():
        cause = f"no main has a recorded break after {year}"
        raise InputError(Fault(cause, "Use an earlier year.", key=HINDSIGHT_SINCE))
    return pipes


def _refuse_too_few(year: int, since: int, until: int) -> None:
    first, last = since + YEARS_BEFORE, until + 1 - YEARS_AFTER
    if not first <= year <= last:
        cause = (
            f"the break records run from {since} to {until}, and hindsight needs {YEARS_BEFORE} "
            f"years of them before {year} and {YEARS_AFTER} from it on"
        )
        remedy = f"Use --since {first} to {last}." if first <= last else "Give a longer log."
        raise InputError(Fault(cause, remedy, key=HINDSIGHT_SINCE))


def warn_of_today(study: RenewalSettings, context: Context) -> None:
    year = study.horizon.start
    if study._left_out_for_hindsight:
        keys = some(study._left_out_for_hindsight, 20)
        context.warn(f"Hindsight leaves out {keys}, which may tell of {year} or later.")
    works = study.interventions.by_name().items()
    todays = {
        "network": study.network,
        "consequence.column": study.consequence.column,
        "controls.exclude": study.controls.exclude,
        "breakage": study.breakage.name != "fitted",
        **{f"interventions.{name}.where": each.where for name, each in works},
    }
    if used := [key for key, value in todays.items() if value]:
        context.warn(
            f"Hindsight takes {some(used, 20)} as given today. Whatever in that tells of {year} or "
            "later, such as a lining or a condition score, flatters the plan."
        )


def later_breaks(today: Pipes, model: RenewalModel) -> LaterBreaks:
    log, (mains, main) = today.log, mains_of(model.pipes)
    assert log is not None and mains.log is not None
    _refuse_too_few(model.calendar.start, mains.log.since, log.until)
    start, last = model.calendar.start, min(log.until, model.calendar[-1])
    later = (start <= log.year) & (log.year <= last)
    # By line, since the names of rows that share an ID depend on which of them are read.
    place = {line: number for number, line in enumerate(mains.table.lines)}
    of_main = np.array([place.get(today.table.lines[row], -1) for row in log.pipe[later]], np.intp)
    # A split main's breaks go to its parts in turn.
    order = np.argsort(of_main, kind="stable")
    turn = np.empty_like(order)
    turn[order] = np.arange(len(order))
    pipe = np.searchsorted(main, of_main) + turn % np.bincount(main)[of_main]
    judged = (of_main >= 0) & ~model.choices.excluded[pipe]
    return LaterBreaks(pipe[judged], log.year[later][judged] - start, last, int((~judged).sum()))
