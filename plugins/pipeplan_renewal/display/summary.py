"""A plan's view. Its headline, its tiles and its gist are here; its facts are in `facts`."""

from collections.abc import Iterator, Sequence

from pipeplan import Figure, Map, View
from pipeplan.wording import briefly, count
from pipeplan_renewal.answers.result import Caution
from pipeplan_renewal.display import facts
from pipeplan_renewal.display.charts import charts_of
from pipeplan_renewal.display.customers import minutes_off_supply
from pipeplan_renewal.display.spending import spending_gist
from pipeplan_renewal.display.tables import tables_of
from pipeplan_renewal.display.targets import what_would_do, why_missed
from pipeplan_renewal.display.words import (
    Facts,
    Tiles,
    after_that,
    between,
    later_peak,
    listed,
    saves,
    terms_of,
    then_benefits,
    to_approve,
)
from pipeplan_renewal.figures.indicator_rows import is_activity
from pipeplan_renewal.figures.plan import PlanFigures, Rival
from pipeplan_renewal.pressure.checks import Pressure

_VERBS = ("replace", "reline")  # any other name may be a noun


def view_of(
    plan: PlanFigures,
    pressure: Pressure | None,
    cautions: Sequence[Caution],
    drawn: Map | None,
    *,
    given: bool,
) -> View:
    return View(
        headline=_headline(plan, given=given),
        tiles=tuple(_tiles(plan)),
        facts=tuple(facts.facts_of(plan, pressure, cautions, given=given)),
        gist=tuple(_gist(plan, pressure, cautions, given=given)),
        figures=tuple(_for_comparing_runs(plan)),
        tables=tuple(tables_of(plan.result, plan.model)),
        charts=tuple(charts_of(plan)),
        map=drawn,
        main_table="works",
        compared=("pipe", "action", "year", "new_diameter_mm"),
    )


def _headline(plan: PlanFigures, *, given: bool) -> str:
    if not plan.result.works:
        return f"Keep repairing: no works from {plan.first} to {plan.last}."
    actions = [
        f"{name if name in _VERBS else f'apply {name} to'} {facts.length_of(works)}"
        for name, works in plan.works_by_action.items()
    ]
    said, start = listed(actions), plan.first_works[0].year
    verb = "It needs" if given or plan.result.violations else "Approve"
    return (
        f"{verb} {to_approve(plan)}.{later_peak(plan)} {said[0].upper()}{said[1:]} of main by "
        f"{plan.result.works[-1].year}. Start in {start} with "
        f"{count(len(plan.first_works), 'pipe')}, for "
        f"{briefly(plan.spend.values[start - plan.first])}."
    )


def _tiles(plan: PlanFigures) -> Tiles:
    result, cost, unit, terms = plan.result, plan.net_cost, plan.currency, terms_of(plan.model)
    note = f"works and breaks, {plan.first} to {cost.years[-1]}, at present value"
    if terms.whole_life and not cost.benefits:
        note += f"; {briefly(result.cost_within_horizon)} of it by {plan.last}"
    yield terms.cost_in_full, f"{briefly(cost.works_and_breaks)} {unit}", note + then_benefits(cost)
    for rival in (plan.repair_only, *plan.rivals):
        label = f"{'Saving' if rival.saving.amount >= 0 else 'Extra cost'} against {rival.name}"
        note = facts.faults(rival.baseline)
        if rival in plan.rivals:
            note = f"{rival.saving.percent:.1f} %, on the same yearly spend; {note}"
        yield label, f"{briefly(abs(rival.saving.amount))} {unit}", note
    if result.likely:
        what = "net cost" if cost.benefits else "cost"
        note = f"the {what} in 8 futures of 10, if breaks and prices differ"
        yield "How sure", f"{between(result.likely.cost)} {unit}", note
    if result.level_need is not None:
        note = f"over the next {len(result.need)} years{facts.shortfall(';', result.funding_gap)}"
        yield "Renewal need a year", f"{briefly(result.level_need)} {unit}", note


def _gist(
    plan: PlanFigures, pressure: Pressure | None, cautions: Sequence[Caution], *, given: bool
) -> Facts:
    """The few lines that a single screen has room for, the most needed first."""
    cost, later = plan.net_cost, plan.later_spend
    yield from what_would_do(plan.result)
    yield from why_missed(plan.result)
    said = f"{briefly(cost.works_and_breaks)} {plan.currency} for works and breaks"
    yield terms_of(plan.model).cost, f"{said}, at present value{then_benefits(cost)}"
    yield from facts.how_sure(plan)
    yield from facts.take_care(cautions)
    yield from facts.model_today(pressure)
    if plan.result.works:
        said = to_approve(plan)
        yield "Spend", f"{said}; then {after_that(later)}" if later else said
    yield from facts.breaks(plan)
    yield from facts.backlog(plan)
    yield from minutes_off_supply(plan)
    yield from (_against(plan, rival) for rival in plan.rivals[:1])
    yield from () if given else facts.what_it_adds(plan)
    yield _against(plan, plan.repair_only)
    if (spare_m := plan.spare_pressure_m) is None:
        yield "Pressure", "not checked"
    elif spare_m >= 0:
        yield "Pressure", f"EPANET finds {spare_m:.2f} m or more to spare in every year"
    yield from spending_gist(plan)
    yield from (_against(plan, rival) for rival in plan.rivals[1:])


def _against(plan: PlanFigures, rival: Rival) -> tuple[str, str]:
    said = saves(rival.saving, plan.currency)
    if rival in plan.rivals:
        said = facts.on_the_same_spend(rival, plan.currency)
    but = f"; {facts.faults(rival.baseline)}" if rival.baseline.violations else ""
    return f"Against {rival.name}", said + but


def _for_comparing_runs(plan: PlanFigures) -> Iterator[Figure]:
    money, years = f"{plan.currency} at {plan.first} prices", (plan.first, plan.last)
    unit = f"{money}, at present value over the {terms_of(plan.model).period}"
    costed = plan.first, plan.net_cost.years[-1]
    yield Figure(label="Cost", value=plan.cost, unit=unit, years=costed)
    yield Figure(label="Spend", value=plan.spend.total, unit=money, years=years)
    values = {
        "Renewed km": plan.works_km.total,
        "Breaks at the end": plan.breaks.end,
        "Customer minutes": plan.customer_minutes.end if plan.customer_minutes else None,
        "Rate %": plan.renewal_rate.mean,
        "Backlog km": plan.backlog_km.end if plan.backlog_km else None,
    }
    for name in plan.model.added_indicators:
        indicator, yearly = plan.model.indicators[name], plan.indicators[name]
        if is_activity(indicator):
            values[f"{indicator.heading}, mean"] = yearly.mean
            values[f"{indicator.heading}, peak"] = yearly.peak
        else:
            values[f"{indicator.heading} at the end"] = yearly.end
    values["Margin m"] = plan.spare_pressure_m
    for label, value in values.items():
        if value is not None:
            yield Figure(label=label, value=value, years=years)
