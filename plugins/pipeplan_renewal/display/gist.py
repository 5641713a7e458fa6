"""The few lines of a plan that a single screen has room for, the most needed first."""

from collections.abc import Iterator, Mapping
from statistics import fmean

from pipeplan.wording import briefly
from pipeplan_renewal.answers.result import Baseline, RenewalResult
from pipeplan_renewal.display.how_sure import HOW_SURE
from pipeplan_renewal.display.net_cost import NetCost

_NEAR_YEARS = 10


def gist_of(
    result: RenewalResult, facts: Mapping[str, str], *, whole_life: bool
) -> Iterator[tuple[str, str]]:
    def whole(*labels: str) -> Iterator[tuple[str, str]]:
        return ((label, facts[label]) for label in labels if label in facts)

    yield from whole("What would do", "Why")
    cost = NetCost.of(result)
    said = f"{briefly(cost.works_and_breaks)} {result.currency} for works and breaks"
    yield (
        "Whole-life cost" if whole_life else "Cost",
        f"{said}, at present value{cost.then_benefits}",
    )
    yield from whole(HOW_SURE, "Take care", "The model today")
    if result.works:
        yield "Spend", _spend(result)
    yield from whole("Breaks a year", "Backlog", "Minutes off supply")
    yield "Against repair only", _against(result.baselines[0], result)
    margins = [y.min_pressure_margin_m for y in result.years if y.min_pressure_margin_m is not None]
    if not margins:
        yield "Pressure", "not checked"
    elif min(margins) >= 0:
        yield "Pressure", f"EPANET finds {min(margins):.2f} m or more to spare in every year"
    for baseline in result.baselines[1:]:
        yield f"Against {baseline.name}", _against(baseline, result)


def _spend(result: RenewalResult) -> str:
    near, later = result.years[:_NEAR_YEARS], result.years[_NEAR_YEARS:]
    said = f"{briefly(fmean(y.spend for y in near))} {result.currency} a year to {near[-1].year}"
    return said + (f", then {briefly(fmean(y.spend for y in later))}" if later else "")


def _against(baseline: Baseline, result: RenewalResult) -> str:
    saving = baseline.cost - (result.cost or 0)
    amount = f"{briefly(abs(saving))} {result.currency}"
    said = f"saves {amount}" if saving > 0 else f"costs {amount} more"
    said = said if abs(saving) >= 0.5 else "costs the same"
    return said + (f"; {baseline.name} breaks limits" if baseline.violations else "")
