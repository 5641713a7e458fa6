"""Which options each pipe may take: what suits it, and what the planner has settled."""

from typing import TYPE_CHECKING

import numpy as np

from pipeplan import Bools, Context, Fault, Pipes
from pipeplan.wording import count, some
from pipeplan_renewal.measures import Measure

if TYPE_CHECKING:
    from pipeplan_renewal.study import RenewalStudy


def excluded(study: "RenewalStudy", pipes: Pipes, context: Context) -> Bools:
    """The pipes that are left out of the plan and of its totals."""
    out, table = np.zeros(len(pipes), bool), pipes.table
    for header, values in study.controls.exclude.items():
        with context.collecting():
            listed = [values] if isinstance(values, str) else values
            cells = [cell.casefold() for cell in table.ids(table.use(header, "controls.exclude"))]
            these = np.isin(cells, [value.casefold() for value in listed])
            problem = f"whose {header} is {' or '.join(listed)}"
            action = "given no works, and left out of costs and breaks"
            context.note(table.file, "pipe", problem, pipes.ids[these], action)
            if not these.any():
                context.warn(f"controls.exclude finds no pipe {problem}.")
            out |= these
    return out


def allowed(
    study: "RenewalStudy", pipes: Pipes, measures: list[Measure], out: Bools, context: Context
) -> Bools:
    """Pipes × options."""
    years, controls, must = np.array(study.horizon.years), study.controls, study.limits.must_renew
    place = {name: index for index, name in enumerate(pipes.ids.tolist())}

    def known(names: list[str], key: str) -> list[str]:
        if unknown := [name for name in names if name not in place]:
            cause = f"the register has no pipe {some(unknown)}"
            context.faults.append(Fault(cause, "Correct the IDs.", key=key))
        return [name for name in names if name in place]

    forced = np.full(len(pipes), must is True) & ~out
    if isinstance(must, list):
        forced[[place[name] for name in known(must, "limits.must_renew")]] = True
    may_dig = ~out[:, None] & ~(years <= pipes.table.years("no_dig_until")[:, None])
    groups = np.char.lower(np.array(pipes.table.ids("group"), str))
    streets = [
        name for name in controls.barred if name not in place and name and name.lower() in groups
    ]
    for name in streets + known(
        [name for name in controls.barred if name not in streets], "controls.barred"
    ):
        barred = controls.barred[name]
        may_dig[place[name] if name in place else groups == name.lower()] &= (
            ~np.isin(years, barred) if isinstance(barred, list) else not barred
        )
    ages = pipes.age[:, None] + np.arange(len(years))
    works = np.stack([may_dig & m.suits[:, None] & (ages <= m.oldest) for m in measures], axis=1)
    for name in known(list(controls.committed), "controls.committed"):
        work, pipe = controls.committed[name], place[name]
        action = work.action or measures[0].action
        works[pipe] &= np.array([m.action == action for m in measures])[:, None] & (
            years == work.year
        )
        forced[pipe] = works[pipe].any()
        if not forced[pipe]:
            cause = f"{name} cannot have '{action}' in {work.year}"
            remedy = "Check the horizon, the intervention's limits, and what bars or excludes it."
            context.faults.append(Fault(cause, remedy, key=f"controls.committed.{name}"))
    options = np.hstack([~forced[:, None], works.reshape(len(pipes), -1)])
    if len(stuck := pipes.ids[~options.any(axis=1)]):
        cause = (
            f"no works are open to {count(len(stuck), 'pipe')} that must be renewed ({some(stuck)})"
        )
        remedy = "Widen applies_to or max_pipe_age, or lift what bars them."
        context.faults.append(Fault(cause, remedy, key="limits.must_renew"))
    return options
