"""A plan's indicators as flat rows, which any screen or export can show."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.model.indicators import Indicator
from pipeplan_renewal.model.renewal_model import RenewalModel

THIS_PLAN = "this plan"
_LABELS = ("plan", "period", "need")  # the rows' other keys, which an indicator may be named for

ByYear = Mapping[str, Sequence[float]]  # by indicator


def key_of(indicator: str) -> str:
    return f"{indicator}_" if indicator in _LABELS else indicator


def is_activity(indicator: Indicator) -> bool:
    """It comes in lumps with the works, so only its mean speaks for a span of years."""
    return indicator.per_work is not None


def plans_of(result: RenewalResult) -> dict[str, ByYear]:
    own = {n: [year.indicators[n] for year in result.years] for n in result.years[0].indicators}
    return {THIS_PLAN: own} | {each.name: each.indicators for each in result.baselines}


def indicator_fields(model: RenewalModel, result: RenewalResult) -> dict[str, object]:
    plans, calendar = plans_of(result), model.calendar

    def over(plan: ByYear, years: slice) -> dict[str, Any]:
        return {
            key_of(name): fmean(plan[name][years])
            if is_activity(indicator)
            else plan[name][years][-1]
            for name, indicator in model.indicators.items()
        }

    def decade(start: int) -> dict[str, Any]:
        years = slice(start, min(start + 10, model.years))
        need = [each.capital_cost for each in result.need[years]]
        return {
            "period": f"{calendar[start]}-{calendar[years][-1]}",
            "need": fmean(need) if need else None,
        } | over(plans[THIS_PLAN], years)

    return {
        "indicators_by_year": tuple(
            {"plan": name, "year": year} | over(plan, slice(t, t + 1))
            for name, plan in plans.items()
            for t, year in enumerate(calendar)
        ),
        "indicators_by_decade": tuple(decade(start) for start in range(0, model.years, 10)),
        "indicators_by_plan": tuple(
            {"plan": name} | over(plan, slice(None)) for name, plan in plans.items()
        ),
    }
