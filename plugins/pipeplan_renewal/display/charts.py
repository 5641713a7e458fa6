"""A renewal plan's charts."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from pipeplan import Chart
from pipeplan_renewal.figures.plan import PlanFigures, Yearly
from pipeplan_renewal.model.limits import BREAK_TARGET, Limit
from pipeplan_renewal.model.renewal_model import RenewalModel

Style = Literal["line", "bars", "points", "limit"]
Line = tuple[str, Sequence[int], Sequence[float | None], Style]
# Over a century, repair only can break so much more than the others that it would flatten them.
_OFF_THE_CHART = 4
_MOST_ZONES = 4


def line(name: str, yearly: Yearly, style: Style = "line", times: float = 1) -> Line:
    return name, yearly.years, [times * each for each in yearly.values], style


def cut_off(name: str, yearly: Yearly, others_peak: float) -> Line:
    top = _OFF_THE_CHART * others_peak
    return name, yearly.years, [None if each > top else each for each in yearly.values], "line"


def limit_lines(indicator: str, model: RenewalModel) -> Iterator[Line]:
    """Those on the whole network: a zone's limit says nothing of the total."""
    for target in model.targets:
        if target.indicator == indicator and target.zones.column is None:
            yield _limit_line(target, 0, model.calendar)


def _limit_line(target: Limit, zone: int, years: range) -> Line:
    limit = [None if np.isnan(each) else each for each in target.limit[zone].tolist()]
    return "target" if target.sign > 0 else "least allowed", years, limit, "limit"


def charts_of(plan: PlanFigures) -> Iterator[Chart]:
    """The baselines are in the same order in each, so that each keeps its colour."""
    model = plan.model
    rivals = [*plan.rivals, plan.repair_only] if plan.rivals else plan.baselines[::-1]
    spend, usual = line(plan.name, plan.spend, "bars"), rivals[0]
    budget: Line = "budget", plan.years, [each or None for each in plan.budget], "limit"
    theirs = [] if plan.rivals else [line(usual.name, usual.spend)]  # a rival's is the plan's
    lines = [spend, *theirs, budget, *limit_lines("spend", model)]
    yield Chart.of("Spend on works", "Year", plan.currency, *lines)
    if need := plan.need:
        level: Line = "average need", need.years, [plan.result.level_need] * len(need.years), "line"
        lines = [spend, line("need", need), level, budget]
        yield Chart.of("Renewal need, as service lives end", "Year", plan.currency, *lines)
    peak = max(plan.breaks.peak, usual.breaks.peak)
    lines = [cut_off(each.name, each.breaks, peak) for each in (plan, *rivals)]
    yield Chart.of("Breaks a year", "Year", "Breaks", *lines, *limit_lines("breaks", model))
    targeted = (each.indicator for each in model.targets if each.key != BREAK_TARGET)
    always = ("customer_minutes", "backlog_km", "ivi", *model.added_indicators)
    for name in dict.fromkeys([*targeted, *always]):
        if name in model.indicators and name not in ("spend", "breaks"):
            heading = model.indicators[name].heading
            lines = [line(each.name, each.indicators[name]) for each in (plan, *rivals)]
            yield Chart.of(heading, "Year", heading, *lines, *limit_lines(name, model))
    yield from zone_charts(plan)
    if usual.baseline.margins_m:
        style: Style = "points" if None in usual.baseline.margins_m else "line"
        own = [year.min_pressure_margin_m for year in plan.result.years]
        yield Chart.of(
            "Pressure to spare at the worst junction",
            "Year",
            "Metres",
            (plan.name, plan.years, own, "line"),
            *((each.name, plan.years, each.baseline.margins_m, style) for each in rivals),
            ("limit", plan.years, [0] * len(plan.years), "limit"),
        )


def zone_charts(plan: PlanFigures) -> Iterator[Chart]:
    """Of the tightest zones; or of the tightest alone, if each has its own limit."""
    for target in plan.model.targets:
        if not (zones := [each for each in plan.result.target_zones if each.target == target.key]):
            continue
        tightest = target.zones.names.index(zones[0].zone)
        is_shared = np.allclose(target.limit, target.limit[tightest], equal_nan=True)
        shown, heading = zones[: _MOST_ZONES if is_shared else 1], target.measured.heading
        title = f"{heading} by {target.zones.column}"
        if len(shown) < len(zones):
            title += f": the tightest {len(shown)} of {len(zones):,}"
        lines = (line(each.zone, Yearly(each.by_year, plan.years)) for each in shown)
        yield Chart.of(title, "Year", heading, *lines, _limit_line(target, tightest, plan.years))
