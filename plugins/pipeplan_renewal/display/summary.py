"""The sentences and figures that sum up a renewal plan."""

from collections.abc import Iterator

from pipeplan import Figure, Loading, Map, View
from pipeplan.wording import briefly, count
from pipeplan_renewal.answers.result import Baseline, PlanYear, RenewalResult
from pipeplan_renewal.display.charts import charts_of
from pipeplan_renewal.display.tables import tables_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure


def view_of(
    result: RenewalResult, model: RenewalModel, pressure: Pressure | None, drawn: Map | None
) -> View:
    years = result.years
    figures = {
        "Cost": result.cost,
        "Spend": sum(year.spend for year in years),
        "Renewed km": sum(year.replaced_km + year.relined_km for year in years),
        "Breaks at the end": years[-1].breaks,
    }
    if pressure:
        figures["Margin m"] = _tightest(years).min_pressure_margin_m
    return View(
        headline=_headline(result),
        tiles=tuple(_tiles(result)),
        facts=tuple(_facts(result, pressure)),
        figures=tuple(Figure(label=label, value=value) for label, value in figures.items()),
        tables=tuple(tables_of(result, {each.name for each in model.interventions})),
        charts=tuple(charts_of(result)),
        map=drawn,
        main_table="works",
        compared=("pipe", "action", "year", "new_diameter_mm"),
    )


def _headline(result: RenewalResult) -> str:
    first, last = result.years[0].year, result.years[-1].year
    if not result.works:
        return f"Keep repairing: no works from {first} to {last}."
    lengths = {
        "replace": sum(y.replaced_km for y in result.years),
        "reline": sum(y.relined_km for y in result.years),
    }
    works = " and ".join(f"{action} {km:,.1f} km" for action, km in lengths.items() if km)
    start = next(year for year in result.years if year.year == result.works[0].year)
    return (
        f"{works.capitalize()} of main by {result.works[-1].year}, for "
        f"{briefly(sum(y.spend for y in result.years))} {result.currency}. "
        f"Start in {start.year} with "
        f"{count(sum(w.year == start.year for w in result.works), 'pipe')}, for "
        f"{briefly(start.spend)}."
    )


def _tiles(result: RenewalResult) -> Iterator[tuple[str, str, str]]:
    cost, unit, years = result.cost or 0, result.currency, result.years
    yield (
        "Lifetime cost",
        f"{briefly(cost)} {unit}",
        f"works and breaks, {years[0].year} to {years[-1].year}, at present value",
    )
    for each in result.baselines:
        gain, note = each.cost - cost, _against(each, cost, unit).partition("; ")[2]
        yield (
            f"{'Saving' if gain >= 0 else 'Extra cost'} against {each.name}",
            f"{briefly(abs(gain))} {unit}",
            note,
        )
    if result.violations or result.lower_bound is None:
        yield (
            "How sure",
            "Not proven",
            "it breaks limits" if result.violations else "this method gives no bound",
        )
    else:
        gap = max((cost - result.lower_bound) / max(abs(cost), 1e-9) * 100, 0.01)
        yield (
            "How sure",
            f"Within {gap:.2f} %",
            "of the best possible plan, proven, if the inputs are right",
        )


def _tightest(years: tuple[PlanYear, ...]) -> PlanYear:
    return min(years, key=lambda year: year.min_pressure_margin_m or 0)


def _facts(result: RenewalResult, pressure: Pressure | None) -> Iterator[tuple[str, str]]:
    years, cost, unit = result.years, result.cost or 0, result.currency
    said = f"{cost:,.0f} {unit} at present value, {years[0].year} to {years[-1].year}"
    yield "Cost", said + "; below zero, as benefits outweigh costs" * (cost < 0)
    yield (
        "Made up of",
        "; ".join(f"{n} {v:,.0f}" for n, v in result.cost_by_item.items() if v or n == "works"),
    )
    if not result.violations:
        yield "Proven gap", _gap(result, cost)
    for baseline in result.baselines:
        yield f"Against {baseline.name}", _against(baseline, cost, unit)
    yield "Worst first", "means replacing what breaks most per km, but only where that pays"
    yield "Works", _programme(result)
    left_alone = result.baselines[0].breaks[-1]
    yield (
        "Breaks a year",
        f"{years[0].breaks:,.1f} now, {years[-1].breaks:,.1f} in {years[-1].year} "
        f"({left_alone:,.1f} with repair only)",
    )
    best = max(years, key=lambda year: year.budget_value or 0)
    if best.budget_value is not None:
        yield "Budget", _budget(result, best)
    yield "Pressure", _pressure(pressure, _tightest(years))


def _budget(result: RenewalResult, best: PlanYear) -> str:
    if (worth := best.budget_value or 0) > 0.005:
        return f"1 {result.currency} more in {best.year} would pay for itself and save {worth:.2f}"
    said, money = "more money would save next to nothing", sum(y.budget or 0 for y in result.years)
    if (share := sum(y.spend for y in result.years) / (money or 1)) < 0.25 and money:
        said += (
            f". The plan uses {share * 100:.0f} % of it, as few renewals pay at this cost of a "
            "break; "
            "a higher damage_per_break, or a break target, would ask for more"
        )
    return said


def _gap(result: RenewalResult, cost: float) -> str:
    if result.lower_bound is None:
        return "not known: there is no bound"
    gap = (cost - result.lower_bound) / max(abs(cost), 1e-9)
    if gap <= 1e-4:
        return "none to speak of: no plan within the limits is over 0.01 % cheaper"
    said = f"{gap * 100:.2f} %: no plan within the limits costs under {result.lower_bound:,.0f}"
    margin = _tightest(result.years).min_pressure_margin_m
    if margin is not None and margin < 0.1:
        said += ". That bound ignores pressure, so the gap includes the price of holding it"
    return said


def _against(baseline: Baseline, cost: float, unit: str | None) -> str:
    saving = baseline.cost - cost
    said = f"saves {saving:,.0f} {unit}" if saving >= 0 else f"costs {-saving:,.0f} {unit} more"
    said += f" ({abs(saving) / baseline.cost * 100:.1f} %)" if min(baseline.cost, cost) > 0 else ""
    said = said if abs(saving) >= 0.5 else "costs the same"
    faults: dict[str, str] = {}
    for each in baseline.violations:
        when = f" in {each.year}" if each.year else ""
        short = -(baseline.min_pressure_margin_m or 0)
        if each.limit.endswith("pressure_m"):
            faults.setdefault(
                "pressure", f"fails pressure from {each.year}, by up to {short:.2f} m"
            )
        else:
            known = {"money": "overspends", "targets": "misses the break target"}
            what = known.get(each.limit.partition(".")[0], "leaves required works undone")
            faults.setdefault(what, what + when)
    return f"{said}; {baseline.name} {' and '.join(faults.values()) or 'keeps the limits'}"


def _programme(result: RenewalResult) -> str:
    parts = []
    for action in ("replace", "reline"):
        if lengths := [work.length_m for work in result.works if work.action == action]:
            parts.append(f"{action} {count(len(lengths), 'pipe')} ({sum(lengths) / 1000:,.1f} km)")
    if larger := sum(work.new_diameter_mm is not None for work in result.works):
        parts.append(f"{larger:,} with a larger size")
    if result.projects:
        parts.append(f"in {count(len(result.projects), 'project')}")
    return ", ".join(parts) or "none: keep repairing"


def _pressure(pressure: Pressure | None, worst: PlanYear) -> str:
    if pressure is None:
        return "not checked"
    (first, *others), missed = pressure.cases, pressure.already_missed
    under = str(Loading(first.time_s, first.limits.demand_factor))
    under = f"in {len(others) + 1} loading cases" if others else under
    return (
        f"checked by EPANET in every year, {under}; least margin "
        f"{worst.min_pressure_margin_m:.3f} m, at {worst.critical_junction} in {worst.year}"
    ) + f"; a limit is already missed at {count(missed, 'junction')}, held to the allowance" * (
        missed > 0
    )
