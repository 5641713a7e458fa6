"""Indicators: the yearly figures by which a plan is reported, and on which targets are set."""

from pipeplan import Indicator, hookimpl
from pipeplan_indicators.activity import Breaks, RenewalRate, RenewedKm, Spend
from pipeplan_indicators.condition import Backlog, BacklogKm, MeanAge, ValueIndex
from pipeplan_indicators.quantity import Quantity
from pipeplan_indicators.service import CustomerMinutes


@hookimpl
def register_indicators() -> list[type[Indicator]]:
    activity: list[type[Indicator]] = [Spend, Breaks, RenewedKm, RenewalRate]
    return [*activity, BacklogKm, Backlog, ValueIndex, MeanAge, CustomerMinutes, Quantity]
