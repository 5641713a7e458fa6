"""Splits the mains that cost more to renew than a year's budget."""

import numpy as np

from pipeplan import Context, Floats, InputError, Pipes, Register
from pipeplan.wording import count
from pipeplan_renewal.inputs.controls import excluded_by
from pipeplan_renewal.inputs.interventions import interventions_of
from pipeplan_renewal.inputs.prices import prices_of
from pipeplan_renewal.inputs.split_register import in_parts
from pipeplan_renewal.inputs.targets import spending_of
from pipeplan_renewal.model.parts import Parts
from pipeplan_renewal.settings.renewal import RenewalSettings

MOST_PARTS, MOST_ADDED = 100, 20_000  # of one main; and to the register


def with_dear_mains_split(study: RenewalSettings, register: Register, context: Context) -> Register:
    pipes, fee = register.pipes, study.costs.per_project
    budget = spending_of(study).budget
    if context.faults or np.isinf(budget).any() or budget.max() <= fee:
        return register
    price = _renewal_prices(study, pipes, context)
    dear = np.isfinite(price) & (price + fee > budget.max() * (1 + 1e-12))
    # A part that took a whole year's money would leave none for any other work.
    room = (np.median(budget[budget > fee]) - fee) / 2
    needed = np.where(dear, np.ceil(price / room), 1)
    too_many = pipes.ids[needed > MOST_PARTS]
    problem = f"that would need over {MOST_PARTS} parts"
    context.note(pipes.table.file, "main", problem, too_many, "not split")
    counts = np.where(needed > MOST_PARTS, 1, needed).astype(np.intp)
    if (added := int(counts.sum()) - len(pipes)) > MOST_ADDED:
        context.warn(
            f"projects.split_dear_mains would add {count(added, 'pipe')}, and the most is "
            f"{MOST_ADDED:,}, so no main is split. Check money.budget."
        )
    if not 0 < added <= MOST_ADDED:
        return register
    split = np.flatnonzero(counts > 1)
    named = (f"{pipes.ids[main]} in {counts[main]}" for main in split[np.argsort(-price[split])])
    action = "split into equal parts, which may be done in different years"
    context.note(pipes.table.file, "main", "dearer to renew than a year's budget", named, action)
    return in_parts(register, Parts(pipes, counts))


def _renewal_prices(study: RenewalSettings, pipes: Pipes, context: Context) -> Floats:
    """By main: that of its cheapest renewal; infinite where it can have none."""
    # What there is to say of the prices is said when the model is made.
    quiet = Context(context.folder, context.registry)
    quiet.inputs, quiet.sealed = context.inputs, context.sealed
    price = np.full(len(pipes), np.inf)
    interventions = interventions_of(study.interventions, study.rules, pipes, quiet)
    try:
        _, capital, _ = prices_of(study.costs, pipes, interventions, quiet)
    except InputError:
        return price
    ours = ~excluded_by(study.controls, pipes, quiet)
    for each, its in zip(interventions, capital.T, strict=True):
        if each.renews and not quiet.faults:
            can = ours & each.suits & (pipes.age <= each.oldest)
            price = np.fmin(price, np.where(can, its * study.scenario.works_factor, np.inf))
    return price
