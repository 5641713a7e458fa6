"""The first page: what to spend, what it buys, and the questions that a board asks."""

from collections.abc import Iterator

from pipeplan import Chart, Section
from pipeplan.wording import briefly, count
from pipeplan_renewal.answers.result import Range
from pipeplan_renewal.display.charts import Line, line
from pipeplan_renewal.display.facts import faults, on_the_same_spend, what_it_adds
from pipeplan_renewal.display.spending import cost_of_evenness
from pipeplan_renewal.display.words import (
    Tiles,
    after_that,
    between,
    gists_of,
    later_peak,
    listed,
    terms_of,
    then_benefits,
    to_approve,
)
from pipeplan_renewal.figures.money import NOTICEABLE
from pipeplan_renewal.figures.need import Afterwards
from pipeplan_renewal.figures.plan import FIRST_YEARS
from pipeplan_renewal.report.assumptions import aim_of
from pipeplan_renewal.report.measures import figure
from pipeplan_renewal.report.outlook import break_chart
from pipeplan_renewal.report.reported_plan import ReportedPlan


def headline(plan: ReportedPlan) -> str:
    if plan.result.violations:
        return (
            "No plan was found that keeps every limit. This is the nearest, and it is not "
            f"recommended: it needs {to_approve(plan)}."
        )
    if not plan.result.works:
        return f"Keep repairing: on these figures no main is worth renewing by {plan.last}."
    if not plan.early_spend.total:
        said = f"Keep repairing until {plan.first_works[0].year}"
        return f"{said}. The works from then to {plan.last} are set out below."
    return f"Approve {to_approve(plan)}.{later_peak(plan)}"


def first_page(plan: ReportedPlan, with_a_cut: str) -> Section:
    """`with_a_cut` says what a smaller budget would do, if that has been planned."""
    questions = {
        "What do we own, and what state is it in?": _what_we_own(plan),
        "What must we spend?": _what_to_spend(plan),
        "Does it beat the usual ways?": _beside_rivals(plan).strip(),
        "What if we spend less?": _if_less(plan, with_a_cut),
        "What does it mean for customers?": _for_customers(plan),
        "How sure are we?": _how_sure(plan),
    }
    spend = line(plan.name, plan.spend, "bars")
    budget: Line = "budget", plan.years, plan.budget, "limit"
    care = f"Take care. {gists_of(plan.cautions)}. The method, below, says more."
    return Section(
        paragraphs=(care,) if plan.cautions else (),
        tiles=tuple(_tiles(plan)),
        facts=tuple((asked, said) for asked, said in questions.items() if said),
        charts=(
            Chart.of("Spend on works", "Year", plan.currency, spend, budget),
            break_chart(plan, {}),
        ),
    )


def _tiles(plan: ReportedPlan) -> Tiles:
    renewed, treated = plan.renewed_km[:FIRST_YEARS], plan.treated_km[:FIRST_YEARS]
    length, breaks = plan.measures.length, plan.break_trend
    rate = plan.percent_a_year(plan.works_km[:FIRST_YEARS])
    note = f"by {renewed.years[-1]}; renewing {rate:.2f} % of the network a year"
    if treated.total:
        note += f": {length(renewed.total)} new, and {length(treated.total)} lined or treated"
    yield "What it buys", f"{length(renewed.total + treated.total)} of main", note
    note = f"against {figure(breaks.today)} now"
    yield f"With it, in {plan.last}", f"{figure(breaks.planned)} breaks a year", note
    note = "if mains are only repaired"
    if backlog := plan.backlog_trend:
        note += f", with {length(backlog.repair_only)} past their life"
    yield f"Without it, in {plan.last}", f"{figure(breaks.repair_only)} breaks a year", note


def _what_we_own(plan: ReportedPlan) -> str:
    network, length = plan.network, plan.measures.length
    said = (
        f"{length(network.km)} of mains, {network.mean_age:.0f} years old on average, which would "
        f"cost {plan.money(network.replacement_cost)} to replace. They break about "
        f"{figure(plan.breaks.now)} times a year, or {plan.break_rate(plan.breaks.now)}."
    )
    if backlog := plan.backlog_trend:
        share = figure(100 * backlog.today / (network.km or 1))
        said += f" {length(backlog.today)} ({share} %) are past their service life: the backlog."
    return said


def _what_to_spend(plan: ReportedPlan) -> str:
    result, later = plan.result, plan.later_spend
    said = "Nothing on renewal: repairs cost less, and no limit that can be kept asks for it."
    if result.works:
        said = f"At {plan.first} prices, {to_approve(plan)}"
        said += f"; then {after_that(later)}" if later else ""
        said += ". Repairs come on top."
        if not result.violations and (kept := list(_limits(plan))):
            said += f" That {listed(kept)}."
    if result.even_spending_cost is not None:
        said += f" Even spending {cost_of_evenness(result.even_spending_cost, plan)}."
    if (after := Afterwards.of(result)) and after.km:  # worded here, for the reader's units
        said += (
            f" After {plan.last}, {plan.measures.length(after.km)} fall due by {after.years[-1]},"
        )
        said += f" for {briefly(after.capital / len(after.years))} a year."
    if result.level_need is None:
        return said
    said += f" Renewing each main as its life ends would take {briefly(result.level_need)} a year"
    said += " over the next century"
    if (gap := result.funding_gap) is None:
        return f"{said}."
    if gap < NOTICEABLE:
        return f"{said}, which the budget covers."
    return f"{said}, {briefly(gap)} more than the budget."


def _beside_rivals(plan: ReportedPlan) -> str:
    said = ""
    for rival in plan.rivals:
        saving = on_the_same_spend(rival, plan.currency)
        missed = f"; {faults(rival.baseline)}" if rival.baseline.violations else ""
        said += f" Against {rival.name} it {saving}{missed}."
    return said + "".join(f" So there is {adds}." for _, adds in what_it_adds(plan))


def _limits(plan: ReportedPlan) -> Iterator[str]:
    if (budget := plan.study.money.budget) is not None:
        level = None if isinstance(budget, dict) else plan.budget[0]
        said = "stays within the budget" + ("" if level is None else f" of {briefly(level)}")
        yield f"{said} (with unspent money carried over)" if plan.study.money.carry_over else said
    if aims := list(dict.fromkeys(each.indicator for each in plan.result.targets)):
        yield "meets the targets" if aims[1:] else f"meets the target for {aim_of(aims[0])}"
    if plan.study.limits.on_pressure:
        yield "holds water pressure in every year"


def _if_less(plan: ReportedPlan, with_a_cut: str) -> str:
    if not plan.result.works:
        return "The plan is already to repair only."
    idle = plan.repair_only
    said = f"{with_a_cut}With no renewal at all, breaks go to {figure(idle.breaks.end)} a year"
    if idle.backlog_km:
        said += f" and the backlog to {plan.measures.length(idle.backlog_km.end)}"
    said += f" by {plan.last}"
    short = (v.year for v in idle.baseline.violations if v.limit.endswith("pressure_m") and v.year)
    if year := next(short, None):
        said += f", and pressure fails from {year}"
    if (saving := idle.saving.amount) >= 0:
        return f"{said}. In the long run that costs {plan.money(saving)} more than this plan."
    return (
        f"{said}. That would cost {plan.money(-saving)} less in the long run: the price of the "
        "service and the condition that this plan keeps."
    )


def _for_customers(plan: ReportedPlan) -> str:
    if minutes := plan.minutes_trend:
        said = (
            f"Breaks leave the average customer without water for {figure(minutes.today)} minutes "
            f"a year now. In {plan.last} it is {figure(minutes.planned)} with the plan, and "
            f"{figure(minutes.repair_only)} without."
        )
    else:
        breaks = plan.break_trend
        said = (
            f"Each break may cut off a street. Breaks go from {figure(breaks.today)} a year to "
            f"{figure(breaks.planned)} by {plan.last}, or to {figure(breaks.repair_only)} "
            "without the plan."
        )
    if not plan.customers:
        return f"{said} The study counts no customers, so it gives no minutes or cost for each."
    early = plan.early_spend
    return (
        f"{said} To {early.years[-1]}, the works cost {figure(early.mean / plan.customers)} "
        f"{plan.currency} a year for each of the {count(round(plan.customers), 'customer')}."
    )


def _how_sure(plan: ReportedPlan) -> str:
    likely, last, cost = plan.likely, plan.likely.breaks_by_year[-1], plan.net_cost
    likely_cost = f"{'the net cost' if cost.benefits else 'it'} is {between(likely.cost)}"
    if likely.cost.high < 0:
        gain = Range(low=-likely.cost.high, high=-likely.cost.low)
        likely_cost = f"the net gain is {between(gain)}"
    return (
        f"Works and breaks {terms_of(plan.model).span} cost {plan.money(cost.works_and_breaks)} in "
        f"today's money, in which later costs count for less{then_benefits(cost)}. The chance is 8 "
        f"in 10 that {likely_cost}, and likewise that {plan.last} has {last.low:,.0f} to "
        f"{last.high:,.0f} breaks. The largest doubt is over the {likely.inputs[0].input}."
    )
