"""The studies in which an optimizer competes with a given plan, on that plan's own terms."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipeplan import Bools, Ints
from pipeplan_renewal.model.paths import Paths, split
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.planning.problem import PlanningProblem
from pipeplan_renewal.pressure.checks import Pressure

_ROUNDING = 1e-9  # of a limit, so that a plan that is exactly at it keeps it


class StartedProblem(PlanningProblem):
    """Its search begins with a given plan, and so ends with none that is worse."""

    def __init__(self, model: RenewalModel, pressure: Pressure | None, start: Paths) -> None:
        super().__init__(model, pressure)
        self.start = self.table.with_projects(start)

    def starting_paths(self) -> Iterator[Ints]:
        yield self.start
        yield from super().starting_paths()


def on_its_terms(model: RenewalModel, plan: Paths, covered: int, eased: int) -> RenewalModel:
    """The budget of the first `covered` years is the plan's spend.

    In the first `eased` years, a limit that the plan misses is where the plan has it. The plan's
    works are allowed, even where the study bars them.
    """
    first, later = model.choices.first.copy(), model.choices.later
    first[np.arange(len(first)), plan.first] = True
    if later is not None:
        later = later | _later_works(plan, later)
    model = _with_choices(model, first, later, np.zeros(len(first), bool))
    return _with_limits_of(plan, model, covered, eased)


def _with_limits_of(plan: Paths, model: RenewalModel, covered: int, eased: int) -> RenewalModel:
    outlook, years, targets = model.outlook(plan), np.arange(model.years), []
    for target in model.targets:
        missed = target.excess(outlook) * (years < eased)
        room = missed + (missed > 0) * _ROUNDING * np.fmax(np.abs(target.limit), missed)
        targets.append(replace(target, asked=target.asked + target.sign * room))
    spend = model.by_year("spend", outlook) * (1 + _ROUNDING)
    targets[0] = replace(targets[0], asked=np.where(years < covered, spend, targets[0].asked))
    return replace(model, targets=tuple(targets), announced=None)


def continuing(model: RenewalModel, programme: Paths, covered: int) -> RenewalModel:
    """The programme's works are the only ones of its years. The study's limits hold after."""
    first, later, projects = model.choices.first, model.choices.later, model.projects
    options = np.arange(first.shape[1])
    # No search can hold to a street that is dug twice, so its pipes go apart, and wait as it would.
    apart = np.isin(projects.of, projects.dug_twice(programme))
    since = np.where(apart, max(covered, projects.binding_years), covered)
    after = (options == 0) | (split(options, model.years)[1] >= since[:, None])
    given = programme.first[:, None]
    first = np.where(given > 0, options == given, first & after)
    first[:, 0] |= ~first.any(axis=1)  # the programme has left a required work undone
    if later is not None:
        later = (later & after) | _later_works(programme, later)
    model = _with_choices(model, first, later, apart)
    return _with_limits_of(programme, model, covered, covered)


def starting_as(programme: Paths, plan: Paths, covered: int) -> Paths:
    """The plan, but with the programme's path for any pipe whose early works differ.

    A search can be told which later works a pipe may have, but not that it must have them.
    """
    differ = (plan.in_force() != programme.in_force())[:, :covered].any(axis=1)
    width = max(plan.options.shape[1], programme.options.shape[1])
    given, found = (
        np.pad(each.options, ((0, 0), (0, width - each.options.shape[1])))
        for each in (programme, plan)
    )
    return Paths(np.where(differ[:, None], given, found), plan.years)


def _later_works(plan: Paths, like: Bools) -> Bools:
    works = np.zeros_like(like)
    np.put_along_axis(works, plan.options[:, 1:], True, axis=1)
    works[:, 0] = False
    return works


def _with_choices(
    model: RenewalModel, first: Bools, later: Bools | None, apart: Bools
) -> RenewalModel:
    choices = replace(model.choices, first=first, later=later)
    return replace(model, choices=choices, projects=model.projects.remade(first, apart))
