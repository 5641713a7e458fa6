"""The studies in which an optimizer competes with a given plan, on that plan's own terms."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.model.limits import CARRY_OVER, EVEN_SPENDING, Limit
from pipeplan_renewal.model.paths import Paths, split
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.spending import Spending
from pipeplan_renewal.planning.problem import PlanningProblem
from pipeplan_renewal.pressure.checks import Pressure

_ROUNDING = 1e-9  # of a limit, so that a plan that is exactly at it keeps it


class StartedProblem(PlanningProblem):
    """Its search begins with a given plan, and so ends with none that is worse."""

    def __init__(self, model: RenewalModel, pressure: Pressure | None, start: Paths) -> None:
        super().__init__(model, pressure)
        self.start = self.with_projects(start)

    def starting_paths(self) -> Iterator[Ints]:
        yield self.start
        yield from super().starting_paths()


def on_its_terms(model: RenewalModel, plan: Paths, covered: int, eased: int) -> RenewalModel:
    """The budget of the first `covered` years is the plan's spend.

    In the first `eased` years, a limit that the plan misses is where the plan has it; but a rule
    of even spending that it misses is lifted, as it would leave no room under that budget. The
    plan's works are allowed, even where the study bars them.
    """
    first, later = model.choices.first.copy(), model.choices.later
    first[np.arange(len(first)), plan.first] = True
    later = later | _later_works(plan, later)
    model = _with_choices(model, first, later, np.zeros(len(first), bool))
    return _with_limits_of(plan, model, covered, eased)


def _with_limits_of(plan: Paths, model: RenewalModel, covered: int, eased: int) -> RenewalModel:
    outlook, years = model.outlook(plan), np.arange(model.years)

    def room(limit: Limit) -> Floats:
        missed = limit.excess(outlook) * (years < eased)
        return np.where(missed > 0, missed + _ROUNDING * np.fmax(np.abs(limit.limit), missed), 0)

    def eased_to_it(limit: Limit) -> Limit:
        return replace(limit, asked=limit.asked + limit.sign * room(limit))

    cap, *rules = model.limits[: len(model.limits) - len(model.targets)]
    lifted = {each.key for each in rules if each.key in EVEN_SPENDING and room(each).any()}
    rules = [each for each in rules if each.key not in lifted]
    if model.spending.carries_over:  # beside the yearly cap below, which takes the budget's key
        rules.append(replace(cap, key=CARRY_OVER))
    spend = model.by_year("spend", outlook) * (1 + _ROUNDING)
    budget = np.where(years < covered, spend, model.spending.most_in_a_year + room(cap)[0])
    spending = Spending(budget, also=tuple(map(eased_to_it, rules)))
    targets = tuple(map(eased_to_it, model.targets))
    return replace(model, spending=spending, targets=targets, announced=None)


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


def _with_choices(model: RenewalModel, first: Bools, later: Bools, apart: Bools) -> RenewalModel:
    choices = replace(model.choices, first=first, later=later)
    return replace(model, choices=choices, projects=model.projects.remade(first, apart))
