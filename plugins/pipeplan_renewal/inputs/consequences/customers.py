"""Counts each pipe's customers, and those that its break cuts off."""

import numpy as np

from pipeplan import Context, Fault, Floats, InputError, Network, Pipes, Register
from pipeplan_renewal.inputs.average_demand import AVERAGE
from pipeplan_renewal.inputs.consequences.valves import isolation_of, segments_of
from pipeplan_renewal.model.valves.customers import Customers, Isolation
from pipeplan_renewal.model.valves.segments import Segments
from pipeplan_renewal.settings.consequence import CustomerSettings
from pipeplan_renewal.settings.renewal import RenewalSettings

_KEY = "consequence.customers"
_MOST_ON_A_PIPE = 100_000_000


def customers_of(study: RenewalSettings, register: Register, context: Context) -> Customers | None:
    """None for a study that has neither valves nor `[consequence.customers]`."""
    asked, pipes, network = study.consequence.customers, register.pipes, register.network
    if asked is None and study.valves is None:
        return None
    settings = asked or CustomerSettings()
    own = _in_register(pipes, settings, network is not None, context)
    isolation = None
    if study.valves:
        isolation = isolation_of(study.valves, register, study.network, context)
    served, cut_off, by_element = own[:, 0], own, np.zeros((0, 2))
    if network is None:
        context.warn("With no network, a break cuts off only the customers of its own pipe.")
    else:
        shut = isolation or _each_pipe_alone(network, register, context)
        shares, by_element = shut.shares, np.zeros((shut.segments.size, 2))
        by_element[: shares.links] = np.column_stack([shares.to_links(each) for each in own.T])
        if "customers" not in pipes.table:
            by_element[:, 0] = _from_demand(network, shut.segments, settings, context)
            served = shares.to_assets(by_element[:, 0])
            # Those on pipes that the register lacks still count among all customers.
            served *= by_element[:, 0].sum() / (served.sum() or 1)
        by_segment = shut.segments.cut_off(by_element)
        cut_off = np.column_stack([shut.by_pipe(by_segment[:, n], own[:, n]) for n in (0, 1)])
        _note_unreached(pipes, shut, served, context)
    if asked and not served.any() and not context.faults:
        remedy = "Give each pipe's number in the register's column `customers`."
        raise InputError(Fault("no pipe has any customers", remedy, key=_KEY))
    return Customers(
        served=served,
        cut_off=cut_off[:, 0],
        critical_cut_off=cut_off[:, 1],
        critical_weight=settings.critical_weight,
        hours=asked.hours if asked else None,
        price=settings.hours * settings.price_per_hour * study.scenario.break_cost_factor,
        isolation=isolation,
        by_element=by_element,
    )


def _in_register(
    pipes: Pipes, settings: CustomerSettings, has_network: bool, context: Context
) -> Floats:
    """Pipes × (all, critical)."""
    table = pipes.table

    def lacks(column: str, otherwise: str) -> Fault:
        remedy = f'Add it, or name yours in pipes.columns as {column} = "HEADER"; or {otherwise}.'
        return Fault(f"{table.file} has no column '{column}'", remedy, key=_KEY)

    if "customers" not in table and not has_network:
        raise InputError(lacks("customers", "add a network, to count them from its demand"))
    if "critical_customers" not in table and settings.critical_weight != 1:
        raise InputError(lacks("critical_customers", "remove critical_weight"))
    everyone, critical = (_counts(pipes, name) for name in ("customers", "critical_customers"))
    if "customers" in table:
        blank = pipes.ids[np.isnan(everyone)]
        context.note(table.file, "pipe", "with a blank number of customers", blank, "given none")
        everyone = np.nan_to_num(everyone)
        problem, action = "with more critical customers than customers", "given that many"
        context.note(table.file, "pipe", problem, pipes.ids[critical > everyone], action)
        everyone = np.fmax(everyone, critical)
    return np.nan_to_num(np.column_stack([everyone, critical]))


def _counts(pipes: Pipes, column: str) -> Floats:
    counts = pipes.table.numbers(column)
    wrong = (counts < 0) | (counts > _MOST_ON_A_PIPE)
    pipes.table.reject(wrong, column, "is not a number of customers", "Give it, from 0 up.")
    return np.where(wrong, 0, counts)


def _each_pipe_alone(network: Network, register: Register, context: Context) -> Isolation:
    context.warn(
        "There is no [valves], so a break shuts only its own pipe, as if that had a valve at each "
        "end. Real valves are fewer, and cut off more customers."
    )
    valved = np.ones((len(network.links), 2), bool)
    return Isolation(network, segments_of(network, valved), register._shares)


def _from_demand(
    network: Network, segments: Segments, settings: CustomerSettings, context: Context
) -> Floats:
    """By element. Customers live along pipes, so those at a junction share its, by length."""
    customers, pipes = np.zeros(segments.size), len(network.pipes)
    litres = np.maximum(AVERAGE.demands_m3s(network), 0) * 86_400_000
    customers[segments.links :][: len(litres)] = litres / settings.use_l_per_day
    length = np.array([pipe.length_m for pipe in network.pipes]) * segments.supplied[:pipes]
    ends = segments.ends[:pipes]
    length_at = np.bincount(ends.ravel(), np.repeat(length, 2), segments.size)
    per_m = customers / np.where(length_at > 0, length_at, np.inf)
    customers[length_at > 0] = 0
    customers[:pipes] = length * per_m[ends].sum(axis=1)
    context.warn(
        f"The register has no column `customers`, so they are counted from the model's average "
        f"demand, at {settings.use_l_per_day:,g} L a day each ({_KEY}.use_l_per_day): "
        f"{customers.sum():,.0f} in all."
    )
    return customers


def _note_unreached(pipes: Pipes, shut: Isolation, served: Floats, context: Context) -> None:
    file, modelled, serves = pipes.table.file, shut.shares.modelled, served > 0
    problem, action = "with customers, but not in the network", "a break cuts off only its own"
    context.note(file, "pipe", problem, pipes.ids[serves & ~modelled], action)
    dry = serves & (shut.shares.mean_by_asset(shut.segments.supplied.astype(float)) == 0)
    problem = "with customers, but closed or with no path from a reservoir or tank"
    context.note(file, "pipe", problem, pipes.ids[dry], "those are never counted as cut off")
