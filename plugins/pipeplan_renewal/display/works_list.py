"""The table of a contractor's works list."""

from pipeplan import Column, Table, TableView
from pipeplan_renewal.answers.works_list import Row, place_columns
from pipeplan_renewal.display.tables import ASSUMED


def works_list_table(rows: list[Row], register: Table) -> TableView:
    """Streets and zones keep the register's own headers. Empty columns are left out."""
    degrees = all(abs(row["x"] or 0) <= 180 for row in rows)
    columns = (
        Column(key="year", heading="Year", style="whole"),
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
        Column(key="assumed", heading="Assumed", words=ASSUMED),
    )
    used = tuple(c for c in columns if any(row[c.key] is not None for row in rows))
    return TableView(field="works_list", title="Works list", columns=used, item="pipe")
