"""What the plan rests on, in plain words, and how it was made."""

from collections.abc import Mapping
from inspect import getdoc

import numpy as np

from pipeplan import Component, Grid, Intervention, Section
from pipeplan.wording import briefly, count, some
from pipeplan_renewal.answers.violations import figure as limit_text
from pipeplan_renewal.model.limits import Limit
from pipeplan_renewal.model.parts import mains_of
from pipeplan_renewal.report.measures import listed, percent, rounded
from pipeplan_renewal.report.subject import Subject
from pipeplan_renewal.settings.interventions import Custom, Reline, Replace
from pipeplan_renewal.settings.uncertainty import Scenario

_SIZES = 6  # whose prices are shown
_IN_WORDS = {
    "backlog_km": "the backlog",
    "backlog": "the backlog's cost",
    "breaks": "breaks a year",
    "customer_minutes": "minutes without water per customer",
    "ivi": "the value index",
    "renewal_rate": "the percent renewed a year",
}


def assumptions(of: Subject) -> Section:
    facts = {
        "Money": _money(of),
        "Budget": _budget(of),
        "Targets": " ".join(_target(of, each) for each in of.model.targets),
        "Breaks": _breaks(of),
        "Cost of a break": _cost_of_a_break(of),
        "Service lives": _lives(of),
        "Works": " ".join(_work(*each) for each in of.study.interventions.by_name().items()),
        "Benefits": " ".join(_described(each) for each in of.study.benefits.values()),
        "Pressure": _pressure(of),
        "Already settled": _settled(of),
        "What if": _scenario(of.study.scenario),
    }
    return Section(
        title="What we assumed",
        facts=tuple((label, said) for label, said in facts.items() if said),
        grids=(_prices(of),),
    )


def _described(component: Component) -> str:
    return " ".join((getdoc(type(component)) or component.name).split("\n\n")[0].split())


def _money(of: Subject) -> str:
    money, costed = of.study.money, of.first + of.model.costs.years - 1
    said = (
        f"The plan runs from {of.first} to {of.last}, and costs are counted to {costed}. \"Today's "
        f'money" discounts later costs by {percent(money.discount_rate)} a year. '
    )
    if money.construction_inflation:
        return f"{said}Prices of works rise by {percent(money.construction_inflation)} a year."
    return f"{said}Prices stay as in {of.first}."


def _budget(of: Subject) -> str:
    budget = of.model.budget
    if not np.isfinite(budget).any():
        return "There is none: the plan spends what its aims ask for."
    changes = [t for t in range(len(budget)) if t == 0 or budget[t] != budget[t - 1]]
    steps = [
        (f"at most {of.money(budget[t])} a year" if np.isfinite(budget[t]) else "no limit")
        + (f" from {of.first + t}" if len(changes) > 1 else "")
        for t in changes
    ]
    return f"For works, {some(steps)}. Repairs are paid for apart from it."


def aim_of(indicator: str) -> str:
    """What a target on it is for, in a board's words."""
    return _IN_WORDS.get(indicator, indicator.replace("_", " "))


def _target(of: Subject, target: Limit) -> str:
    if not (limits := target.asked[target.holds]).size:
        return ""
    show = of.measures.length if target.indicator.endswith("_km") else limit_text
    low, high = show(limits.min()), show(limits.max())
    said = f"Keep {aim_of(target.indicator)} to at {'most' if target.sign > 0 else 'least'} {low}"
    said += f" to {high}" if high != low else ""
    said += f" in each {target.zones.column}" if target.zones.column else ""
    said += f", from {of.first + int(target.holds.any(axis=0).argmax())}"
    if eased := float(np.max(target.allowance)):
        said += f", eased by up to {show(eased)} for mains too dear to renew in one year"
    return f"{said}."


def _breaks(of: Subject) -> str:
    log, breakage = mains_of(of.model.pipes)[0].log, of.study.breakage
    if breakage.name != "fitted":
        return _described(breakage) + " The appendix has the values."
    said = "With no break records, the rates are published ones for each material."
    if log:
        said = (
            f"Each main's rate is learnt from {count(len(log.pipe), 'break')} recorded from "
            f"{log.since} to {log.until}, by its material, size, age and own history."
        )
    if least := getattr(breakage, "min_growth", 0):
        said += f" Beyond the records, each year adds at least {percent(least)} of today's rate."
    return said


def _cost_of_a_break(of: Subject) -> str:
    breaks = of.model.breaks.old[:, 0]
    whole, repair = (
        float(breaks @ each) / (breaks.sum() or 1) for each in (of.model.per_break, of.repair_price)
    )
    said = (
        f"On average {of.money(whole)}: {briefly(repair)} for the repair, and the rest for damage "
        "and disruption."
    )
    if customers := of.study.consequence.customers:
        said += f" A break cuts customers off for {customers.hours:g} hours"
        price = f", priced at {customers.price_per_hour:,g} {of.result.currency} an hour each"
        said += price * bool(customers.price_per_hour) + "."
    return said


def _lives(of: Subject) -> str:
    if (lives := of.study.service_life) is None:
        return "None are given, so age alone never asks for a renewal."
    inspected = (
        " Some mains have a life of their own, from the register."
        if lives.column or lives.years_left_column
        else ""
    )
    if not isinstance(lives.years, Mapping):
        return f"{lives.years:g} years.{inspected}"
    by_life: dict[float, list[str]] = {}
    for name, life in lives.years.items():
        by_life.setdefault(life, []).append("all others" if name == "default" else name)
    said = "; ".join(f"{life:g} years for {listed(by_life[life])}" for life in sorted(by_life))
    return f"{said}.{inspected}"


def _work(name: str, work: Intervention) -> str:
    said = f"{name.replace('_', ' ').capitalize()} "
    if type(work) not in (Replace, Reline, Custom):  # its code may not do what its keys say
        return f"{said}follows the plugin “{work.name}”: {work.summary()}"
    said += (
        f"lays a new {work.material or 'like-for-like'} main"
        if work.renews
        else "keeps the old main"
    )
    if not work.renews and work.effective_age != "same":
        said += f", which then breaks like one {work.effective_age:g} years old"
    if work.break_multiplier != 1:
        said += f", with {percent(work.break_multiplier)} of the breaks"
    said += f", and lasts {work.life:g} years" if work.life else ""
    return said + (f"; it suits {listed(work.applies_to)}." if work.applies_to else ".")


def _pressure(of: Subject) -> str:
    limits, unit = of.study.limits, of.measures
    if not limits.on_pressure:
        return "Not checked: " + (
            "the study sets no limit." if of.study.network else "the study has no hydraulic model."
        )
    ends = {"At least": limits.min_pressure_m, "At most": limits.max_pressure_m}
    said = "".join(f"{end} {unit.pressure(m)}. " for end, m in ends.items() if m is not None)
    said += "Each year's network, aged and with its works, is checked with EPANET "
    said += f"over {limits.hours:g} hours" if limits.hours else "at one moment"
    said += f", and in the cases {listed(list(limits.cases))}." if limits.cases else "."
    if limits.demand_growth:
        said += f" Demand grows by {percent(limits.demand_growth)} a year."
    if failing := dict(of.result.view.facts).get("The model today"):
        said += f" Today's model {failing}."
    return said


def _settled(of: Subject) -> str:
    controls, steady = of.study.controls, of.result.steady
    parts = ["works that are committed"] if controls.committed or controls.committed_table else []
    parts += (
        ["years in which streets may not be dug"]
        if controls.barred or controls.barred_table
        else []
    )
    parts += ["the road programme"] if of.study.roads else []
    parts += [f"{steady.kept:,} of {count(steady.announced, 'announced work')}"] if steady else []
    return f"The plan keeps to {listed(parts)}." if parts else ""


def _scenario(scenario: Scenario) -> str:
    factors = {
        "break rates": scenario.break_factor,
        "prices of works": scenario.works_factor,
        "the cost of a break": scenario.break_cost_factor,
    }
    changed = [f"{what} × {factor:g}" for what, factor in factors.items() if factor != 1]
    if scenario.extra_demand_growth:
        changed.append(f"{percent(scenario.extra_demand_growth)} more growth in demand")
    return f"This run is a scenario, with {listed(changed)}." if changed else ""


def _prices(of: Subject) -> Grid:
    """As the model has them, whichever cost model gave them."""
    model, unit = of.model, of.measures
    sizes, place = np.unique(model.pipes.diameter_mm, return_inverse=True)
    length = np.bincount(place, model.pipes.length_m * of.ours)
    commonest = sorted(k for k in np.argsort(-length)[:_SIZES] if length[k])
    rows = []
    for number, work in enumerate(model.interventions):
        if not work.steps_up:
            priced = work.suits & of.ours
            capital = np.bincount(place, model.costs.capital[:, number] * priced)
            metres = np.bincount(place, model.pipes.length_m * priced)
            each = (capital[k] / unit.short(metres[k]) if metres[k] else None for k in commonest)
            name = work.name.replace("_", " ").capitalize()
            rows.append((f"{name}, per {unit.short_unit}", *map(rounded, each)))
    repairs = (of.repair_price[place == k].mean() for k in commonest)
    rows.append(("Repair one break", *map(rounded, repairs)))
    if fee := model.projects.fee:
        rows.append(("Set up one project", *[rounded(fee)] * len(commonest)))
    return Grid(
        title=f"Prices in {of.result.currency}, for the commonest sizes",
        headings=("", *(unit.size(sizes[k]) for k in commonest)),
        rows=tuple(rows),
    )


def method(of: Subject) -> Section:
    result, cost = of.result, of.result.cost or 0
    said = (
        "For every main, pipeplan weighs repairing it against each kind of work in each year, and "
        "looks for the programme that costs least within the budget and the limits."
    )
    if result.violations:
        said += " It found none that keeps them all"
        said += ", and proved that there is none." if result.proven_infeasible else "."
    elif result.lower_bound is None:
        said += (
            f" The method used here ({of.study.optimizer.name}) cannot say how near that it came."
        )
    else:
        gap = max(cost - result.lower_bound, 0)
        share = max(100 * gap / max(abs(cost), 1e-9), 0.01)
        rivals = "no plan that is as steady" if result.steady else "no plan"
        said += (
            f" On these assumptions it has proved that {rivals} is more than {share:.2f} % cheaper "
            f"than this one ({of.money(gap)}). That measures the search, not the future."
        )
    return Section(title="The method", paragraphs=(said, *result.cautions))
