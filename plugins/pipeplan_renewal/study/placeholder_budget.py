"""The budget that a new study suggests: one with which its backlog need not grow."""

from collections.abc import Sequence
from math import ceil, floor, log10, sqrt
from typing import NamedTuple

import numpy as np

from pipeplan import Bools, Floats, Ints
from pipeplan_renewal.planning.baselines import afforded
from pipeplan_renewal.settings.projects import ProjectSettings

_HEADROOM, _LUMPY_HEADROOM = 0.02, 0.08
_MAINS_A_YEAR = 4  # of the usual price; with fewer, a year's budget is hard to fill
_MANY_A_YEAR = 10 * _MAINS_A_YEAR
_SOON_AFTER = 20  # years past the plan's end; a main due later is too young to fill a budget with
_USUAL_SHARE = 0.008  # of the network, renewed in a year


class Placeholder(NamedTuple):
    amount: float
    how: str  # it was found
    can_be_spent: bool  # nearly in full, in every year, without renewing young mains


def placeholder_budget(
    price: Floats, length_m: Floats, years_left: Floats, years: int, streets: Sequence[str] = ()
) -> Placeholder:
    """From arrays by pipe, for new pipes that outlast the plan."""
    due = np.flatnonzero(years_left < years - 1)
    due = due[np.argsort(years_left[due], kind="stable")]
    oldest_first = price[due], length_m[due], years_left[due]

    street = _numbered(streets) if any(streets) else None

    def holds(budget: float) -> bool:
        order = _cheapest_first(budget, *oldest_first, years)
        # With many mains a year, the headroom covers the digging of each street at once.
        tied = street if budget <= _MANY_A_YEAR * np.median(price) else None
        return any(
            _holds_backlog(
                budget,
                price[queue],
                length_m[queue],
                years_left[queue],
                years,
                None if tied is None else tied[queue],
            )
            for queue in (due[order], due)
        )

    # More money can fail where less held, by bringing a dear main into the target. So the search
    # climbs from below, and the rounded amount is tried again.
    least, how = _floor(price)
    low = least
    while not holds(least):
        low, least = least, least * 1.3
        how = "the least level one that was found to hold the backlog"
    while least > low * 1.003:
        middle = sqrt(low * least)
        low, least = (low, middle) if holds(middle) else (middle, least)
    mains_a_year = least / np.median(price)
    headroom = _HEADROOM if mains_a_year > _MANY_A_YEAR else _LUMPY_HEADROOM
    budget = _rounded_up(least * (1 + headroom))
    while not holds(budget):
        budget = _rounded_up(budget * 1.01)
    worth_renewing = price[years_left < years + _SOON_AFTER].sum()
    can_be_spent = mains_a_year >= _MAINS_A_YEAR and budget * years <= 1.25 * worth_renewing
    how += f", plus {100 * (budget / least - 1):.0f} % to spare"
    return Placeholder(budget, how, bool(can_be_spent))


def _floor(price: Floats) -> tuple[float, str]:
    """For young or small networks. With next to nothing, every main would pass as too dear."""
    ordinary = price[price <= 3 * np.quantile(price, 0.9, method="lower")]
    share = float(_USUAL_SHARE * price.sum())
    if ordinary.max() > share:
        return float(ordinary.max()), "enough for any one ordinary main, which holds the backlog"
    return share, f"{100 * _USUAL_SHARE:g} % of replacing every pipe, which holds the backlog"


def _cheapest_first(
    budget: float, price: Floats, length_m: Floats, years_left: Floats, years: int
) -> Ints:
    """The order in which each year's growth in the backlog is bought off where a metre costs
    least. The pipes that this leaves come last."""
    waiting = np.flatnonzero(price <= budget)
    waiting = waiting[np.argsort((price / length_m)[waiting], kind="stable")]
    today = length_m[waiting[years_left[waiting] < 0]].sum()
    needed_in = np.full(len(price), years)
    for year in range(years):
        overdue = waiting[(years_left[waiting] < year) & (needed_in[waiting] == years)]
        before_each = length_m[overdue].cumsum() - length_m[overdue]
        needed_in[overdue[before_each < length_m[overdue].sum() - today - 1e-6]] = year
    return np.argsort(needed_in, kind="stable")


def _holds_backlog(
    budget: float,
    price: Floats,
    length_m: Floats,
    years_left: Floats,
    years: int,
    street: Ints | None,
) -> bool:
    """Whether replacing in this order does. Mains dearer than the budget do not count."""
    waiting = np.flatnonzero(price <= budget)
    today = length_m[waiting[years_left[waiting] < 0]].sum()
    binding, undug = ProjectSettings().years, waiting
    for year in range(years):
        if street is None or year >= binding:
            waiting = np.delete(waiting, afforded(price[waiting], budget))
        else:
            done = undug[_dug(budget, price[undug], street[undug], years_left[undug] < binding - 1)]
            waiting = waiting[~np.isin(waiting, done)]
            undug = undug[~np.isin(street[undug], street[done])]
        if length_m[waiting[years_left[waiting] < year]].sum() > today * (1 + 1e-12):
            return False
    return True


def _numbered(streets: Sequence[str]) -> Ints:
    """A pipe with no street is one by itself."""
    names = np.array(streets, object)
    return np.where(
        names == "", -1 - np.arange(len(names)), np.unique(names, return_inverse=True)[1]
    )


def _dug(budget: float, price: Floats, street: Ints, cannot_wait: Bools) -> Bools:
    """Of pipes in order, those that a year's money buys if each street is dug only once.

    A dig takes the street's pipes that cannot wait, or else any, as far as a budget goes.
    """
    _, first, street = np.unique(street, return_index=True, return_inverse=True)
    joins = cannot_wait | (np.bincount(street, cannot_wait)[street] == 0)
    order = np.argsort(street, kind="stable")
    cost = (price * joins)[order]
    before = cost.cumsum() - cost
    joins[order] &= before - before[np.searchsorted(street[order], street[order])] + cost <= budget
    digs = np.argsort(first)
    bought = digs[afforded(np.bincount(street, price * joins)[digs].astype(float), budget)]
    return np.asarray(joins & np.isin(street, bought))


def _rounded_up(amount: float) -> float:
    """To three figures, and to whole money."""
    unit = 10.0 ** max(floor(log10(amount)) - 2, 0)
    return ceil(amount / unit) * unit
