"""A renewal plan's charts."""

from collections.abc import Iterator
from typing import Literal

from pipeplan import Chart
from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.display.indicators import indicator_charts, limits_on, need_chart
from pipeplan_renewal.display.target_zones import zone_charts
from pipeplan_renewal.model.renewal_model import RenewalModel

# Over a century, repair only can break so much more than the others that it would flatten them.
_OFF_THE_CHART = 4


def charts_of(result: RenewalResult, model: RenewalModel) -> Iterator[Chart]:
    years, usual = [each.year for each in result.years], result.baselines[::-1]

    def own(field: str) -> list[float | None]:
        return [getattr(each, field) for each in result.years]

    budget = [each if each and each < 1e14 else None for each in own("budget")]
    yield Chart.of(
        "Spend on works",
        "Year",
        result.currency or "",
        ("this plan", years, own("spend"), "bars"),
        (usual[0].name, years, usual[0].spend, "line"),
        ("budget", years, budget, "limit"),
        *((label, years, limit, "limit") for label, limit in limits_on("spend", model)),
    )
    if result.need:
        yield need_chart(result, budget)
    highest = _OFF_THE_CHART * max(*(y.breaks for y in result.years), *usual[0].breaks)
    yield Chart.of(
        "Breaks a year",
        "Year",
        "Breaks",
        ("this plan", years, own("breaks"), "line"),
        *(
            (each.name, years, [None if b > highest else b for b in each.breaks], "line")
            for each in usual
        ),
        *((label, years, limit, "limit") for label, limit in limits_on("breaks", model)),
    )
    yield from indicator_charts(result, model)
    yield from zone_charts(result, model)
    if usual[0].margins_m:
        style: Literal["points", "line"] = "points" if None in usual[0].margins_m else "line"
        yield Chart.of(
            "Pressure to spare at the worst junction",
            "Year",
            "Metres",
            ("this plan", years, own("min_pressure_margin_m"), "line"),
            *((each.name, years, each.margins_m, style) for each in usual),
            ("limit", years, [0] * len(years), "limit"),
        )
