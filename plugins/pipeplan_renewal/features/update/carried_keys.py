"""The study's keys as they must be a year on: the horizon, and what the planner has settled."""

import numpy as np

from pipeplan import Context, NextStudy, Pipes, TableFile
from pipeplan._kit.names import name_key
from pipeplan.wording import briefly, some
from pipeplan_renewal.features.update.works_done import Changes
from pipeplan_renewal.figures.money import NOTICEABLE
from pipeplan_renewal.inputs.lists.pipe_names import PipeNames
from pipeplan_renewal.model.parts import mains_of, parts_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.spending import NO_LIMIT
from pipeplan_renewal.settings.controls import COMMITTED_COLUMNS
from pipeplan_renewal.settings.renewal import RenewalSettings


def move_horizon(old: RenewalSettings, study: NextStudy, start: int) -> None:
    study.set(("horizon", "start"), start)
    study.set(("horizon", "end"), old.horizon.end + start - old.horizon.start)
    lives, money = old.service_life, old.money
    as_of_the_start = {
        "prices and the budget": money.construction_inflation,
        "the price of energy": money.energy_inflation,
        "the value of water": money.water_inflation,
        "the model's demands": old.limits.demand_growth and "network" not in study.newer,
        "the model's roughness": old.network and old.roughness and "network" not in study.newer,
        "the spend of the year before": money.spent_last_year is not None,
        "the inspected years left": lives and lives.years_left_column,
    }
    if stale := [what for what, moves in as_of_the_start.items() if moves]:
        study.context.warn(
            f"These are copied as they were for {old.horizon.start}, and now stand for {start}: "
            f"{some(stale, len(stale))}. Bring them up to date."
        )


def warn_of_money_left(model: RenewalModel, spend: float, start: int, context: Context) -> None:
    """`spend` may be an estimate, so it is for the planner to put in the new study."""
    spending, years = model.spending, start - model.calendar.start
    left = spending.budget[:years].sum() - spend
    if spending.carries_over and NOTICEABLE <= abs(left) < NO_LIMIT:
        state, remedy = ("unspent", "Add it to") if left > 0 else ("overspent", "Take it from")
        context.warn(
            f"About {briefly(abs(left))} {model.currency} is {state} before {start}, and "
            f"money.carry_over does not reach back to it. {remedy} the budget of {start}."
        )
    if spending.most_change is not None and spending.spent_last_year is None:
        context.warn(
            f"Set money.spent_last_year to the spend of {start - 1}, or money.most_change will "
            f"leave {start} free."
        )


def carry_controls(
    old: RenewalSettings,
    study: NextStudy,
    changes: Changes,
    model: RenewalModel,
    pipes: Pipes,
    start: int,
    reader: Context,
) -> list[str]:
    """Gives the commitments and bars that it drops.

    `model` and `reader` are the run's, and `pipes` the new register's.
    """
    over, dropped = {*changes.works, *changes.removed}, list[str]()

    def rename(key: str, name: str, value: object) -> None:
        if value is None or name in changes.renamed:
            study.set(("controls", key, name), None)
        for now in changes.renamed.get(name, (name,)) if value is not None else ():
            study.set(("controls", key, now), value)

    missed = []
    for name, work in old.controls.committed.items():
        stands = name not in over and work.year >= start
        rename("committed", name, study.get("controls", "committed", name) if stands else None)
        if not stands:
            dropped.append(f"{name} committed for {work.year}")
            missed += [] if name in over else [name]
    action = f"announced for {start}, but no longer committed"
    study.context.note("controls.committed", "pipe", "not done in their year", missed, action)

    groups = {name_key(group) for group in pipes.table.ids("group")}
    was = set(changes.renamed) | set(pipes.ids.tolist())
    if parts := parts_of(model.pipes):
        was |= set(model.pipes.ids[parts.share < 1].tolist()) - over

    def is_made_up(name: str) -> bool:
        """It may be a project of mains that touch, which no register names."""
        return old.projects.join_touching and name not in over

    for name, when in old.controls.barred.items():
        left = [year for year in when if year >= start] if isinstance(when, list) else when
        stands = bool(left) and (name in was or name_key(name) in groups or is_made_up(name))
        rename("barred", name, left if stands else None)
        if not stands:
            dropped.append(f"{name} barred")

    if source := old.controls.committed_table:
        dropped += _leave_out_done(source, study, over, model.pipes, reader)
    must = old.limits.must_renew
    if must is True and changes.works:
        mains, main = mains_of(model.pipes)
        must = mains.ids[np.unique(main[~model.choices.excluded])].tolist()
    if isinstance(must, list):
        left_over = [
            n for name in must if name not in over for n in changes.renamed.get(name, [name])
        ]
        study.set(("limits", "must_renew"), left_over)
    return dropped


def _leave_out_done(
    source: TableFile, study: NextStudy, over: set[str], pipes: Pipes, reader: Context
) -> list[str]:
    """Works done ahead of their year must not be done again. The user's table stays as it is."""
    table = reader.read_table(source, (), COMMITTED_COLUMNS)
    unfinished = {
        name_key(group)
        for group, name in zip(pipes.table.ids("group"), pipes.ids.tolist(), strict=True)
        if name not in over
    }
    finished = {name_key(group) for group in pipes.table.ids("group")} - unfinished - {""}
    known, dropped = PipeNames(pipes), []

    def is_done(name: str) -> bool:
        meant = name if known.pipe(name) or known.group(name) else known.retyped(name)
        return name in over or meant in over or name_key(name) in finished

    for column in ("pipe", "group"):
        names = list(filter(is_done, dict.fromkeys(table.ids(column))))
        if names:
            header = table.header_of(column)
            already = source.leave_out.get(header, [])
            names += [already] if isinstance(already, str) else already
            study.set(("controls", "committed_table", "leave_out", header), names)
            dropped += [f"{name} committed" for name in names if name not in already]
    return dropped
