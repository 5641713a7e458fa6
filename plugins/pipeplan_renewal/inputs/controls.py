"""Which works each pipe may have: what suits it, and what the planner has settled."""

import numpy as np

from pipeplan import Bools, Context, Fault, Pipes
from pipeplan._kit.names import name_key
from pipeplan.wording import count, some, suggest
from pipeplan_renewal.inputs.lists.committed_table import commit_listed
from pipeplan_renewal.inputs.lists.pipe_names import PipeNames
from pipeplan_renewal.inputs.lists.rows import by_pipe_and_year, read_list
from pipeplan_renewal.model.choices import Choices, Succession
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.settings.controls import BARRED_COLUMNS, COMMITTED_COLUMNS, Controls
from pipeplan_renewal.settings.renewal import RenewalSettings


def choices_of(
    study: RenewalSettings,
    pipes: Pipes,
    interventions: list[Intervention],
    succession: Succession,
    context: Context,
) -> Choices:
    years, controls, must = np.array(study.horizon.years), study.controls, study.limits.must_renew
    names = PipeNames(pipes)
    excluded = excluded_by(controls, pipes, context)
    forced = np.full(len(pipes), must is True) & ~excluded
    if isinstance(must, list):
        for name in _known(must, names, "limits.must_renew", context):
            forced[names.pipe(name)] = True
    may_dig = ~excluded[:, None] & ~_barred(controls, pipes, names, years, context)
    # Pipes × interventions × years.
    works = np.stack([may_dig & each.suits[:, None] for each in interventions], 1)
    for number, each in enumerate(interventions):
        if np.isfinite(each.oldest):
            works[:, number] &= pipes.age[:, None] + np.arange(len(years)) <= each.oldest
    committed, actions = np.zeros(len(pipes), bool), [each.name for each in interventions]
    for name in _known(list(controls.committed), names, "controls.committed", context):
        work, pipe = controls.committed[name], names.pipe(name)
        action = work.action or actions[0]
        if action not in actions:
            action = next((each for each in actions if name_key(each) == name_key(action)), action)
        works[pipe] &= np.outer([each == action for each in actions], years == work.year)
        committed[pipe], forced[pipe] = True, works[pipe].any(axis=(1, 2))
        if not forced[pipe].all():
            cause = f"{name} cannot have '{action}' in {work.year}"
            remedy = "Check the horizon, the intervention's limits, and what bars or excludes it."
            if action not in actions:
                remedy = suggest(action, actions)
            context.faults.append(Fault(cause, remedy, key=f"controls.committed.{name}"))
    if controls.committed_table:
        with context.collecting():
            table = read_list(controls.committed_table, COMMITTED_COLUMNS, context)
            listed = commit_listed(table, names, actions, years, works, committed, context)
            committed, forced = committed | listed, forced | listed
    options = np.hstack([~forced[:, None], works.reshape(len(pipes), -1)])
    if len(stuck := pipes.ids[~options.any(axis=1)]):
        cause = (
            f"no works are open to {count(len(stuck), 'pipe')} that must be renewed ({some(stuck)})"
        )
        remedy = "Widen applies_to or max_pipe_age, or lift what bars them."
        context.faults.append(Fault(cause, remedy, key="limits.must_renew"))
    later = np.zeros(options.shape, bool)
    if (can_follow := np.asarray(succession.follows.any(axis=1))).any():
        later[:, 1:] = (may_dig[:, None] & can_follow[:, :, None]).reshape(len(pipes), -1)
    return Choices(options, later, succession, committed, excluded)


def _known(listed: list[str], names: PipeNames, key: str, context: Context) -> list[str]:
    if unknown := [name for name in listed if not names.pipe(name)]:
        cause = f"the register has no pipe {some(unknown)}"
        context.faults.append(Fault(cause, "Correct the IDs.", key=key))
    return [name for name in listed if names.pipe(name)]


def _barred(
    controls: Controls, pipes: Pipes, names: PipeNames, years: np.ndarray, context: Context
) -> Bools:
    """Pipes × years."""
    barred: Bools = years <= pipes.table._spans_ahead("no_dig_until", int(years[0]))[1][:, None]
    _known([n for n in controls.barred if not names.group(n)], names, "controls.barred", context)
    for name, when in controls.barred.items():
        rows = names.pipe(name) or names.group(name)
        barred[rows] |= np.isin(years, when) if isinstance(when, list) else when
    if controls.barred_table:
        with context.collecting():
            table = read_list(controls.barred_table, BARRED_COLUMNS, context)
            barred |= by_pipe_and_year(table, np.ones(len(table)), names, years, context) > 0
    return barred


def excluded_by(controls: Controls, pipes: Pipes, context: Context) -> Bools:
    """The pipes that are left out of the plan and of its totals."""
    out, table = np.zeros(len(pipes), bool), pipes.table
    for header, values in controls.exclude.items():
        with context.collecting():
            listed = [values] if isinstance(values, str) else values
            cells = table.ids(table.use(header, "controls.exclude"))
            wanted = set(map(name_key, listed))
            these = np.array([name_key(cell) in wanted for cell in cells], bool)
            problem = f"whose {header} is {' or '.join(listed)}"
            action = "given no works, and left out of costs and breaks"
            context.note(table.file, "pipe", problem, pipes.ids[these], action)
            if not these.any():
                context.warn(f"controls.exclude finds no pipe {problem}.")
            out |= these
    return out
