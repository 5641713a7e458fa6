"""The sentences that sum up a renewal plan, each under its label."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from pipeplan import Loading
from pipeplan.wording import briefly, clock, count, some
from pipeplan_renewal.answers.result import Baseline, Caution, PlanYear, RenewalResult, Work
from pipeplan_renewal.answers.risk import alike_consequences
from pipeplan_renewal.answers.violations import TANKS
from pipeplan_renewal.display.customers import customer_facts
from pipeplan_renewal.display.spending import spending_facts
from pipeplan_renewal.display.targets import spend_reasons, target_facts, target_named
from pipeplan_renewal.display.words import Facts, between, gists_of, listed, saves, terms_of
from pipeplan_renewal.figures.money import NOTICEABLE
from pipeplan_renewal.figures.plan import MOST_PIPES_FOR_RIVALS, OLDEST_FIRST, PlanFigures, Rival
from pipeplan_renewal.model.parts import Parts, parts_of
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import UNSOLVED_M, Pressure

MODEL_TODAY = "The model today"
RIVALS = (
    "spend what this plan does in each year, with the same kinds of work and rules for projects. "
    "Risk-ranked takes the streets whose breaks cost most for the price, overdue ones first; "
    "oldest first, those with the least life left"
)
_ITEMS = {"residual value": "credit for life left", "set-up": "setting up projects"}
_FAULTS = {
    "money.budget": "overspends",
    "group": "digs a group twice",
    "projects": "digs too short a length",
}


def facts_of(
    plan: PlanFigures, pressure: Pressure | None, cautions: Sequence[Caution], *, given: bool
) -> Facts:
    """A plan that is `given`, and not sought, has no gap and no reasons for its spend."""
    result, model = plan.result, plan.model
    yield from model_today(pressure)
    yield from _cost(plan)
    yield from how_sure(plan)
    if not (result.violations or given):
        yield "Room to improve", _gap(plan)
    yield from _baselines(plan, given=given)
    yield from _works(plan)
    yield from _steadiness(result)
    yield from _renewal_rate(plan)
    if result.works and not given:
        has_pressure, is_even = pressure is not None, model.spending.is_even
        yield "Of the spend", spend_reasons(result, with_pressure=has_pressure, is_even=is_even)
    yield from target_facts(result, model)
    yield from spending_facts(plan)
    if result.need:
        yield "Renewal need", _need(plan)
    yield from backlog(plan)
    yield from breaks(plan)
    if result.track_record and result.track_record.trials:
        yield "The forecast", result.track_record.summary
    yield from customer_facts(plan)
    yield from _no_risk_matrix(model)
    best = max(result.years, key=lambda year: year.budget_value or 0)
    if best.budget_value is not None:
        yield "Budget", _budget(plan, best)
    yield "Pressure", _pressure(pressure, plan.tightest_year) if pressure else "not checked"
    yield from take_care(cautions)


def model_today(pressure: Pressure | None) -> Facts:
    if pressure and pressure.set_aside:
        failing = "; ".join(pressure.set_aside)
        yield MODEL_TODAY, f"already fails: {failing}. These are set aside in every year"


def take_care(cautions: Sequence[Caution]) -> Facts:
    if cautions:
        yield "Take care", f"{gists_of(cautions)}. The warnings say what to change"


def how_sure(plan: PlanFigures) -> Facts:
    if likely := plan.result.likely:
        cost = f"{between(likely.cost)} {plan.currency}{' net' if plan.net_cost.benefits else ''}"
        in_all = f"{between(likely.breaks_in_all)} breaks in all"
        yield "How sure", f"{cost} and {in_all}, in 8 futures of 10"


def breaks(plan: PlanFigures) -> Facts:
    trend = plan.break_trend
    said = f"{trend.today:,.1f} now, {trend.planned:,.1f} in {plan.last}"
    yield "Breaks a year", f"{said} ({trend.repair_only:,.1f} with repair only)"


def backlog(plan: PlanFigures) -> Facts:
    if (km := plan.backlog_trend) is None:
        return
    said = f"{km.today:,.1f} km past its life now, {km.planned:,.1f} km in {plan.last}"
    said += f" ({km.repair_only:,.1f} with repair only)"
    eased = (np.any(t.allowance) for t in plan.model.targets if t.indicator == "backlog_km")
    if km.planned > km.today + 0.05 and any(eased):
        said += "; the target allows for mains too dear for one year"
    yield "Backlog", said


def _cost(plan: PlanFigures) -> Facts:
    result, cost = plan.result, plan.net_cost
    said = f"{briefly(cost.net)} {plan.currency} at present value, {plan.first} to {cost.years[-1]}"
    if terms_of(plan.model).whole_life:
        said += f": {briefly(result.cost_within_horizon)} by {plan.last}, and "
        said += f"{briefly(result.cost_after_horizon)} after"
    if cost.benefits:
        said += "; below zero, as benefits outweigh costs" if cost.net < 0 else "; net of benefits"
    yield "Cost", said
    items = (
        f"{_ITEMS.get(name, name)} {briefly(amount)}"
        for name, amount in result.cost_by_item.items()
        if amount or name == "works"
    )
    yield "Made up of", "; ".join(items)


def _gap(plan: PlanFigures) -> str:
    if (gap := plan.gap) is None:
        return "not known: this method cannot tell how much cheaper a plan could be"
    amount, others = f"{briefly(gap.amount)} {plan.currency}", "plan within the limits"
    if (steady := plan.result.steady) and steady.kept and steady.unless_saving:
        others += " that keeps as many announced works"
    beaten = [each for each in (plan.repair_only, *plan.rivals) if each.saving.amount >= NOTICEABLE]
    if beaten and gap.is_noticeable:
        nearest = min(beaten, key=lambda each: each.cost)
        amount += f", beside a saving of {briefly(nearest.saving.amount)} against {nearest.name}"
    if gap.percent <= 0.01:
        said = f"none to speak of: no {others} is over 0.01 % cheaper"
        return f"{said}; at most {amount}" if gap.is_noticeable else said
    said = f"at most {gap.percent:.2f} %: no {others} can save more. That is {amount}"
    if plan.has_no_pressure_to_spare:
        said += ". Some of that may be the price of holding pressure, which no plan can avoid"
    return said


def _renewal_rate(plan: PlanFigures) -> Facts:
    if not (rate := plan.percent_a_year(plan.works_km)):
        return
    said = f"{rate:.2f} % of the length a year"
    if treated := plan.percent_a_year(plan.treated_km):
        said += f" ({plan.percent_a_year(plan.renewed_km):.2f} % replaced, {treated:.2f} % lined"
        said += " or treated)"
    yield "Renewal rate", f"{said}, a cycle of {float(f'{100 / rate:.3g}'):,.0f} years"


def on_the_same_spend(rival: Rival, currency: str) -> str:
    said = saves(rival.saving, currency, share=True)
    if rival.saving.is_small:
        said = said.replace("saves", "saves only")
    return f"{said} on the same yearly spend"


def what_it_adds(plan: PlanFigures) -> Facts:
    """Where a ranked list costs about as little."""
    if (rival := plan.nearest_rival) is None or not rival.saving.is_small:
        return
    adds = []
    if rival.baseline.violations and not plan.result.violations:
        adds.append("keeps every limit")
    if (gap := plan.gap) and not plan.result.violations:
        most = max(gap.percent, 0.01)
        adds.append(f"proves that no plan within the limits is over {most:.2f} % cheaper")
    said = f"{'little' if rival.saving.amount >= NOTICEABLE else 'no'} saving over {rival.name}"
    yield "What the plan adds", f"{said}, but it {listed(adds)}" if adds else said


def _baselines(plan: PlanFigures, *, given: bool) -> Facts:
    names = {each.name for each in plan.rivals}
    others = [each for each in plan.baselines[1:] if each.name not in names]
    for rival in (plan.repair_only, *plan.rivals, *others):
        said = saves(rival.saving, plan.currency, share=True)
        if rival in plan.rivals:
            said = on_the_same_spend(rival, plan.currency)
        if terms_of(plan.model).whole_life and rival.saving_by_the_end.is_noticeable:
            said += f", and by {plan.last} alone {saves(rival.saving_by_the_end, None)}"
        yield f"Against {rival.name}", f"{said}; {faults(rival.baseline)}"
    yield from () if given else what_it_adds(plan)
    if plan.rivals:
        yield "The rivals", RIVALS
    elif len(plan.model.pipes) > MOST_PIPES_FOR_RIVALS:
        yield "The rivals", f"are ranked only for up to {MOST_PIPES_FOR_RIVALS:,} pipes"
    yield "Worst first", "means replacing what breaks most per km, but only where that pays"
    if any(each.name == OLDEST_FIRST for each in others):
        yield "Oldest first", _oldest_first(plan.model)


def _oldest_first(model: RenewalModel) -> str:
    if model.budget.min() == float("inf"):
        return "means replacing each pipe as its life ends, as most utilities aim to"
    order = "oldest pipes"
    if model.lifetimes.service_life is not None:
        order = "pipes with the fewest years left"
    return f"means spending the whole budget on replacing the {order}"


def faults(baseline: Baseline) -> str:
    """Each kind of limit that it breaks, and when it first does."""
    found: dict[str, str] = {}
    verb = "misses "  # said once, for all the targets
    for each in baseline.violations:
        when = f" in {each.year}" if each.year else ""
        if each.limit.startswith("targets."):
            what = target_named(each.limit)
            found.setdefault(what, verb + what + when)
            verb = ""
        elif each.limit.endswith("pressure_m"):
            short = -(baseline.min_pressure_margin_m or 0)
            by = f", by up to {short:.2f} m" if short < UNSOLVED_M - 1 else ""
            found.setdefault("pressure", f"fails pressure from {each.year}{by}")
        elif each.limit == TANKS:
            found.setdefault(TANKS, f"empties a tank from {each.year}")
        else:
            what = _FAULTS.get(each.limit, "leaves required works undone")
            found.setdefault(what, what + when)
    checked = sum(margin is not None for margin in baseline.margins_m)
    sampled = f" (pressure checked in {checked} years)" if checked < len(baseline.margins_m) else ""
    return f"{baseline.name} {' and '.join(found.values()) or 'keeps the limits'}{sampled}"


def length_of(works: list[Work]) -> str:
    km = sum(work.length_m for work in works) / 1000
    return f"{km:,.{1 if km >= 0.05 else 3}f} km"


def _works(plan: PlanFigures) -> Facts:
    result, said = plan.result, []
    for action, works in plan.works_by_action.items():
        pipes = len({work.pipe for work in works})
        repeats = f" in {len(works):,} works" if len(works) > pipes else ""
        said.append(f"{action} {count(pipes, 'pipe')} ({length_of(works)}{repeats})")
    if larger := sum((work.new_diameter_mm or 0) > work.diameter_mm for work in result.works):
        said.append(f"{larger:,} with a larger size")
    if result.projects:
        said.append(f"in {count(len(result.projects), 'project')}")
    yield "Works", ", ".join(said) or "none: keep repairing"
    if parts := parts_of(plan.model.pipes):
        yield "Split mains", _split_mains(result, parts)
    if plan.model.costs.roads:
        saved = [work.road_saving for work in result.works if work.road_saving]
        in_all = f"{briefly(sum(saved))} {plan.currency} in all"
        yield "With roadworks", f"{count(len(saved), 'work')}, cheaper by {in_all}"


def _split_mains(result: RenewalResult, parts: Parts) -> str:
    done = Counter(main for main, _ in {(work.main, work.part) for work in result.works})
    split = parts.counts > 1
    mains = sorted(zip(parts.counts[split], parts.mains.ids[split], strict=True), reverse=True)
    return "parts with works: " + some((f"{done[name]} of {n} in {name}" for n, name in mains), 8)


def _steadiness(result: RenewalResult) -> Facts:
    if (steady := result.steady) is None:
        return
    others = {"moved or changed": steady.moved, "dropped": steady.dropped}
    others["no longer possible"] = steady.impossible
    said = [f"keeps {steady.kept:,} of {count(steady.announced, 'announced work')}"]
    said += [f"{number:,} {what}" for what, number in others.items() if number]
    yield "Steady", "; ".join(said)
    if steady.cost is not None:
        cost = f"{briefly(steady.cost)} {result.currency} more than the best plan found without it"
        if steady.cost < NOTICEABLE:
            cost = "nothing: no cheaper plan was found without it"
        if steady.cost_at_most is not None and steady.cost_at_most - steady.cost >= NOTICEABLE:
            cost += f"; proven to be at most {briefly(steady.cost_at_most)}"
        yield "Steadiness costs", cost


def _need(plan: PlanFigures) -> str:
    result = plan.result
    said = f"a level {briefly(result.level_need or 0)} {plan.currency} a year"
    said += f" for {len(result.need)} years{shortfall(':', result.funding_gap)}"
    if len(plan.years) != len(result.need):
        said += f". To {plan.last}, {briefly(result.need_within_horizon or 0)} a year"
        said += shortfall(":", result.funding_gap_within_horizon)
    return said


def shortfall(mark: str, gap: float | None) -> str:
    """A clause to follow the need; none without a budget."""
    if gap is None:
        return ""
    if gap < NOTICEABLE:
        return f"{mark} the budget covers it"
    return f"{mark} a funding gap of {briefly(gap)} a year"


def _no_risk_matrix(model: RenewalModel) -> Facts:
    if alike := alike_consequences(model):
        cost = " to ".join(dict.fromkeys(map(briefly, alike)))
        said = f"a break costs much the same on nearly every pipe ({cost} {model.currency})"
        remedy = "A higher price on lost supply" if model.customers else "Valves and customers"
        remedy += ", or a damage cost for each pipe, would tell them apart"
        yield "No risk matrix", f"{said}. {remedy}"


def _budget(plan: PlanFigures, best: PlanYear) -> str:
    if (worth := best.budget_value or 0) > 0.005:
        return (
            f"it is tightest in {best.year}, when each extra 1,000 {plan.currency} would bring "
            f"back about {briefly(1000 * (1 + worth))} over the years"
        )
    said = "more money would save next to nothing"
    money = sum(year.budget or 0 for year in plan.result.years)
    if money and (share := plan.spend.total / money) < 0.25:
        said += (
            f". The plan uses {share * 100:.0f} % of it, as few renewals pay at this cost of a "
            "break; a higher cost of damage (costs.damage_per_break), or a target, would ask for "
            "more"
        )
    return said


def _pressure(pressure: Pressure, worst: PlanYear) -> str:
    (first, *others), missed = pressure.cases, pressure.already_missed
    factor = first.limits.demand_factor
    under = f"in {len(others) + 1} loading cases" if others else str(Loading(first.time_s, factor))
    if pressure.all_day:
        demand = f" with demand × {factor:g}" if factor != 1 else ""
        further = f" and in {count(len(others), 'further case')}" if others else ""
        under = f"over {first.duration_s / 3600:g} hours{demand}{further}"
    at = "" if worst.critical_hour is None else f" at {clock(round(worst.critical_hour * 3600))}"
    spare = worst.min_pressure_margin_m or 0
    said = (
        f"checked by EPANET in every year, {under}; at worst {abs(spare):.2f} m "
        f"{'to spare' if spare >= 0 else 'short'}, at junction {worst.critical_junction}{at} in "
        f"{worst.year}"
    )
    if missed:
        said += f"; a limit is already missed at {count(missed, 'junction')}, held to the allowance"
    return said
