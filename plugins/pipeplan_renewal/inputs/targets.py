"""The budget and the targets, year by year."""

import numpy as np

from pipeplan import Context, Fault
from pipeplan_renewal.model.indicators import Tally
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.targets import Target
from pipeplan_renewal.settings.renewal import RenewalSettings
from pipeplan_renewal.settings.values import each_year

# Violation is in metres of missing pressure. Missing a target by 1 % counts as 1 m, and
# overspending a year by 1 % as 10 m: money that is not there cannot be spent.
_TARGET_WEIGHT, _OVERSPEND_WEIGHT = 100.0, 1000.0


def check_years(study: RenewalSettings, context: Context) -> None:
    budget, target, horizon = study.money.budget, study.targets.max_breaks_per_year, study.horizon
    if isinstance(budget, dict) and min(budget) > horizon.start:
        cause = f"there is no budget for the years before {min(budget)}"
        context.faults.append(Fault(cause, f"Add one for {horizon.start}.", key="money.budget"))
    if isinstance(target, dict) and max(target) > horizon.end:
        context.warn(f"The target for {max(target)} is after the plan ends, and has no effect.")


def budget_of(study: RenewalSettings, spend: Tally) -> Target:
    most = each_year(study.money.budget, study.horizon.years)
    return Target("budget", spend, most, _OVERSPEND_WEIGHT / np.maximum(most, 1), 1e-12)


def break_target_of(study: RenewalSettings, breaks: Tally) -> Target:
    most = each_year(study.targets.max_breaks_per_year, study.horizon.years)
    return Target("breaks", breaks, most, _TARGET_WEIGHT / np.maximum(most, 1), 1e-10)


def note_dear_pipes(model: RenewalModel, context: Context) -> None:
    budget, any_affordable = model.budget.most, False
    allowed = model.choices.first[:, 1:].reshape(len(model.pipes), -1, model.years)
    for number, each in enumerate(model.interventions):
        price = model.costs.capital[:, number, None] + model.projects.fee
        affordable = (allowed[:, number] & (price <= budget)).any(axis=1)
        any_affordable |= bool(affordable.any())
        if not each.steps_up:
            dear = model.pipes.ids[allowed[:, number].any(axis=1) & ~affordable]
            problem = f"dearer to {each.name} than a year's budget"
            action = "no plan within the budget can do that; split them, or raise a year's budget"
            context.note(model.pipes.table.file, "pipe", problem, dear, action)
    if not any_affordable and allowed.any() and budget.max() > 0:
        context.warn(
            f"A budget of {budget.max():,.10g} a year pays for no works at all. Give it "
            f"in {model.currency}, not thousands or millions."
        )
