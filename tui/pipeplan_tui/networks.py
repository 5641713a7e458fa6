"""The solve command."""

import math
from dataclasses import replace
from pathlib import Path

import pipeplan
from pipeplan import Column
from pipeplan_tui.terminal import console, plain, print_json, table, warn


def solve(file: Path, solver: str, encoding: str | None, as_json: bool) -> None:
    warnings: list[str] = []
    network = pipeplan.read_network(file, encoding=encoding, on_warning=warnings.append)
    try:
        state = pipeplan.solve(network, solver=solver)
    except pipeplan.InputError as error:
        raise pipeplan.InputError(*(replace(f, file=str(file)) for f in error.faults)) from None
    warnings += state.warnings
    values = zip(network.nodes, state.heads_m, state.pressures_m(network), strict=True)
    nodes = {n.id: {"head_m": _known(head), "pressure_m": _known(p)} for n, head, p in values}
    links = {
        k.id: {"flow_m3s": _known(q)} for k, q in zip(network.links, state.flows_m3s, strict=True)
    }
    if as_json:
        solved = {"iterations": state.iterations, "converged": state.converged}
        solved_to = {"head_error_m": _known(state.head_error_m), "warnings": warnings}
        print_json({"nodes": nodes, "links": links, **solved, **solved_to})
    else:
        out = console()
        heads = (
            Column(key="id", heading="Node"),
            Column(key="head_m", heading="Head m", style="number", decimals=2),
            Column(key="pressure_m", heading="Pressure m", style="number", decimals=2),
        )
        table(out, heads, ({"id": name, **node} for name, node in nodes.items()))
        out.print()
        flows = (
            Column(key="id", heading="Link"),
            Column(key="flow", heading="Flow L/s", style="number", decimals=2),
        )
        table(
            out,
            flows,
            ({"id": k, "flow": 1000 * q} for k, q in zip(links, state.flows_m3s, strict=True)),
        )
        outcome = "Converged" if state.converged else "NOT CONVERGED"
        out.print()
        out.print(plain(f"{outcome} after {state.iterations} iterations of {solver}.", "bold"))
    warn(warnings)


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
