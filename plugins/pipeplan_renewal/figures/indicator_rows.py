"""A plan's indicators as flat rows, which any screen or export can show."""

from typing import Any

from pipeplan_renewal.figures.plan import PlanFigures, Strategy
from pipeplan_renewal.model.indicators import Indicator

_LABELS = ("plan", "period", "need")  # the rows' other keys, which an indicator may be named for


def key_of(indicator: str) -> str:
    return f"{indicator}_" if indicator in _LABELS else indicator


def is_activity(indicator: Indicator) -> bool:
    """It comes in lumps with the works, so only its mean speaks for a span of years."""
    return indicator.per_work is not None


def indicator_fields(plan: PlanFigures) -> dict[str, object]:
    strategies, need = [plan, *plan.baselines], plan.need

    def over(strategy: Strategy, span: slice) -> dict[str, Any]:
        row = {}
        for name, indicator in plan.model.indicators.items():
            yearly = strategy.indicators[name][span]
            row[key_of(name)] = yearly.mean if is_activity(indicator) else yearly.end
        return row

    def decade(start: int) -> dict[str, Any]:
        span = slice(start, min(start + 10, len(plan.years)))
        period = f"{plan.years[start]}-{plan.years[span][-1]}"
        needed = need[span].mean if need and need.years[span] else None
        return {"period": period, "need": needed} | over(plan, span)

    return {
        "indicators_by_year": tuple(
            {"plan": each.name, "year": year} | over(each, slice(t, t + 1))
            for each in strategies
            for t, year in enumerate(plan.years)
        ),
        "indicators_by_decade": tuple(decade(start) for start in range(0, len(plan.years), 10)),
        "indicators_by_plan": tuple(
            {"plan": each.name} | over(each, slice(None)) for each in strategies
        ),
    }
