"""What one break costs: its repair, its damage, and the customers whom it cuts off."""

from typing import NamedTuple

from pipeplan import Context, Floats, Register
from pipeplan_renewal.inputs.consequences.customers import customers_of
from pipeplan_renewal.inputs.consequences.damage import damage
from pipeplan_renewal.inputs.split_register import unsplit
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.model.valves.customers import Customers
from pipeplan_renewal.settings.renewal import RenewalSettings


class BreakCosts(NamedTuple):
    by_life: list[Floats]  # by pipe: as it is, then after each intervention
    customers: Customers | None


def break_costs_of(
    study: RenewalSettings, register: Register, repairs: list[Floats], context: Context
) -> BreakCosts:
    whole, customers = unsplit(register), None
    with context.collecting():
        customers = customers_of(study, whole, context)
    isolation = customers.isolation if customers else None
    harm = damage(study.consequence, study.costs.damage_per_break, whole, isolation, context)
    if parts := parts_of(register.pipes):
        harm, customers = harm[parts.main], customers and customers.in_parts(parts)
    cut_off = customers.cost_of_break if customers else 0.0
    factor = study.scenario.break_cost_factor
    return BreakCosts([(repair + harm) * factor + cut_off for repair in repairs], customers)
