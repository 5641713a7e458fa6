"""The works that break a limit by themselves.

No plan can have one, but a relaxed plan could have a share of one. That would weaken the bound,
and its prices would lead the search astray.
"""

import numpy as np

from pipeplan import Bools, Floats
from pipeplan_renewal.model.curves import Curve
from pipeplan_renewal.model.indicators import Indicator
from pipeplan_renewal.model.limits import Limit, Term
from pipeplan_renewal.model.renewal_model import RenewalModel


def ruled_out(model: RenewalModel) -> dict[str, Bools]:
    """Pipes × options, by the key of each limit that rules out a work that is otherwise open."""
    if model.is_divisible:
        return {}
    found = {}
    for limit in filter(_can_rule_out, model.limits):
        works = _too_much(limit, model)
        options = np.pad(works.reshape(len(works), -1), ((0, 0), (1, 0)))
        if works.any() and (options := options & model.choices.ever).any():
            found[limit.key] = options
    return found


def _can_rule_out(limit: Limit) -> bool:
    """Not where other works could make up for any one: then there is no least to count from."""
    return bool(limit.holds.any()) and not any(
        term.indicator.counts_only_breaks
        or (limit.sign < 0 and term.indicator.counts_set_up)
        or (term.weights is not None and (term.weights < 0).any())
        for term in limit.terms
    )


def _too_much(limit: Limit, model: RenewalModel) -> Bools:
    """Pipes × interventions × years: those that miss it, even with all else at its best.

    A limit that repair only misses counts as repair only's value, so this holds however far the
    limit is eased.
    """
    sign, zones = limit.sign, limit.zones
    extremes = [_extremes(term.indicator, limit, model) for term in limit.terms]
    untouched = limit.values(model.outlook(model.repair_only()))
    spare = np.maximum(sign * limit.limit, sign * untouched) + limit.tolerance
    for term, (least, _) in zip(limit.terms, extremes, strict=True):
        totals = np.broadcast_to(zones.sum(least), spare.shape)
        spare -= term.weighted(totals) / term.indicator.divisors(zones)
    spare[~limit.holds] = np.inf
    found = np.zeros((len(model.pipes), len(model.interventions), model.years), bool)
    for term, (least, by_work) in zip(limit.terms, extremes, strict=True):
        room = _room(term, spare) * term.indicator.divisors(zones)
        if zones.column is not None:  # by pipe, with no end of room for one in no zone
            room = np.vstack([room, np.full(model.years, np.inf)])[zones.of]
        for number, own in enumerate(by_work):
            found[:, number] |= own - least - 1e-9 * np.abs(least) > room
    return found


def _room(term: Term, spare: Floats) -> Floats:
    """Zones × years: by how much one year's value may pass its least."""
    if term.weights is None:
        return spare
    by_row = np.full((len(spare), *term.weights.shape), np.inf)
    np.divide(spare[:, :, None], term.weights, out=by_row, where=term.weights > 0)
    return np.asarray(by_row.min(axis=1))


def _extremes(
    indicator: Indicator, limit: Limit, model: RenewalModel
) -> tuple[Floats, list[Floats]]:
    """The least that any path gives, and by intervention the least in the year of that work.

    Each is pipes × years, or will broadcast to that, and more is worse.
    """
    sign, years, projects = limit.sign, model.years, model.projects
    per_work = 0 * model.costs.capital if indicator.per_work is None else indicator.per_work
    by_work: list[Floats] = [sign * each[:, None] for each in per_work.T]
    if indicator.saved:
        roads, priced = indicator.saved
        saved = sign * (1 - roads.paid(years))
        by_work = [own - saved * p[:, None] for own, p in zip(by_work, priced.T, strict=True)]
    least = np.zeros((len(model.pipes), 1))
    for own in by_work:
        least = np.minimum(least, own)
    # A dig's set-up counts in the zone of its first pipe, which may not be this one's.
    if indicator.counts_set_up and projects.fee and limit.zones.column is None:
        by_work = [own + projects.least_fees() for own in by_work]
    for curve in model.curves_of(indicator):
        its_least = _least(curve, sign, years)
        least = least + its_least
        by_work = [
            own + (its_least if curve.lag else sign * _in_year_of_work(curve, number, years))
            for number, own in enumerate(by_work)
        ]
    return least, by_work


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
