"""Reads the pipe register, and joins it to the network."""

from contextlib import closing
from dataclasses import dataclass

import numpy as np

from pipeplan import (
    Context,
    Fault,
    File,
    Floats,
    HeadLossLaw,
    InputError,
    Ints,
    Loading,
    Network,
    Pipes,
    Service,
    Solver,
    Table,
    TableFile,
    count,
    some,
)

_SIZES = ("diameter_mm", "length_m")
_OPTIONAL = ("material", "break_factor", "roughness", "flow_m3s")


@dataclass(frozen=True)
class Register:
    pipes: Pipes
    flow_m3s: Floats  # the register's own; NaN where it has none
    network: Network | None
    link: Ints  # each pipe's place in `network.pipes`, or -1

    def service(self, context: Context) -> Service:
        """Flows and pressures at average demand."""
        if self.network is None:
            return Service(self.flow_m3s, np.full(len(self.pipes), np.nan), np.nan)
        network, average = self.network, Loading(time_s=None)
        with closing(context.registry.find(Solver, "epanet")().open(network, average)) as model:
            state = model.solve()
        if not state.converged:
            context.warn("At average demand EPANET did not converge, so benefits are uncertain.")
        at_node = state.pressures_m(network)
        at_node[len(network.junctions) :] = np.nan
        at_ends = at_node[np.array(network.link_ends())[self.link]]
        pressure = (np.fmin(*at_ends.T) + np.fmax(*at_ends.T)) / 2  # a source's end does not count
        modelled = self.link >= 0
        flow = np.where(modelled, state.flows_m3s[self.link], np.nan)
        return Service(
            np.where(np.isnan(self.flow_m3s), flow, self.flow_m3s),
            np.where(modelled, pressure, np.nan),
            float(np.maximum(average.demands_m3s(network), 0).sum()),
        )


def read_register(
    source: TableFile, model: File | None, year: int, law: HeadLossLaw, context: Context
) -> Register:
    """The register as it stands in a year. Faults in its cells go to the context."""
    network = table = None
    if model is not None:
        with context.collecting():
            network = context.read_network(model)
    with context.collecting():
        required = ("id", "installed", *(() if model else _SIZES))
        table = context.read_table(source, required, (*_OPTIONAL, *(_SIZES if model else ())))
        if not len(table):
            raise InputError(Fault("it lists no pipes", "Add a row for each pipe.", table.file))
    if table is None or not len(table):
        raise InputError(*context.faults)
    ids = _ids(table, network)
    installed = table.years("installed")
    table.reject(np.isnan(installed), "installed", "gives no value", "Give the year it was laid.")
    remedy = "Correct the year, or start the plan later."
    table.reject(installed > year, "installed", f"is after the plan starts in {year}", remedy)
    numbers = {name: table.numbers(name) for name in (*_SIZES, *_OPTIONAL[1:])}
    for name in (*_SIZES, "roughness"):
        table.reject(numbers[name] <= 0, name, "is not above zero", "Give its real value.")
    factor = numbers["break_factor"]
    table.reject(factor < 0, "break_factor", "is below zero", "Give 1 for a typical pipe.")
    if "break_factor" in table and (blank := int(np.isnan(factor).sum())):
        context.warn(
            f"{table.file}: 1 stands in for the blank break_factor of {count(blank, 'pipe')}."
        )
    if model is not None and network is None:
        raise InputError(*context.faults)
    link = _join(table, ids, numbers, network, context)
    for name in _SIZES:
        remedy = "Give it, or use the ID that the pipe has in the network." if model else "Give it."
        table.reject(np.isnan(numbers[name]), name, "gives no value", remedy)
    _check_units(table, numbers["diameter_mm"], context)
    # Bad cells are faults by now. Harmless values in their place let the other checks go on.
    pipes = Pipes(
        ids=np.array(ids, str),
        material=_materials(table),
        diameter_mm=np.where(numbers["diameter_mm"] > 0, numbers["diameter_mm"], 100),
        length_m=np.where(numbers["length_m"] > 0, numbers["length_m"], 1),
        age=np.where(installed <= year, year - installed, 0),
        break_factor=np.where(factor >= 0, factor, 1),
        roughness=np.where(numbers["roughness"] > 0, numbers["roughness"], np.nan),
        head_loss=network.options.head_loss if network else law,
    )
    return Register(pipes, numbers["flow_m3s"], network, link)


def _ids(table: Table, network: Network | None) -> list[str]:
    known = {pipe.id for pipe in network.pipes} if network else set()
    ids = [a if a in known else b for a, b in zip(table.texts("id"), table.ids("id"), strict=True)]
    table.reject(
        np.array([not name for name in ids]), "id", "gives no value", "Give the pipe an ID."
    )
    first = {name: row for row, name in reversed(list(enumerate(ids)))}
    repeated = np.array([first[name] != row for row, name in enumerate(ids)])
    table.reject(repeated, "id", "is the ID of an earlier row too", "Keep one row for each pipe.")
    return ids


def _materials(table: Table) -> np.ndarray:
    spelling: dict[str, str] = {}  # "pvc" and "PVC" are one material
    written = [material or "unknown" for material in table.texts("material")]
    return np.array([spelling.setdefault(name.casefold(), name) for name in written], str)


def _join(
    table: Table,
    ids: list[str],
    numbers: dict[str, Floats],
    network: Network | None,
    context: Context,
) -> Ints:
    """Find each pipe in the network, and fill in `numbers` from it."""
    place = {pipe.id: index for index, pipe in enumerate(network.pipes)} if network else {}
    link = np.array([place.get(name, -1) for name in ids], np.intp)
    if network is None:
        return link
    found, names = link >= 0, np.array(ids)
    if not found.any():
        cause = f"none of its IDs ({some(ids, 3)}) is a pipe of the network ({some(place, 3)})"
        remedy = 'Name the column that holds the model\'s IDs, with columns = { id = "HEADER" }.'
        raise InputError(*context.faults, Fault(cause, remedy, table.file))
    if not found.all():
        context.warn(
            f"{table.file} has {count(int((~found).sum()), 'pipe')} that the network lacks "
            f"({some(names[~found])}). They are planned, with no effect on pressure."
        )
    if unlisted := sorted(place.keys() - set(ids), key=place.__getitem__):
        context.warn(
            f"The network has {count(len(unlisted), 'pipe')} that {table.file} lacks "
            f"({some(unlisted)}). They get no works and keep their roughness."
        )
    for name in (*_SIZES, "roughness"):
        own = numbers[name]
        modelled = np.where(
            found, np.array([getattr(p, name) for p in network.pipes])[link], np.nan
        )
        if (differ := np.abs(own - modelled) > 0.05 * modelled).any():
            use = "The network's is used" if name == "roughness" else "Costs use the register's"
            context.warn(
                f"{table.file} and the network differ by over 5 % in the {name} of "
                f"{count(int(differ.sum()), 'pipe')} ({some(names[differ])}). {use}."
            )
        first, second = (modelled, own) if name == "roughness" else (own, modelled)
        numbers[name] = np.where(np.isnan(first), second, first)
    return link


def _check_units(table: Table, diameter_mm: Floats, context: Context) -> None:
    given = diameter_mm[diameter_mm > 0]
    if "diameter_mm" in table and len(given) and (typical := np.median(given)) < 20:
        cause = f"a typical diameter of {typical:g} mm is too small for a main"
        remedy = "Give diameters in millimetres, not inches or metres."
        context.faults.append(Fault(cause, remedy, table.file, key=table.header_of("diameter_mm")))
