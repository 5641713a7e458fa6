"""Fills in the report's template."""

import hashlib
from importlib.resources import files
from itertools import groupby
from typing import Any

import jinja2

from pipeplan import Chart, Map, Result, StoredRun, TableView
from pipeplan_report.charts import WIDTH, plot
from pipeplan_report.us_units import in_us_units

MOST_ROWS = 100_000  # of one table, so that a browser opens the page in seconds
_STATIC_ROWS = 40  # a longer table is paged and searched by the script
_STATUS = {
    "optimal": "Proven best within the limits",
    "feasible": "Keeps every limit",
    "infeasible": "Breaks limits: nothing was found that keeps them all",
    "cancelled": "Stopped early: the best found by then",
}


def page(run: StoredRun) -> str:
    result, sweep, folder = run.result, run.sweep(), files(__package__)
    document = run.document()
    us_units = run.units == "us" and document is not None
    if run.units == "us" and document is None:
        run.context.warn("This report is metric: only a renewal plan's has a choice of units.")
    tables = [_table(result, table, us_units) for table in result.view.by_importance()]
    tables = sorted((each for each in tables if each["rows"]), key=lambda each: not each["heat"])
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(folder.joinpath("report.html").read_text("utf-8")).render(
        result=result,
        view=result.view,
        draft=run.provenance.settings.get("draft"),
        document=document,
        laid_out=_laid_out,
        us_units=us_units,
        status=_status(result, has_document=document is not None),
        charts=[plot(chart) for chart in result.view.charts if chart.series],
        sweep=sweep
        and {
            "charts": [plot(c) for c in sweep.view.charts if c.series],
            "table": _table(sweep, sweep.view.tables[0]) | {"paged": False},
        },
        tables=tables,
        data={
            "map": _packed(result.view.map),
            "tables": [each if each["paged"] else None for each in tables],
        },
        other_warnings=[each for each in result.warnings if not _is_data_note(each, result)],
        assumptions=run.assumptions(),
        inputs={
            name: hashlib.sha256(data).hexdigest()[:16]
            for name, data in run.provenance.inputs.items()
        },
        version=run.provenance.versions.get("pipeplan", ""),
        **{kind: folder.joinpath(f"report.{kind}").read_text("utf-8") for kind in ("css", "js")},
    )


def _status(result: Result, *, has_document: bool) -> str:
    if result.status == "feasible" and result.cost is None:
        return ""
    return _STATUS["feasible" if has_document and result.status == "optimal" else result.status]


def _is_data_note(warning: str, result: Result) -> bool:
    notes = result.data_quality
    return any(warning.startswith(n.file) and warning.endswith(f"{n.action}.") for n in notes)


def _laid_out(charts: tuple[Chart, ...]) -> list[dict[str, Any]]:
    """In pairs. With an odd one, the first has the page's width."""
    drawn = [chart for chart in charts if chart.series]
    return [plot(c, WIDTH * (1 + (c is drawn[0] and len(drawn) % 2))) for c in drawn]


def _table(result: Result, table: TableView, us_units: bool = False) -> dict[str, Any]:
    every_row = result.rows(table.field)
    shown = every_row[:MOST_ROWS]
    if us_units and not table.heat:
        table, shown = in_us_units(table, shown)
    rows = [[column.show(row.get(column.key)) for column in table.columns] for row in shown]
    keys = [column.key for column in table.columns]
    return {
        "title": table.title,
        "headings": [column.heading for column in table.columns],
        "numeric": [column.style != "text" for column in table.columns],
        "rows": rows,
        "left_out": len(every_row) - len(rows),
        "item": keys.index(table.item) if table.item in keys else None,
        "heat": [(name, list(group)) for name, group in groupby(rows, lambda row: row[0])]
        if table.heat
        else None,
        "paged": not table.heat and (len(rows) > _STATIC_ROWS or table.item is not None),
        "main": table.field == result.view.main_table,
    }


def _packed(plan: Map | None) -> dict[str, Any] | None:
    """With whole-number coordinates, which keep the file small."""
    if plan is None:
        return None
    lines = [
        [[round(100_000 * value) for point in line for value in point] for line in shape]
        for shape in plan.fitted()
    ]
    return plan.model_dump(include={"ids", "layers", "years"}) | {"shapes": lines}
