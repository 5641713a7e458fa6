"""What one break of each pipe costs besides its repair and its customers' hours."""

import numpy as np

from pipeplan import Context, Fault, Floats, InputError, Pipes, Register
from pipeplan._kit.names import name_key, names_in
from pipeplan._kit.units import MONEY
from pipeplan.wording import some
from pipeplan_renewal.inputs.consequences.outage import lost_by_segment_m3s, lost_supply_m3s
from pipeplan_renewal.model.valves.customers import Isolation
from pipeplan_renewal.settings.consequence import Consequence


def damage(
    settings: Consequence,
    usual: float,
    register: Register,
    isolation: Isolation | None,
    context: Context,
) -> Floats:
    pipes = register.pipes
    each = np.full(len(pipes), usual)
    if settings.column is not None:
        given = _from_column(pipes, settings.column, settings.classes)
        blank, action = np.isnan(given), f"given costs.damage_per_break, {each[0]:,.0f}"
        context.note(
            pipes.table.file, "pipe", f"with no {settings.column}", pipes.ids[blank], action
        )
        each = np.where(blank, each, given)
    if settings.outage and not context.faults:
        if register.network is None:
            remedy = 'Add network = "model.inp", or remove this table.'
            raise InputError(Fault("it needs a network", remedy, key="consequence.outage"))
        if isolation:
            lost = lost_by_segment_m3s(isolation, settings.outage, context)
        else:
            lost = lost_supply_m3s(register.network, register._shares, settings.outage, context)
        each += lost * settings.outage.hours * 3600 * settings.outage.price_per_m3
    return each


def _from_column(pipes: Pipes, header: str, classes: dict[str, float] | None) -> Floats:
    table = pipes.table
    column = table.use(header, "consequence.column")
    if classes is None:
        amounts = table.numbers(column, MONEY)
        remedy = "Give an amount of money, or list the classes in consequence.classes."
        table.reject(amounts < 0, column, "is below zero", remedy)
        return amounts
    worth = {name_key(name): amount for name, amount in classes.items()}
    cells = [name_key(cell) for cell in names_in(table.ids(column), ["0", "-1", *classes])]
    if "default" not in worth and (unknown := sorted(set(cells) - worth.keys() - {""})):
        cause = f"there is no amount for the class {some(unknown)}"
        raise InputError(Fault(cause, "Add it, or add `default`.", key="consequence.classes"))
    return np.array([worth.get(cell, worth.get("default")) for cell in cells], float)
