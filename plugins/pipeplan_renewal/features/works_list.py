"""The works as a contractor needs them: by project, with where each is and what it changes."""

from collections.abc import Mapping
from math import floor, log10
from typing import Any

import numpy as np

from pipeplan import Column, Register, Result, Shape, Table, TableView
from pipeplan_renewal.display.tables import ASSUMED, YEAR
from pipeplan_renewal.inputs.places import PLACES, place_columns

Row = dict[str, Any]


def works_list(
    result: Result,
    register: Register,
    places: Mapping[str, list[str]],
    shapes: list[Shape],
    lays: Mapping[str, str | None],
) -> list[Row]:
    """`places` has each pipe's street and zone. `lays` has the material that each renewal lays,
    or None where it is the old one."""
    network = register.network
    row_of = {name: row for row, name in enumerate(register.pipes.ids.tolist())}
    projects = result.rows("projects")
    costs = {(p["year"], p["project"]): p["capital_cost"] for p in projects}
    part_of = {(p["year"], pipe): p for p in projects for pipe in p.get("members", ())}
    rows, now = [], dict[str, tuple[str, float]]()
    for work in sorted(result.rows("works"), key=lambda work: work["year"]):
        pipe, row, renews = work["pipe"], row_of[work["pipe"]], work["action"] in lays
        material, size = now.get(pipe, (work["material"], work["diameter_mm"]))
        if renews:
            now[pipe] = lays[work["action"]] or material, work["new_diameter_mm"] or size
        link = network.pipes[register.link[row]] if network and register.link[row] >= 0 else None
        x, y = _middle(shapes[row])
        project = part_of.get((work["year"], pipe), work)
        rows.append(
            {
                "year": work["year"],
                "project": project["project"] or (f"pipe {pipe}" if projects else None),
                "pipe": pipe,
                **{p: places[p][row] or None if p in places else None for p in PLACES},
                "from_node": link.start if link else None,
                "to_node": link.end if link else None,
                "x": x,
                "y": y,
                "action": work["action"],
                "length_m": round(work["length_m"], 1),
                "old_material": material,
                "old_diameter_mm": size,
                "new_material": now[pipe][0] if renews else None,
                "new_diameter_mm": now[pipe][1] if renews else None,
                "cost": _rounded(work["capital_cost"]),
                "project_cost": None,
                "reason": None if project.get("small_works") else project.get("reason"),
                "assumed": work["filled"],
            }
        )
    rows.sort(key=lambda r: (r["year"], *((r[k] or "").casefold() for k in ("project", "street"))))
    for each in rows:  # on a project's first row only, so that the column can be summed
        if (cost := costs.pop((each["year"], each["project"]), None)) is not None:
            each["project_cost"] = _rounded(cost)
    return rows


def _middle(shape: Shape) -> tuple[float | None, float | None]:
    """Halfway along its line, or the line with most points."""
    if not shape:
        return None, None
    line = np.array(max(shape, key=len), float)
    along = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    x, y = (float(np.interp(along[-1] / 2, along, each)) for each in line.T)
    decimals = 6 if max(abs(x), abs(y)) <= 180 else 1  # degrees, or metres or feet
    return round(x, decimals), round(y, decimals)


def _rounded(cost: float) -> int:
    """To three figures: it is an estimate, and should look like one."""
    return round(round(cost, 2 - floor(log10(cost)))) if cost > 0 else 0


def works_list_table(rows: list[Row], register: Table) -> TableView:
    """Streets and zones keep the register's own headers. Empty columns are left out."""
    degrees = all(abs(row["x"] or 0) <= 180 for row in rows)
    columns = (
        YEAR,
        Column.text("project", "Project"),
        Column.text("pipe", "Pipe"),
        *(Column.text(key, register.header_of(c)) for key, c in place_columns(register).items()),
        Column.text("from_node", "From node"),
        Column.text("to_node", "To node"),
        Column.number("x", "Middle x", 6 if degrees else 1),
        Column.number("y", "Middle y", 6 if degrees else 1),
        Column.text("action", "Work"),
        Column.number("length_m", "Length m", 1),
        Column.text("old_material", "Old material"),
        Column.number("old_diameter_mm", "Old size mm"),
        Column.text("new_material", "New material"),
        Column.number("new_diameter_mm", "New size mm"),
        Column(key="cost", heading="Estimate", style="money"),
        Column(key="project_cost", heading="Project with set-up", style="money"),
        Column.text("reason", "Project's reason"),
        Column(key="assumed", heading="Assumed", words=ASSUMED),
    )
    used = tuple(c for c in columns if any(row[c.key] is not None for row in rows))
    return TableView(field="works_list", title="Works list", columns=used, item="pipe")
