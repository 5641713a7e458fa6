"""Which pipes are dug together, and under what rules."""

from dataclasses import replace

import numpy as np

from pipeplan import Context, Fault, Register
from pipeplan.wording import some
from pipeplan_renewal.inputs.short_streets import with_short_streets_joined
from pipeplan_renewal.model.choices import Choices
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.parts import project_groups
from pipeplan_renewal.model.projects import Projects
from pipeplan_renewal.settings.renewal import RenewalSettings

_ANY_LENGTH_M = 0.001


def projects_of(
    study: RenewalSettings,
    register: Register,
    interventions: list[Intervention],
    choices: Choices,
    context: Context,
) -> Projects:
    keys, names = study.projects, [each.name for each in interventions]
    methods = np.array([list(dict.fromkeys(names)).index(name) for name in names], np.intp)
    least_m = np.inf if keys.whole else keys.min_length_m
    if study.costs.per_project and has_floor(study):
        least_m = max(least_m, _ANY_LENGTH_M)  # or a set-up with no works would count as spend

    def made_of(groups: list[str]) -> Projects:
        return Projects(
            groups,
            register.pipes.length_m * ~choices.excluded,
            study.costs.per_project,
            choices.first,
            len(study.horizon.years),
            study.rules.binding_years,
            least_m,
            methods if keys.one_method else None,
        )

    projects = made_of(project_groups(register.pipes))
    _refuse_torn(projects, context)
    if keys.join_short and keys.min_length_m:
        return made_of(with_short_streets_joined(study, register, projects, choices, context))
    if keys.join_short:
        context.warn("projects.join_short changes nothing without projects.min_length_m.")
    if (keys.whole or keys.min_length_m) and not projects.shared.any():
        context.warn(
            "No two pipes share a group, so [projects] changes nothing. Map the register's `group` "
            "to its streets, or set projects.join_touching."
        )
    return projects


def has_floor(study: RenewalSettings) -> bool:
    """Whether a rule may call for more spend than the works themselves do."""
    return bool(study.money.spend_at_least) or study.money.most_change is not None


def dug_once(choices: Choices, projects: Projects) -> Choices:
    """A pipe in a group has no second work while groups bind."""
    grouped = np.array([bool(group) for group in projects.group])
    binds = np.arange(choices.later.shape[1] - 1) % choices.years < projects.binding_years
    if not (grouped.any() and choices.later.any()):
        return choices
    return replace(choices, later=choices.later & ~np.outer(grouped, np.append(False, binds)))


def _refuse_torn(projects: Projects, context: Context) -> None:
    torn = projects.forced & projects.shared & ~projects.open.any(axis=1)
    if torn.any():
        names = some(projects.group[pipe] for pipe in projects.first_pipe[torn])
        cause = f"works required in {names} share no year"
        remedy = "A project is dug once: commit its pipes to one year, or split the group."
        if projects.one_method:
            cause += " and method"
            remedy = (
                "A project is dug once, by one method: commit its pipes to one year and one "
                "action, split the group, or remove projects.one_method."
            )
        context.faults.append(Fault(cause, remedy, key="controls"))
