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
_FEW_A_YEAR, _MANY_A_YEAR = 10, 40
_SOON_AFTER = 20  # years past the plan's end; a main due later is too young to fill a budget with
_USUAL_SHARE = 0.008  # of the network, renewed in a year


class Placeholder(NamedTuple):
    amount: float
    how: str  # it was found
    can_be_spent: bool  # nearly in full, in every year, without renewing young mains


class _Mains(NamedTuple):
    price: Floats
    length_m: Floats
    years_left: Floats


def placeholder_budget(
    price: Floats, length_m: Floats, years_left: Floats, years: int, streets: Sequence[str] = ()
) -> Placeholder:
    """From arrays by pipe, for new pipes that outlast the plan."""
    due = np.flatnonzero(years_left < years - 1)
    due = due[np.argsort(years_left[due], kind="stable")]
    street = _numbered(streets)[due] if any(streets) else None

    def holds(budget: float) -> bool:
        # With more mains a year, the headroom covers the digging of each street at once.
        paid = price[price <= budget]
        usual = paid @ paid / paid.sum()  # the price that most of the money goes on
        tied = street if budget <= _FEW_A_YEAR * usual else None
        mains = _Mains(price[due], length_m[due], years_left[due])
        return any(
            _holds_backlog(budget, mains, needed_in, years, tied)
            for needed_in in (_cheapest_first(budget, mains, years), mains.years_left + 1)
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


def _cheapest_first(budget: float, mains: _Mains, years: int) -> Floats:
    """The year that needs each, if the backlog's growth is bought off where a metre costs least."""
    price, length_m, years_left = mains
    waiting = np.flatnonzero(price <= budget)
    waiting = waiting[np.argsort((price / length_m)[waiting], kind="stable")]
    today = length_m[waiting[years_left[waiting] < 0]].sum()
    needed_in = np.full(len(price), float(years))
    for year in range(years):
        overdue = waiting[(years_left[waiting] < year) & (needed_in[waiting] == years)]
        before_each = length_m[overdue].cumsum() - length_m[overdue]
        needed_in[overdue[before_each < length_m[overdue].sum() - today - 1e-6]] = year
    return needed_in


def _holds_backlog(
    budget: float, mains: _Mains, needed_in: Floats, years: int, street: Ints | None
) -> bool:
    """Whether replacing them as they are needed does. Mains dearer than the budget do not count."""
    price, length_m, years_left = mains
    waiting = np.argsort(needed_in, kind="stable")
    waiting = waiting[price[waiting] <= budget]
    today = length_m[waiting[years_left[waiting] < 0]].sum()
    binding, undug = ProjectSettings().years, waiting
    for year in range(years):
        if street is None or year >= binding:
            waiting = np.delete(waiting, afforded(price[waiting], budget))
        else:
            done = undug[_dug(budget, price[undug], street[undug], needed_in[undug] < binding)]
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
