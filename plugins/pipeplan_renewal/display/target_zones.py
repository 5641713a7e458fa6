"""The table and charts of targets that hold in each zone."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Chart, Column, TableView
from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.display.indicators import limit_line
from pipeplan_renewal.model.renewal_model import RenewalModel

_MOST_LINES = 4


def zone_tables(result: RenewalResult, model: RenewalModel) -> Iterator[TableView]:
    if not result.target_zones:
        return
    names = {
        each.key: f"{each.measured.heading}, at {'most' if each.sign > 0 else 'least'}"
        for each in model.targets
    }
    columns = (
        Column(key="target", heading="Target", words=names),
        Column.text("zone", "Zone"),
        Column(key="tightest_year", heading="Year", style="whole"),
        Column.number("value", "Planned", None),
        Column.number("limit", "Limit", None),
    )
    title = "Targets by zone, each in its tightest year"
    yield TableView(field="target_zones", title=title, columns=columns, most=10)


def zone_charts(result: RenewalResult, model: RenewalModel) -> Iterator[Chart]:
    """Of the tightest zones; or of the tightest alone, if each has its own limit."""
    for target in model.targets:
        if not (zones := [each for each in result.target_zones if each.target == target.key]):
            continue
        tightest = target.zones.names.index(zones[0].zone)
        label, limit = limit_line(target, tightest)
        is_shared = np.allclose(target.limit, target.limit[tightest], equal_nan=True)
        shown, heading = zones[: _MOST_LINES if is_shared else 1], target.measured.heading
        title = f"{heading} by {target.zones.column}"
        title += f": the tightest {len(shown)} of {len(zones):,}" if len(shown) < len(zones) else ""
        yield Chart.of(
            title,
            "Year",
            heading,
            *((each.zone, model.calendar, each.by_year, "line") for each in shown),
            (label, model.calendar, limit, "limit"),
        )
