"""Rolls a study forward: each step, in order."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from pipeplan import (
    Context,
    Fault,
    File,
    InputError,
    NextStudy,
    Register,
    Result,
    TableFile,
    read_register,
)
from pipeplan_renewal.features.update.carried_keys import (
    carry_controls,
    move_horizon,
    warn_of_money_left,
)
from pipeplan_renewal.features.update.carried_tables import (
    Row,
    announced_rows,
    as_csv,
    done_rows,
    retired_rows,
)
from pipeplan_renewal.features.update.recorded_breaks import (
    against_forecast,
    extend_records,
    newer_log,
)
from pipeplan_renewal.features.update.review import Outcome, Review, view_of
from pipeplan_renewal.features.update.works_done import Changes, Recogniser, with_parts
from pipeplan_renewal.inputs.lists.past_works import past_works_of
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.model.parts import mains_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.settings.renewal import RenewalSettings

_STEADY_YEARS = 3
_WORTH_MOVING = 0.1  # of the mean cost of a work


class Updater:
    def __init__(self, study: OpenStudy) -> None:
        self._old = study

    def update(self, result: Result, study: NextStudy) -> Result:
        return _roll_forward(self._old.settings, self._old.model, result, study, self._old.context)


def _roll_forward(
    old: RenewalSettings, model: RenewalModel, result: Result, study: NextStudy, reader: Context
) -> Result:
    """`reader` has the run's own files."""
    start, context = _first_year(old, result, study), study.context
    works = sorted(result.rows("works"), key=lambda work: work["year"])
    planned = {work["pipe"]: work for work in reversed(works)}
    by_main = planned | {work["main"]: work for work in reversed(works) if work.get("main")}
    mains, main = mains_of(model.pipes)
    pairs = zip(model.pipes.ids.tolist(), mains.ids[main].tolist(), strict=True)
    parts = {part: its for part, its in pairs if part != its}
    counted = np.isin(np.arange(len(mains)), main[~model.choices.excluded])
    before, after, new_model = _registers(old, study, reader)
    earlier = past_works_of(old, reader)
    latest = {work.pipe: work for work in earlier}
    recogniser = Recogniser(old, before, after, new_model, by_main, latest, parts, start, context)
    changes = recogniser.changes(study.newer.get("done"))
    if late := [name for name, work in changes.works.items() if work.year > start]:
        action = "counted as done; --start names a later first year"
        context.note(after.pipes.table.file, "work", f"dated after {start}", late, action)
    if after.network:
        unmodelled = set(after.pipes.ids[after.link < 0].tolist())
        lacking = (n for each in changes.renamed.values() for n in each if n in unmodelled)
        action = "pressure is still judged with the old main; give --network"
        context.note(after.pipes.table.file, "new ID", "that the model lacks", lacking, action)
    by_pipe = with_parts(changes, model.pipes, works, start, context)

    move_horizon(old, study, start)
    dropped = carry_controls(old, study, by_pipe, model, after.pipes, start, reader)
    log = newer_log(old, study, reader)
    if log and mains.log and "breaks" in study.newer:
        extend_records(old, mains.log, log, study)
    if retired := retired_rows(old, mains, changes, start - 1, reader):
        said = "pipes out of service, whose breaks still teach the forecast"
        study.put_file(("retired",), "retired.csv", as_csv(retired), said)
    if done := done_rows(old, earlier, changes, by_main, before, after, parts):
        said = "works done, and what they changed that the register does not show"
        study.put_file(("done",), "done.csv", as_csv(done), said)
    else:
        study.drop_file("done")
        study.set(("done",), None)
    announced = announced_rows(old, works, by_pipe, start)
    unless_saving = _keep_steady(old, study, announced, works)

    outcomes = tuple(_outcomes(model, planned, by_pipe, start))
    review = Review(
        title=f"{result.title or f'Run {result.run}'}: on to {start}",
        start=start,
        done=_pipes(outcomes, "done"),
        slipped=_pipes(outcomes, "slipped"),
        unplanned=_pipes(outcomes, "unplanned"),
        removed=_pipes(outcomes, "removed"),
        added=tuple(changes.added),
        outcomes=outcomes,
        planned_spend=sum(work["capital_cost"] for work in works if work["year"] < start),
        spend=sum(each.cost or 0 for each in outcomes),
        breaks=tuple(against_forecast(log, result, counted, start) if log else ()),
        dropped_controls=tuple(dropped),
        announced=len(announced),
        unless_saving=unless_saving,
    )
    warn_of_money_left(model, review.spend, start, context)
    return review.model_copy(update={"view": view_of(review, model.currency)})


def _first_year(old: RenewalSettings, result: Result, study: NextStudy) -> int:
    horizon, warn = old.horizon, study.context.warn
    start = horizon.start + 1 if study.start is None else study.start
    if not horizon.start < start <= horizon.end + 1:
        cause = f"the new study cannot start in {start}"
        raise InputError(Fault(cause, f"Give {horizon.start + 1} to {horizon.end + 1}."))
    if result.status in ("infeasible", "cancelled"):
        fault = "was cancelled" if result.status == "cancelled" else "breaks limits"
        warn(f"Run {result.run} {fault}. Its works are announced all the same.")
    if not {"pipes", "done"} & study.newer.keys():
        warn("With no newer register and no list of works done, all that was due has slipped.")
    return start


def _registers(
    old: RenewalSettings, study: NextStudy, reader: Context
) -> tuple[Register, Register, File | None]:
    """The run's and the newer one, as their files have them; and the newer one's model."""
    year = old.horizon.end + 1  # so that no year of laying is cut back to the plan's start

    def read(source: TableFile, model: File | None, files: Context) -> Register:
        quiet = Context(registry=files.registry)  # its notes are for the new study's run to give
        quiet.sealed, quiet.inputs = True, files.inputs
        register = read_register(source, quiet, model=model, year=year)
        quiet.stop_on_faults()
        return register

    before = read(old.pipes, old.network, reader)
    if not {"pipes", "network"} & study.newer.keys():
        return before, before, old.network
    model = File.model_validate(given) if (given := study.get("network")) else None
    source = old.pipes.model_copy(update={"file": study.file_at("pipes")})
    after, known = read(source, model, study.context), before.out_of_use()
    # A renewed main's old row often stays, under a status that the study has not met before.
    leave_out = dict(source.leave_out)
    for header, states in after.out_of_use().items():
        if fresh := [state for state in states if state not in known.get(header, ())]:
            listed = leave_out.get(header, [])
            leave_out[header] = [*([listed] if isinstance(listed, str) else listed), *fresh]
            study.set(("pipes", "leave_out", header), leave_out[header])
            study.context.warn(
                f"{source.file}: mains whose {header} is {' or '.join(fresh)} are taken as out of "
                "use, and `leave_out` now says so."
            )
    if leave_out != source.leave_out:
        after = read(source.model_copy(update={"leave_out": leave_out}), model, study.context)
    return before, after, model


def _keep_steady(
    old: RenewalSettings, study: NextStudy, announced: list[Row], works: list[Row]
) -> float | None:
    """Gives the saving for which a work may move."""
    if not announced:
        study.drop_file("steady", "works")
        study.set(("steady",), None)
        return None
    said = "the last plan's remaining works"
    study.put_file(("steady", "works"), "announced.csv", as_csv(announced), said)
    if old.steady:
        return old.steady.unless_saving
    saving = float(f"{_WORTH_MOVING * fmean(work['capital_cost'] for work in works):.2g}")
    saving = min(saving, 1e9)
    study.set(("steady", "years"), _STEADY_YEARS, "keep those of so many years")
    said = "unless moving one saves more than this; a tenth of the mean cost of a work"
    study.set(("steady", "unless_saving"), round(saving) if saving >= 10 else saving, said)
    return saving


def _outcomes(
    model: RenewalModel, planned: dict[str, Row], changes: Changes, start: int
) -> Iterator[Outcome]:
    names, removed = [each.name for each in model.interventions], set(changes.removed)
    for pipe, name in enumerate(model.pipes.ids.tolist()):
        plan, work = planned.get(name, {}), changes.works.get(name)
        if not (work or name in removed or plan.get("year", start) < start):
            continue
        cost = work.cost if work else None
        if work and cost is None:
            if plan.get("action") == work.action:
                cost = plan["capital_cost"]
            elif work.action in names:
                cost = float(model.costs.capital[pipe, names.index(work.action)]) or None
        undone = "removed" if name in removed else "slipped"
        yield Outcome(
            pipe=name,
            outcome=("done" if plan else "unplanned") if work else undone,
            action=work.action if work else plan.get("action"),
            planned_year=plan.get("year"),
            year=work.year if work else None,
            length_m=float(model.pipes.length_m[pipe]),
            planned_cost=plan.get("capital_cost"),
            cost=cost,
            cost_is_estimate=bool(work and work.cost is None and cost),
            seen_in=work.seen_in if work else None,
            new_ids=", ".join(changes.renamed.get(name, ())) or None,
        )


def _pipes(outcomes: tuple[Outcome, ...], outcome: str) -> tuple[str, ...]:
    return tuple(each.pipe for each in outcomes if each.outcome == outcome)
