"""The solve command: a network's heads and flows."""

import math
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import pipeplan
from pipeplan import Column, Fault, InputError, Network, SteadyState
from pipeplan.wording import count
from pipeplan_tui.printing.output import console, print_json, table, warn
from pipeplan_tui.text.plain_text import plain


def solve(
    file: Path, solver: str, encoding: str | None, friction: str | None, as_json: bool
) -> None:
    warnings: list[str] = []
    network = pipeplan.read_network(file, encoding=encoding, on_warning=warnings.append)
    network = network if friction is None else _with_friction(network, friction)
    known = sorted(pipeplan.Registry().of_kind("solver"), key=lambda name: name != "epanet")
    names = known if solver == "all" else list(dict.fromkeys(map(str.strip, solver.split(","))))
    states, rows, faults = {}, [], []
    for name in names:
        start = time.perf_counter()
        try:
            states[name] = pipeplan.solve(network, solver=name)
            rows.append({"solver": name, "seconds": time.perf_counter() - start})
        except InputError as error:
            faults += [replace(fault, file=str(file)) for fault in error.faults]
    if not states or set(names) - set(known):
        raise InputError(*faults)
    warnings += [f"{fault.cause}." for fault in faults]
    warnings = list(
        dict.fromkeys(warnings + [w for each in states.values() for w in each.warnings])
    )
    first = next(iter(states.values()))
    for row, state in zip(rows, states.values(), strict=True):
        row |= {
            "iterations": state.iterations,
            "converged": state.converged,
            "head_error_m": _known(state.head_error_m),
            "residuals_m": [_known(each) for each in state.residuals_m],
            "head_difference_m": float(np.nan_to_num(np.abs(state.heads_m - first.heads_m)).max()),
        }
        row |= _values(network, state) if as_json else {}
    if as_json:
        print_json(rows[0] | {"warnings": warnings} | ({"solvers": rows} if names[1:] else {}))
    else:
        _print(network, states, rows)
    warn(warnings)


def _with_friction(network: Network, factors: str) -> Network:
    try:
        values = np.broadcast_to(np.array(factors.split(","), float), len(network.pipes))
    except ValueError:
        values = np.zeros(1)
    if not ((values > 0) & (values < 1)).all():
        remedy = f"Give one factor such as 0.02, or one for each of the {len(network.pipes)} pipes."
        raise InputError(Fault(f"'{factors}' is not allowed", remedy, "--friction-factor"))
    pairs = zip(network.pipes, values.tolist(), strict=True)
    pipes = tuple(pipe.model_copy(update={"friction_factor": factor}) for pipe, factor in pairs)
    return network.model_copy(update={"pipes": pipes})


def _values(network: Network, state: SteadyState) -> dict[str, Any]:
    nodes = zip(network.nodes, state.heads_m, state.pressures_m(network), strict=True)
    links = zip(network.links, state.flows_m3s, strict=True)
    return {
        "nodes": {n.id: {"head_m": _known(head), "pressure_m": _known(p)} for n, head, p in nodes},
        "links": {link.id: {"flow_m3s": _known(flow)} for link, flow in links},
    }


def _print(network: Network, states: dict[str, SteadyState], rows: list[dict[str, Any]]) -> None:
    out, (first, *others) = console(), states.values()
    heads = {name: state.heads_m for name, state in states.items()}
    flows = {name: 1000 * state.flows_m3s for name, state in states.items()}
    if not others:
        heads = {"Head m": first.heads_m, "Pressure m": first.pressures_m(network)}
        flows = {"Flow L/s": 1000 * first.flows_m3s}
    for what, parts, values in (
        ("Head m at" if others else "Node", network.nodes, heads),
        ("L/s in" if others else "Link", network.links, flows),
    ):
        columns = [Column(key=name, heading=name, style="number", decimals=2) for name in values]
        cells = (
            {"": part.id} | {name: _known(each[place]) for name, each in values.items()}
            for place, part in enumerate(parts)
        )
        table(out, [Column(key="", heading=what), *columns], cells)
        out.print()
    for row, state in zip(rows, states.values(), strict=True):
        said = (
            f"{'Converged' if state.converged else 'NOT CONVERGED'} after "
            f"{count(state.iterations, 'iteration')} of {row['solver']}, "
            f"to {state.head_error_m:.1g} m"
        )
        if state is not first:
            said += f"; within {row['head_difference_m']:.1g} m of {rows[0]['solver']}"
        out.print(plain(f"{said}.", "bold"))


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
