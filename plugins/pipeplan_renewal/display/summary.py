"""The sentences and figures that sum up a renewal plan."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean

import numpy as np

from pipeplan import Figure, Loading, Map, View
from pipeplan.wording import briefly, clock, count, some
from pipeplan_renewal.answers.cautions import NO_PRESSURE_TO_SPARE_M
from pipeplan_renewal.answers.result import Baseline, PlanYear, RenewalResult, Work
from pipeplan_renewal.answers.violations import TANKS
from pipeplan_renewal.display.charts import charts_of
from pipeplan_renewal.display.customers import MINUTES, customer_facts
from pipeplan_renewal.display.gist import gist_of
from pipeplan_renewal.display.how_sure import sure_facts, sure_tiles
from pipeplan_renewal.display.indicators import added_figures
from pipeplan_renewal.display.net_cost import NetCost
from pipeplan_renewal.display.steadiness import rivals, steady_facts
from pipeplan_renewal.display.tables import risk_facts, tables_of
from pipeplan_renewal.display.targets import spend_reasons, target_facts, target_named
from pipeplan_renewal.model.parts import Parts, parts_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import UNSOLVED_M, Pressure

_VERBS = ("replace", "reline")  # any other name may be a noun
_ITEMS = {"residual value": "credit for life left", "set-up": "setting up projects"}


def view_of(
    result: RenewalResult, model: RenewalModel, pressure: Pressure | None, drawn: Map | None
) -> View:
    years = result.years
    first, last = years[0].year, years[-1].year
    money = f"{result.currency} at {first} prices"
    over = "whole life" if model.rules.several_works else "horizon"
    cost = Figure(
        label="Cost",
        value=result.cost,
        unit=f"{money}, at present value over the {over}",
        years=(first, first + model.costs.years - 1),
    )
    figures: dict[str, float | None] = {
        "Spend": sum(year.spend for year in years),
        "Renewed km": sum(year.replaced_km + year.relined_km for year in years),
        "Breaks at the end": years[-1].breaks,
    }
    if MINUTES in model.indicators:
        figures["Customer minutes"] = years[-1].indicators[MINUTES]
    figures["Rate %"] = _renewal_rate(result)
    if "backlog_km" in model.indicators:
        figures["Backlog km"] = years[-1].indicators["backlog_km"]
    figures |= added_figures(result, model)
    if pressure:
        figures["Margin m"] = _tightest(years).min_pressure_margin_m
    facts = tuple(_facts(result, model, pressure))
    return View(
        headline=_headline(result, model),
        tiles=tuple(_tiles(result, model)),
        facts=facts,
        gist=tuple(gist_of(result, dict(facts), whole_life=bool(model.rules.several_works))),
        figures=(
            cost,
            *(
                Figure(
                    label=label,
                    value=value,
                    unit=money if label == "Spend" else "",
                    years=(first, last),
                )
                for label, value in figures.items()
            ),
        ),
        tables=tuple(tables_of(result, model)),
        charts=tuple(charts_of(result, model)),
        map=drawn,
        main_table="works",
        compared=("pipe", "action", "year", "new_diameter_mm"),
    )


def _renewal_rate(result: RenewalResult) -> float:
    return fmean(year.indicators["renewal_rate"] for year in result.years)


def _by_action(result: RenewalResult, model: RenewalModel) -> dict[str, list[Work]]:
    """In the study's order."""
    works = defaultdict(list)
    for work in result.works:
        works[work.action].append(work)
    return {each.name: works[each.name] for each in model.interventions if each.name in works}


def _km(works: list[Work]) -> str:
    km = sum(work.length_m for work in works) / 1000
    return f"{km:,.{1 if km >= 0.05 else 3}f} km"


def _headline(result: RenewalResult, model: RenewalModel) -> str:
    first, last = result.years[0].year, result.years[-1].year
    if not result.works:
        return f"Keep repairing: no works from {first} to {last}."
    *others, final = (
        f"{name if name in _VERBS else f'apply {name} to'} {_km(each)}"
        for name, each in _by_action(result, model).items()
    )
    works = f"{', '.join(others)} and {final}" if others else final
    start = next(year for year in result.years if year.year == result.works[0].year)
    return (
        f"{works[0].upper()}{works[1:]} of main by {result.works[-1].year}, for "
        f"{briefly(sum(y.spend for y in result.years))} {result.currency}. "
        f"Start in {start.year} with "
        f"{count(sum(w.year == start.year for w in result.works), 'pipe')}, for "
        f"{briefly(start.spend)}."
    )


def _costed(model: RenewalModel) -> str:
    return f"{model.calendar.start} to {model.calendar.start + model.costs.years - 1}"


def _tiles(result: RenewalResult, model: RenewalModel) -> Iterator[tuple[str, str, str]]:
    cost, unit = result.cost or 0, result.currency
    label, note = "Cost within the horizon", f"works and breaks, {_costed(model)}, at present value"
    net = NetCost.of(result)
    if model.rules.several_works:
        label = "Whole-life cost"
        if not net.benefits:
            note += f"; {briefly(result.cost_within_horizon)} of it by {model.calendar[-1]}"
    yield label, f"{briefly(net.works_and_breaks)} {unit}", note + net.then_benefits
    for each in result.baselines:
        gain, note = each.cost - cost, _faults(each)
        yield (
            f"{'Saving' if gain >= 0 else 'Extra cost'} against {each.name}",
            f"{briefly(abs(gain))} {unit}",
            note,
        )
    yield from sure_tiles(result)
    if result.level_need is not None:
        note = f"over the next {len(result.need)} years"
        note += "" if result.funding_gap is None else f"; {_shortfall(result.funding_gap)}"
        yield "Renewal need a year", f"{briefly(result.level_need)} {unit}", note


def _split_mains(result: RenewalResult, parts: Parts) -> str:
    done = Counter(main for main, _ in {(work.main, work.part) for work in result.works})
    split = parts.counts > 1
    mains = sorted(zip(parts.counts[split], parts.mains.ids[split], strict=True), reverse=True)
    return "parts with works: " + some((f"{done[name]} of {n} in {name}" for n, name in mains), 8)


def _tightest(years: tuple[PlanYear, ...]) -> PlanYear:
    return min(years, key=lambda year: year.min_pressure_margin_m or 0)


def _facts(
    result: RenewalResult, model: RenewalModel, pressure: Pressure | None
) -> Iterator[tuple[str, str]]:
    years, cost, unit = result.years, result.cost or 0, result.currency
    if pressure and pressure.set_aside:
        yield (
            "The model today",
            f"already fails: {'; '.join(pressure.set_aside)}. These are set aside in every year",
        )
    said = f"{briefly(cost)} {unit} at present value, {_costed(model)}"
    if model.rules.several_works:
        said += (
            f": {briefly(result.cost_within_horizon)} by {years[-1].year}, and "
            f"{briefly(result.cost_after_horizon)} after"
        )
    if NetCost.of(result).benefits:
        said += "; below zero, as benefits outweigh costs" if cost < 0 else "; net of benefits"
    yield "Cost", said
    yield (
        "Made up of",
        "; ".join(
            f"{_ITEMS.get(name, name)} {briefly(amount)}"
            for name, amount in result.cost_by_item.items()
            if amount or name == "works"
        ),
    )
    yield from sure_facts(result)
    if not result.violations:
        yield "Room to improve", _gap(result, cost)
    for baseline in result.baselines:
        yield f"Against {baseline.name}", _against(baseline, result, model)
    yield "Worst first", "means replacing what breaks most per km, but only where that pays"
    if any(each.name == "oldest first" for each in result.baselines):
        yield "Oldest first", _oldest_first(model)
    yield "Works", _programme(result, model)
    if parts := parts_of(model.pipes):
        yield "Split mains", _split_mains(result, parts)
    if model.costs.roads:
        saved = [work.road_saving for work in result.works if work.road_saving]
        said = f"{count(len(saved), 'work')}, cheaper by {briefly(sum(saved))} {unit} in all"
        yield "With roadworks", said
    yield from steady_facts(result)
    if rate := _renewal_rate(result):
        cycle = float(f"{100 / rate:.3g}")
        yield "Renewal rate", f"{rate:.2f} % of the length a year, a cycle of {cycle:,.0f} years"
    if result.works:
        yield "Of the spend", spend_reasons(result, with_pressure=pressure is not None)
    yield from target_facts(result, model)
    if result.need:
        yield "Renewal need", _need(result)
    if "backlog_km" in model.indicators:
        # Today's is that before the first year's works, as in a target of "today".
        untouched = result.baselines[0].indicators["backlog_km"]
        now, then = untouched[0], years[-1].indicators["backlog_km"]
        said = f"{now:,.1f} km past its life now, {then:,.1f} km in {years[-1].year}"
        said += f" ({untouched[-1]:,.1f} with repair only)"
        eased = (np.any(each.allowance) for each in model.targets if each.indicator == "backlog_km")
        if then > now + 0.05 and any(eased):
            said += "; the target allows for mains too dear for one year"
        yield "Backlog", said
    left_alone = result.baselines[0].breaks[-1]
    yield (
        "Breaks a year",
        f"{years[0].breaks:,.1f} now, {years[-1].breaks:,.1f} in {years[-1].year} "
        f"({left_alone:,.1f} with repair only)",
    )
    if result.track_record and result.track_record.trials:
        yield "The forecast", result.track_record.summary
    yield from customer_facts(result, model)
    yield from risk_facts(model)
    best = max(years, key=lambda year: year.budget_value or 0)
    if best.budget_value is not None:
        yield "Budget", _budget(result, best)
    yield "Pressure", _pressure(pressure, _tightest(years))
    if gists := dict.fromkeys(each.partition(":")[0] for each in result.cautions):
        yield "Take care", f"{'. '.join(gists)}. The warnings say what to change"


def _oldest_first(model: RenewalModel) -> str:
    if model.budget.min() == float("inf"):
        return "means replacing each pipe as its life ends, as most utilities aim to"
    order = "oldest pipes"
    if model.lifetimes.service_life is not None:
        order = "pipes with the fewest years left"
    return f"means spending the same budget on the {order}, as most utilities do"


def _need(result: RenewalResult) -> str:
    said = f"a level {briefly(result.level_need or 0)} {result.currency} a year"
    said += f" for {len(result.need)} years"
    if result.funding_gap is not None:
        said += f": {_shortfall(result.funding_gap)}"
    if len(result.years) != len(result.need):
        said += f". To {result.years[-1].year}, {briefly(result.need_within_horizon or 0)} a year"
        if result.funding_gap_within_horizon is not None:
            said += f": {_shortfall(result.funding_gap_within_horizon)}"
    return said


def _shortfall(gap: float) -> str:
    return f"a funding gap of {briefly(gap)} a year" if gap >= 0.5 else "the budget covers it"


def _budget(result: RenewalResult, best: PlanYear) -> str:
    if (worth := best.budget_value or 0) > 0.005:
        return (
            f"it is tightest in {best.year}, when each extra 1,000 {result.currency} would bring "
            f"back about {briefly(1000 * (1 + worth))} over the years"
        )
    said, money = "more money would save next to nothing", sum(y.budget or 0 for y in result.years)
    if (share := sum(y.spend for y in result.years) / (money or 1)) < 0.25 and money:
        said += (
            f". The plan uses {share * 100:.0f} % of it, as few renewals pay at this cost of a "
            "break; "
            "a higher cost of damage (costs.damage_per_break), or a target, would ask for more"
        )
    return said


def _gap(result: RenewalResult, cost: float) -> str:
    if result.lower_bound is None:
        return "not known: this method cannot tell how much cheaper a plan could be"
    money = max(cost - result.lower_bound, 0)
    gap, amount = money / max(abs(cost), 1e-9), f"{briefly(money)} {result.currency}"
    beaten = [each for each in result.baselines if each.cost - cost >= 0.5]
    if beaten and money >= 0.5:
        nearest = min(beaten, key=lambda each: each.cost)
        amount += f", beside a saving of {briefly(nearest.cost - cost)} against {nearest.name}"
    if gap <= 1e-4:
        said = f"none to speak of: no {rivals(result)} is over 0.01 % cheaper"
        return said + (f"; at most {amount}" if money >= 0.5 else "")
    said = f"at most {gap * 100:.2f} %: no {rivals(result)} can save more. That is {amount}"
    margin = _tightest(result.years).min_pressure_margin_m
    if margin is not None and margin < NO_PRESSURE_TO_SPARE_M:
        said += ". Some of that may be the price of holding pressure, which no plan can avoid"
    return said


def _against(baseline: Baseline, result: RenewalResult, model: RenewalModel) -> str:
    cost, unit = result.cost or 0, result.currency
    saving = baseline.cost - cost
    said = f"{briefly(abs(saving))} {unit}"
    said = f"saves {said}" if saving >= 0 else f"costs {said} more"
    said += f" ({abs(saving) / baseline.cost * 100:.1f} %)" if min(baseline.cost, cost) > 0 else ""
    said = said if abs(saving) >= 0.5 else "costs the same"
    within = baseline.cost_within_horizon - result.cost_within_horizon
    if model.rules.several_works and abs(within) >= 0.5:
        said += f", and by {model.calendar[-1]} alone "
        said += f"saves {briefly(within)}" if within > 0 else f"costs {briefly(-within)} more"
    return f"{said}; {_faults(baseline)}"


def _faults(baseline: Baseline) -> str:
    faults: dict[str, str] = {}
    for each in baseline.violations:
        when, section = f" in {each.year}" if each.year else "", each.limit.partition(".")[0]
        if section == "targets":
            what = f"misses {target_named(each.limit)}"
        elif each.limit.endswith("pressure_m"):
            short = -(baseline.min_pressure_margin_m or 0)
            what, when = "fails pressure", f" from {each.year}"
            when += f", by up to {short:.2f} m" if short < UNSOLVED_M - 1 else ""
        elif each.limit == TANKS:
            what, when = "empties a tank", f" from {each.year}"
        else:
            known = {
                "money": "overspends",
                "group": "digs a group twice",
                "projects": "digs too short a length",
            }
            what = known.get(section, "leaves required works undone")
        faults.setdefault(what, what + when)
    first, misses, rest = " and ".join(faults.values()).partition("misses ")
    said = first + misses + rest.replace(" and misses the ", " and the ")
    checked = sum(margin is not None for margin in baseline.margins_m)
    sampled = f" (pressure checked in {checked} years)" if checked < len(baseline.margins_m) else ""
    return f"{baseline.name} {said or 'keeps the limits'}{sampled}"


def _programme(result: RenewalResult, model: RenewalModel) -> str:
    parts = []
    for action, works in _by_action(result, model).items():
        pipes = len({work.pipe for work in works})
        repeats = f" in {len(works):,} works" if len(works) > pipes else ""
        parts.append(f"{action} {count(pipes, 'pipe')} ({_km(works)}{repeats})")
    if larger := sum((work.new_diameter_mm or 0) > work.diameter_mm for work in result.works):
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
    if pressure.all_day:
        under = f"over {first.duration_s / 3600:g} hours"
        under += (
            f" with demand × {first.limits.demand_factor:g}"
            if first.limits.demand_factor != 1
            else ""
        )
        under += f" and in {count(len(others), 'further case')}" if others else ""
    at = "" if worst.critical_hour is None else f" at {clock(round(worst.critical_hour * 3600))}"
    spare = worst.min_pressure_margin_m or 0
    said = [
        f"checked by EPANET in every year, {under}",
        f"at worst {abs(spare):.2f} m {'to spare' if spare >= 0 else 'short'}, "
        f"at junction {worst.critical_junction}{at} in {worst.year}",
    ]
    if missed:
        said.append(
            f"a limit is already missed at {count(missed, 'junction')}, held to the allowance"
        )
    return "; ".join(said)
