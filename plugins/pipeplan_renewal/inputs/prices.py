"""The prices of works and repairs, from the study's cost model."""

import numpy as np

from pipeplan import Context, CostModel, Fault, Floats, InputError, Pipes, Prices
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.settings.horizon import Money


def present_value(money: Money, prices: str, years: int) -> Floats:
    """Of 1 in each year, where `prices` names its inflation."""
    ratio = (1 + getattr(money, f"{prices}_inflation")) / (1 + money.discount_rate)
    return np.array([ratio**year for year in range(years)])


def prices_of(
    model: CostModel, pipes: Pipes, interventions: list[Intervention], context: Context
) -> tuple[list[Floats], list[Floats]]:
    """Each intervention's capital; and the cost of a repair, before and after each."""
    today = _vetted_prices(model, pipes, context)
    capital, repairs = [], [today.repair_per_break]
    for each in interventions:
        prices = _vetted_prices(model, each.after, context) if each.steps_up else today
        capital.append(getattr(prices, each.name))
        repairs.append(prices.repair_per_break)
        if np.isnan(capital[-1]).all() and not context.faults:
            remedy = f"Add {each.name}_per_m to the cost table, or remove this intervention."
            raise InputError(Fault("it has no price", remedy, key=f"interventions.{each.name}"))
    return capital, repairs


def _vetted_prices(model: CostModel, pipes: Pipes, context: Context) -> Prices:
    prices = model.prices(pipes, context)
    if not isinstance(prices, Prices):
        cause = f"{context.registry.describe(model)} did not give Prices"
        raise InputError(Fault(cause, "Tell its author."))
    if context.faults:
        return prices

    def vetted(name: str, values: Floats) -> Floats:
        unpriced = name != "repair_per_break" and bool(np.isnan(values).all())
        return context.vetted(model, f"{name} prices", values, (len(pipes),), gaps=unpriced)

    return Prices(**{name: vetted(name, values) for name, values in vars(prices).items()})
