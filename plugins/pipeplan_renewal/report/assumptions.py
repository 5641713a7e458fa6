"""What the plan rests on, in plain words, and how it was made."""

from collections.abc import Mapping
from inspect import getdoc

import numpy as np

from pipeplan import Component, Grid, Intervention, Section
from pipeplan.wording import briefly, count, some
from pipeplan_renewal.answers.violations import figure as limit_text
from pipeplan_renewal.display.spending import spending_rules
from pipeplan_renewal.display.targets import bounds_of
from pipeplan_renewal.display.words import listed
from pipeplan_renewal.figures.network import of_the_average_break
from pipeplan_renewal.model.limits import Limit
from pipeplan_renewal.model.parts import mains_of
from pipeplan_renewal.report.measures import percent, rounded
from pipeplan_renewal.report.reported_plan import ReportedPlan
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


def assumptions(plan: ReportedPlan) -> Section:
    facts = {
        "Money": _money(plan),
        "Budget": _budget(plan),
        "Spending rules": _spending(plan),
        "Targets": " ".join(_target(plan, each) for each in plan.model.targets),
        "Breaks": _breaks(plan),
        "Cost of a break": _cost_of_a_break(plan),
        "Service lives": _lives(plan) + _kept_lives(plan),
        "Works": " ".join(
            _work(plan, *each) for each in plan.study.interventions.by_name().items()
        ),
        "Projects": _projects(plan),
        "Benefits": " ".join(_described(each) for each in plan.study.benefits.values()),
        "Pressure": _pressure(plan),
        "Already settled": _settled(plan),
        "What if": _scenario(plan.study.scenario),
    }
    return Section(
        title="What we assumed",
        facts=tuple((label, said) for label, said in facts.items() if said),
        grids=(_prices(plan),),
    )


def _described(component: Component) -> str:
    return " ".join((getdoc(type(component)) or component.name).split("\n\n")[0].split())


def _money(plan: ReportedPlan) -> str:
    money, costed = plan.study.money, plan.net_cost.years[-1]
    said = (
        f"The plan runs from {plan.first} to {plan.last}, and costs are counted to {costed}. "
        f'"Today\'s money" discounts later costs by {percent(money.discount_rate)} a year. '
    )
    if money.construction_inflation:
        return f"{said}Prices of works rise by {percent(money.construction_inflation)} a year."
    return f"{said}Prices stay as in {plan.first}."


def _budget(plan: ReportedPlan) -> str:
    budget = plan.model.budget
    if not np.isfinite(budget).any():
        return "There is none: the plan spends what its aims ask for."
    changes = [t for t in range(len(budget)) if t == 0 or budget[t] != budget[t - 1]]
    steps, most = [], "" if plan.model.spending.carries_over else "at most "
    for t in changes:
        limit = f"{most}{plan.money(budget[t])} a year" if np.isfinite(budget[t]) else "no limit"
        steps.append(f"{limit} from {plan.years[t]}" if len(changes) > 1 else limit)
    said = f"For works, {some(steps)}."
    if plan.model.spending.carries_over:
        said += " A year may also spend what earlier years left."
    return f"{said} Repairs are paid for apart from it."


def _spending(plan: ReportedPlan) -> str:
    rules = spending_rules(plan.model.spending)
    return rules and f"{rules[0].upper()}{rules[1:]}."


def _projects(plan: ReportedPlan) -> str:
    projects, unit = plan.model.projects, plan.measures
    if not (projects.shared.any() and projects.binding_years):
        return ""
    said = f"To {plan.years[projects.binding_years - 1]}, each street or group is dug once"
    said += ", by one method" if projects.one_method else ""
    if plan.study.projects.whole:
        said += ", and as a whole"
    elif least_m := plan.study.projects.min_length_m:
        said += f", for at least {unit.short(least_m):,.0f} {unit.short_unit} where it has so much"
    return f"{said}."


def aim_of(indicator: str) -> str:
    """What a target on it is for, in a board's words."""
    return _IN_WORDS.get(indicator, indicator.replace("_", " "))


def _target(plan: ReportedPlan, target: Limit) -> str:
    if not target.holds.any():
        return ""
    show = plan.measures.length if target.indicator.endswith("_km") else limit_text
    said = f"Keep {aim_of(target.indicator)} to {bounds_of(target, show)}"
    said += f", from {plan.first + int(target.holds.any(axis=0).argmax())}"
    if eased := float(np.max(target.allowance)):
        said += f", eased by up to {show(eased)} for mains too dear to renew in one year"
    return f"{said}."


def _breaks(plan: ReportedPlan) -> str:
    log, breakage = mains_of(plan.model.pipes)[0].log, plan.study.breakage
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


def _cost_of_a_break(plan: ReportedPlan) -> str:
    whole = of_the_average_break(plan.model, plan.model.per_break)
    repair = of_the_average_break(plan.model, plan.repair_price)
    said = (
        f"On average {plan.money(whole)}: {briefly(repair)} for the repair, and the rest for "
        "damage and disruption."
    )
    if customers := plan.study.consequence.customers:
        said += f" A break cuts customers off for {customers.hours:g} hours"
        if customers.price_per_hour:
            said += f", priced at {customers.price_per_hour:,g} {plan.currency} an hour each"
        said += "."
    return said


def _lives(plan: ReportedPlan) -> str:
    if (lives := plan.study.service_life) is None:
        return "None are given, so age alone never asks for a renewal."
    inspected = ""
    if lives.column or lives.years_left_column:
        inspected = " Some mains have a life of their own, from the register."
    if not isinstance(lives.years, Mapping):
        return f"{lives.years:g} years.{inspected}"
    by_life: dict[float, list[str]] = {}
    for name, life in lives.years.items():
        by_life.setdefault(life, []).append("all others" if name == "default" else name)
    said = "; ".join(f"{life:g} years for {listed(by_life[life])}" for life in sorted(by_life))
    return f"{said}.{inspected}"


def _kept_lives(plan: ReportedPlan) -> str:
    if not plan.model.rules.keeps_lives:
        return ""
    return (
        f" The cost includes renewing each main in time after {plan.last}, unless it is past its "
        "life by then."
    )


def _suits(plan: ReportedPlan, work: Intervention) -> str:
    terms = [f"of {plan.measures.size(mm)} or more"] if (mm := work.min_diameter_mm) else []
    if work.max_pipe_age is not None:
        terms.append(f"up to {work.max_pipe_age:g} years old")
    for header, values in work.where.items():
        terms.append(
            f"whose {header} is {values if isinstance(values, str) else ' or '.join(values)}"
        )
    if not terms:
        return f"; it suits {listed(work.applies_to)}" if work.applies_to else ""
    kinds = f"{listed(work.applies_to)} " if work.applies_to else ""
    return f"; it suits {kinds}mains {listed(terms)}"


def _work(plan: ReportedPlan, name: str, work: Intervention) -> str:
    said = f"{name.replace('_', ' ').capitalize()} "
    if type(work) not in (Replace, Reline, Custom):  # its code may not do what its keys say
        return f"{said}follows the plugin “{work.name}”: {work.summary()}"
    new = work.material or "like-for-like"
    said += f"lays a new {new} main" if work.renews else "keeps the old main"
    if work.new_min_diameter_mm:
        said += f" of at least {plan.measures.size(work.new_min_diameter_mm)}"
    if not work.renews and work.effective_age != "same":
        said += f", which then breaks like one {work.effective_age:g} years old"
    if work.break_multiplier != 1:
        said += f", with {percent(work.break_multiplier)} of the breaks"
    said += f", and lasts {work.life:g} years" if work.life else ""
    return f"{said}{_suits(plan, work)}."


def _pressure(plan: ReportedPlan) -> str:
    limits, unit = plan.study.limits, plan.measures
    if not limits.on_pressure:
        why = "sets no limit" if plan.study.network else "has no hydraulic model"
        return f"Not checked: the study {why}."
    ends = {"At least": limits.min_pressure_m, "At most": limits.max_pressure_m}
    said = "".join(f"{end} {unit.pressure(m)}. " for end, m in ends.items() if m is not None)
    said += "Each year's network, aged and with its works, is checked with EPANET "
    said += f"over {limits.hours:g} hours" if limits.hours else "at one moment"
    said += f", and in the cases {listed(list(limits.cases))}." if limits.cases else "."
    if limits.demand_growth:
        said += f" Demand grows by {percent(limits.demand_growth)} a year."
    if plan.model_today:
        said += f" Today's model {plan.model_today}."
    return said


def _settled(plan: ReportedPlan) -> str:
    controls, steady = plan.study.controls, plan.result.steady
    parts = ["works that are committed"] if controls.committed or controls.committed_table else []
    if controls.barred or controls.barred_table:
        parts.append("years in which streets may not be dug")
    parts += ["the road programme"] if plan.study.roads else []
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


def _prices(plan: ReportedPlan) -> Grid:
    """As the model has them, whichever cost model gave them."""
    model, unit = plan.model, plan.measures
    sizes, place = np.unique(model.pipes.diameter_mm, return_inverse=True)
    length = np.bincount(place, model.pipes.length_m * plan.network.counted)
    commonest = sorted(k for k in np.argsort(-length)[:_SIZES] if length[k])
    rows = []
    for number, work in enumerate(model.interventions):
        if not work.steps_up:
            priced = work.suits & plan.network.counted
            capital = np.bincount(place, model.costs.capital[:, number] * priced)
            metres = np.bincount(place, model.pipes.length_m * priced)
            each = (capital[k] / unit.short(metres[k]) if metres[k] else None for k in commonest)
            name = work.name.replace("_", " ").capitalize()
            rows.append((f"{name}, per {unit.short_unit}", *map(rounded, each)))
    repairs = (plan.repair_price[place == k].mean() for k in commonest)
    rows.append(("Repair one break", *map(rounded, repairs)))
    if fee := model.projects.fee:
        rows.append(("Set up one project", *[rounded(fee)] * len(commonest)))
    return Grid(
        title=f"Prices in {plan.currency}, for the commonest sizes",
        headings=("", *(unit.size(sizes[k]) for k in commonest)),
        rows=tuple(rows),
    )


def method(plan: ReportedPlan) -> Section:
    result = plan.result
    said = (
        "For every main, pipeplan weighs repairing it against each kind of work in each year, and "
        "looks for the programme that costs least within the budget and the limits."
    )
    if result.violations:
        said += " It found none that keeps them all"
        said += ", and proved that there is none." if result.proven_infeasible else "."
    elif (gap := plan.gap) is None:
        name = plan.study.optimizer.name
        said += f" The method used here ({name}) cannot say how near that it came."
    else:
        share = max(gap.percent, 0.01)
        rivals = "no plan that is as steady" if result.steady else "no plan"
        said += (
            f" On these assumptions it has proved that {rivals} is more than {share:.2f} % cheaper "
            f"than this one ({plan.money(gap.amount)}). That measures the search, not the future."
        )
    return Section(title="The method", paragraphs=(said, *result.cautions))
