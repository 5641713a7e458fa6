"""Splits the mains that cost more to renew than a year's budget into equal parts."""

from dataclasses import dataclass, fields, replace
from itertools import pairwise
from math import dist

import numpy as np

from pipeplan import BreakLog, Context, File, Floats, InputError, Pipes, Register, Shape
from pipeplan.wording import count
from pipeplan_renewal.inputs.controls import excluded_by
from pipeplan_renewal.inputs.interventions import interventions_of
from pipeplan_renewal.inputs.prices import prices_of
from pipeplan_renewal.inputs.targets import spending_of
from pipeplan_renewal.model.parts import Parts, SplitPipes
from pipeplan_renewal.settings.renewal import RenewalSettings

MOST_PARTS, MOST_ADDED = 100, 20_000  # of one main; and to the register


@dataclass(frozen=True, kw_only=True)
class SplitRegister(Register):
    whole: Register
    parts: Parts

    def outline(self, model: File | None) -> tuple[list[Shape], str | None]:
        shapes, crs = self.whole.outline(model)
        counts = self.parts.counts.tolist()
        return [piece for pair in zip(shapes, counts, strict=True) for piece in _cut(*pair)], crs


def unsplit(register: Register) -> Register:
    return register.whole if isinstance(register, SplitRegister) else register


def _in_parts(register: Register, parts: Parts) -> SplitRegister:
    mains, main = register.pipes, parts.main
    ids, taken = mains.ids[main].tolist(), set(mains.ids.tolist())
    for pipe in np.flatnonzero(parts.share < 1):
        ids[pipe] += f" part {parts.number[pipe]} of {parts.counts[main[pipe]]}"
        while ids[pipe] in taken:
            ids[pipe] += "*"
    values = {each.name: getattr(mains, each.name) for each in fields(Pipes)}
    values |= {name: each[main] for name, each in values.items() if isinstance(each, np.ndarray)}
    values |= {
        "ids": np.array(ids, str),
        "length_m": mains.length_m[main] * parts.share,
        "table": mains.table.with_rows(main),
        "log": mains.log and _dealt(mains.log, parts),
    }
    own = {each.name: getattr(register, each.name) for each in fields(Register)}
    own |= {"filled": register.filled[main], "link": register.link[main]}
    own["_link_shares"] = register._shares.in_parts(main, parts.share)
    own["pipes"] = SplitPipes(**values, parts=parts)
    return SplitRegister(**own, whole=register, parts=parts)


def _dealt(log: BreakLog, parts: Parts) -> BreakLog:
    """A main's breaks go to its parts in turn."""
    order = np.argsort(log.pipe, kind="stable")
    turn = np.empty_like(order)
    turn[order] = np.arange(len(order))
    return replace(log, pipe=parts.first[log.pipe] + turn % parts.counts[log.pipe])


def _cut(shape: Shape, count: int) -> list[Shape]:
    """Into pieces of one length, from its start."""
    if count == 1:
        return [shape]
    reach = [np.cumsum([0, *(dist(*ends) for ends in pairwise(line))]) for line in shape]
    if not (total := sum(along[-1] for along in reach)) > 0:
        return [shape] * count
    pieces: list[Shape] = []
    for start, end in pairwise(np.linspace(0, total, count + 1)):
        lines, passed = [], 0.0
        for line, along in zip(shape, reach, strict=True):
            low, high = max(start - passed, 0), min(end - passed, along[-1])
            passed += along[-1]
            if low < high:
                at = [low, *along[(low < along) & (along < high)], high]
                x, y = (np.interp(at, along, each).tolist() for each in zip(*line, strict=True))
                lines.append(tuple(zip(x, y, strict=True)))
        pieces.append(tuple(lines))
    return pieces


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
    return _in_parts(register, Parts(pipes, counts))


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
