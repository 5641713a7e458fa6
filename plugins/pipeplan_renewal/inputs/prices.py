"""The prices of works and repairs, from the study's cost model."""

from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from pipeplan import Bools, Context, CostModel, Fault, Floats, InputError, Pipes, Prices
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.settings.horizon import Money
from pipeplan_renewal.settings.renewal import RenewalSettings

_STANDARD = ("replace", "reline")  # every cost model's `Prices` has these


def present_value(money: Money, prices: str, years: int) -> Floats:
    """Of 1 in each year, where `prices` names its inflation."""
    ratio = (1 + getattr(money, f"{prices}_inflation")) / (1 + money.discount_rate)
    return np.array([ratio**year for year in range(years)])


class PricedWorks(NamedTuple):
    """At start-year prices."""

    interventions: list[Intervention]  # each suits only the pipes that it has a price for
    has_price: Bools  # pipes × interventions, as is the next
    capital: Floats
    replacement_cost: Floats  # by pipe
    repairs: list[Floats]  # by pipe: as it is, then after each intervention


def priced_works(
    study: RenewalSettings, pipes: Pipes, interventions: list[Intervention], context: Context
) -> PricedWorks:
    """Faults go to the context. The prices are then 0, so that the other checks can go on."""
    capital = np.zeros((len(pipes), len(interventions)))
    replacement, repairs = capital[:, 0], list[Floats]()
    with context.collecting():
        today, capital, repairs = prices_of(study.costs, pipes, interventions, context)
        replacement = today.replace
        if interventions[0].name == "replace" and interventions[0].component.new_min_diameter_mm:
            replacement = capital[:, 0]
    has_price, factor = ~np.isnan(capital), study.scenario.works_factor
    priced = []
    for each, its in zip(interventions, has_price.T, strict=True):
        if not context.faults:
            problem, unpriced = f"with no price for {each.name}", pipes.ids[each.suits & ~its]
            context.note(pipes.table.file, "pipe", problem, unpriced, "never given it")
        priced.append(replace(each, suits=each.suits & its))
    capital, replacement = np.nan_to_num(capital) * factor, np.nan_to_num(replacement) * factor
    return PricedWorks(priced, has_price, capital, replacement, repairs)


def prices_of(
    model: CostModel, pipes: Pipes, interventions: list[Intervention], context: Context
) -> tuple[Prices, Floats, list[Floats]]:
    """Today's pipes' prices; capital, as pipes × interventions, with NaN where there is no price;
    and the cost of a repair, before and after each intervention."""
    today = _vetted_prices(model, pipes, context)
    capital, repairs, faults = [], [today.repair_per_break], []
    for each in interventions:
        is_larger = each.steps_up or each.component.new_min_diameter_mm
        sized = each.after if is_larger else pipes
        prices = _vetted_prices(model, sized, context) if is_larger else today
        price = each.component.price(sized, context)
        priced_by = model if price is None else each.component
        if price is None and each.name in _STANDARD:
            price = getattr(prices, each.name)
        elif price is None:
            price = model.price_of(each.name, sized, context)
        if price is None:
            price = np.full(len(pipes), np.nan)
        elif not context.faults:
            what = f"{each.name} prices"
            price = context.vetted(priced_by, what, price, (len(pipes),), gaps=True)
        capital.append(price)
        repairs.append(prices.repair_per_break)
        if (
            np.isnan(price).all()
            and not each.steps_up
            and (each.name not in _STANDARD or not context.faults)
        ):
            faults.append(_unpriced(each.name))
    if faults:
        raise InputError(*faults)
    return today, np.column_stack(capital), repairs


def _unpriced(name: str) -> Fault:
    remedy = f"Add {name}_per_m to the cost table, or remove this intervention."
    if name not in _STANDARD and (near := get_close_matches(name.lower(), _STANDARD, 1, 0.7)):
        remedy = f"Did you mean '{near[0]}'? If not, add {name}_per_m to the cost table."
    return Fault("it has no price", remedy, key=f"interventions.{name}")


def _vetted_prices(model: CostModel, pipes: Pipes, context: Context) -> Prices:
    prices = model.prices(pipes, context)
    if not isinstance(prices, Prices):
        cause = f"{context.registry.describe(model)} did not give Prices"
        raise InputError(Fault(cause, "Tell its author."))
    if context.faults:
        return prices
    shape = (len(pipes),)
    return Prices(
        **{
            name: context.vetted(model, f"{name} prices", values, shape, gaps=name in _STANDARD)
            for name, values in vars(prices).items()
        }
    )
