"""The works that break a limit by themselves.

No plan can have one, but a relaxed plan could have a share of one. That would weaken the bound,
and its prices would lead the search astray.
"""

import numpy as np

from pipeplan import Bools, Floats
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.target_rows import curves_of
from pipeplan_renewal.model.targets import BUDGET, Target


def ruled_out(model: RenewalModel) -> dict[str, Bools]:
    """Pipes × options, by the key of each limit that rules out a work that is otherwise open."""
    if model.is_divisible:
        return {}
    choices, found = model.choices, {}
    for target in model.targets:
        works = ~model.affordable() if target.key == BUDGET else _too_much(target, model)
        if works is not None and works.any():
            options = np.pad(works.reshape(len(works), -1), ((0, 0), (1, 0)))
            options &= choices.first if choices.later is None else choices.first | choices.later
            if options.any():
                found[target.key] = options
    return found


def _too_much(target: Target, model: RenewalModel) -> Bools | None:
    """Pipes × interventions × years: those that miss it, even with all else at its best.

    A limit that repair only misses counts as repair only's value, so this holds however far the
    target is eased.
    """
    tally, sign, years = target.tally, target.sign, model.years
    if tally.counts_only_breaks or not target.holds.any() or (sign < 0 and tally.counts_set_up):
        return None
    # Each is pipes × years, or will broadcast to that, and more is worse.
    by_work: list[Floats] = [np.zeros((len(model.pipes), 1)) for _ in model.interventions]
    if tally.per_work is not None:
        by_work = [sign * each[:, None] for each in tally.per_work.T]
    if tally.saved:
        roads, priced = tally.saved
        saved = sign * (1 - roads.paid(years))
        by_work = [
            own - saved * price[:, None] for own, price in zip(by_work, priced.T, strict=True)
        ]
    least = np.zeros((len(model.pipes), years))
    for own in by_work:
        np.minimum(least, own, out=least)
    for curve in curves_of(tally, model):
        its_least = _least(curve, sign, years)
        least += its_least
        by_work = [
            own + (its_least if curve.lag else sign * _in_year_of_work(curve, number, years))
            for number, own in enumerate(by_work)
        ]
    untouched = tally.by_zone(model.outlook(model.repair_only()), target.zones)
    most = np.maximum(sign * target.limit, sign * untouched) + target.tolerance
    spare = most * tally.divisors(target.zones) - target.zones.sum(least)  # zones × years
    spare = np.vstack([np.where(target.holds, spare, np.inf), np.full(years, np.inf)])
    room = least + spare[target.zones.of]
    return np.stack([own > room + 1e-9 * np.abs(room) for own in by_work], axis=1)


def _least(curve: Curve, sign: int, years: int) -> Floats:
    """Pipes × years: no path gives less."""
    least, pipes = sign * curve.old[:, :years], np.arange(len(curve.old))
    for effect in curve.after:
        np.minimum(least, (sign * effect.values).min(axis=1)[effect.rows(pipes), None], out=least)
    return least


def _in_year_of_work(curve: Curve, intervention: int, years: int) -> Floats:
    effect = curve.after[intervention]
    rows = effect.rows(np.arange(len(curve.old)))
    return effect.values[rows[:, None], np.arange(years if effect.stride else 1) * effect.stride]
