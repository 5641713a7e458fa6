"""Answers that are not runs, as results to show: a model's steady state, and the plugins."""

import math
from pathlib import Path

import pipeplan
from pipeplan import Column, Registry, Result, TableView, View
from pipeplan.wording import count
from pipeplan_tui.text.plugin_rows import plugin_rows


def steady_state(file: Path, solver: str) -> Result:
    warnings: list[str] = []
    network = pipeplan.read_network(file, on_warning=warnings.append)
    state = pipeplan.solve(network, solver=solver)
    heads = zip(network.nodes, state.heads_m, state.pressures_m(network), strict=True)
    nodes = [{"node": n.id, "head_m": _known(h), "pressure_m": _known(p)} for n, h, p in heads]
    flows = zip(network.links, state.flows_m3s, strict=True)
    links = [{"link": link.id, "flow_l_s": _known(1000 * flow)} for link, flow in flows]
    verdict = "Converged" if state.converged else "NOT CONVERGED"
    view = View(
        headline=f"{verdict} after {count(state.iterations, 'iteration')} of {solver}.",
        facts=(
            ("Network", f"{count(len(nodes), 'node')} and {count(len(links), 'link')}, at time 0"),
            ("Heads and flows", "are under Tables"),
        ),
        tables=(
            TableView(
                field="links",
                title="Links",
                columns=(Column.text("link", "Link"), Column.number("flow_l_s", "Flow L/s", 2)),
            ),
            TableView(
                field="nodes",
                title="Nodes",
                columns=(
                    Column.text("node", "Node"),
                    Column.number("head_m", "Head m", 2),
                    Column.number("pressure_m", "Pressure m", 2),
                ),
            ),
        ),
        main_table="nodes",
    )
    said = tuple(dict.fromkeys([*warnings, *state.warnings]))
    title = f"Heads and flows in {file.name}"
    return Result.model_validate(
        {
            "kind": "solve",
            "title": title,
            "nodes": nodes,
            "links": links,
            "warnings": said,
            "view": view,
        }
    )


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def plugins() -> Result:
    registry = Registry()
    rows = plugin_rows(registry)
    columns = tuple(Column.text(key, key.title()) for key in rows[0])
    view = View(tables=(TableView(field="plugins", title="Components", columns=columns),))
    return Result.model_validate(
        {
            "kind": "plugins",
            "title": "Plugins",
            "plugins": rows,
            "warnings": registry.warnings,
            "view": view,
        }
    )
