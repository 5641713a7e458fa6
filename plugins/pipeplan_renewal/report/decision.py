"""The first page: what to spend, what it buys, and the five questions that a board asks."""

from collections.abc import Iterator
from statistics import fmean

from pipeplan import Chart, Section
from pipeplan.wording import briefly, count
from pipeplan_renewal.answers.result import Range
from pipeplan_renewal.display.how_sure import between
from pipeplan_renewal.display.net_cost import NetCost
from pipeplan_renewal.report.assumptions import aim_of
from pipeplan_renewal.report.measures import figure, listed
from pipeplan_renewal.report.outlook import break_chart
from pipeplan_renewal.report.subject import BACKLOG, FIRST_YEARS, MINUTES, Subject

_ALIKE = 0.1  # spends within this share of each other are told as one


def headline(of: Subject) -> str:
    result, years = of.result, of.result.years[:FIRST_YEARS]
    if result.violations:
        return (
            "No plan was found that keeps every limit. This is the nearest, and it is not "
            f"recommended: it spends {of.money(of.mean_spend())} a year."
        )
    if not result.works:
        return f"Keep repairing: on these figures no main is worth renewing by {of.last}."
    if not (spend := of.mean_spend(FIRST_YEARS)):
        start = min(work.year for work in result.works)
        return f"Keep repairing until {start}. The works from then to {of.last} are set out below."
    later = _later_spend(of)
    if later is None or abs(later - spend) <= _ALIKE * spend:
        return (
            f"Spend {of.money(of.mean_spend())} a year on the mains, from {of.first} to {of.last}."
        )
    said = f"Spend {of.money(spend)} a year on the mains from {of.first} to {years[-1].year}"
    return f"{said}, then {_a_year(later)} to {of.last}."


def _later_spend(of: Subject) -> float | None:
    later = of.result.years[FIRST_YEARS:]
    return fmean(year.spend for year in later) if later else None


def _a_year(spend: float) -> str:
    return f"{briefly(spend)} a year" if spend else "nothing"


def first_page(of: Subject, with_a_cut: str) -> Section:
    """`with_a_cut` says what a smaller budget would do, if that has been planned."""
    questions = {
        "What do we own, and what state is it in?": _what_we_own(of),
        "What must we spend?": _what_to_spend(of),
        "What if we spend less?": _if_less(of, with_a_cut),
        "What does it mean for customers?": _for_customers(of),
        "How sure are we?": _how_sure(of),
    }
    years, budget = of.model.calendar, [each if each < 1e14 else None for each in of.model.budget]
    spend = Chart.of(
        "Spend on works",
        "Year",
        of.result.currency or "",
        ("this plan", years, of.by_year("spend"), "bars"),
        ("budget", years, budget, "limit"),
    )
    gists = ". ".join(dict.fromkeys(each.partition(":")[0] for each in of.result.cautions))
    return Section(
        paragraphs=(f"Take care. {gists}. The method, below, says more.",) if gists else (),
        tiles=tuple(_tiles(of)),
        facts=tuple(questions.items()),
        charts=(spend, break_chart(of, {})),
    )


def _tiles(of: Subject) -> Iterator[tuple[str, str, str]]:
    years, unit = of.result.years[:FIRST_YEARS], of.measures
    renewed, treated = sum(y.replaced_km for y in years), sum(y.relined_km for y in years)
    rate = 100 * renewed / (of.km or 1) / len(years)
    note = f"by {years[-1].year}; renewing {rate:.2f} % of the network a year"
    if treated:
        note = f"by {years[-1].year}: {unit.length(renewed)} new, and the rest lined or treated"
    yield "What it buys", f"{unit.length(renewed + treated)} of main", note
    now, then, idle = years[0].breaks, of.result.years[-1].breaks, of.repair_only.breaks[-1]
    yield f"With it, in {of.last}", f"{figure(then)} breaks a year", f"against {figure(now)} now"
    note = "if mains are only repaired"
    if of.has(BACKLOG):
        note += f", with {unit.length(of.repair_only.indicators[BACKLOG][-1])} past their life"
    yield f"Without it, in {of.last}", f"{figure(idle)} breaks a year", note


def _what_we_own(of: Subject) -> str:
    pipes, breaks = of.model.pipes, of.result.years[0].breaks
    age = pipes.age[of.ours] @ pipes.length_m[of.ours] / (1000 * of.km or 1)
    said = (
        f"{of.measures.length(of.km)} of mains, {age:.0f} years old on average, which would cost "
        f"{of.money(of.value)} to replace. They break about {figure(breaks)} times a year, or "
        f"{of.break_rate(breaks)}."
    )
    if of.has(BACKLOG):
        overdue = of.repair_only.indicators[BACKLOG][0]
        said += (
            f" {of.measures.length(overdue)} ({figure(100 * overdue / (of.km or 1))} %) are past "
            "their service life: the backlog."
        )
    return said


def _what_to_spend(of: Subject) -> str:
    result, early = of.result, of.result.years[:FIRST_YEARS]
    if not result.works:
        said = "Nothing on renewal: repairs cost less, and no limit that can be kept asks for it."
    else:
        peak = max(early, key=lambda year: year.spend)
        said = f"On average {of.money(of.mean_spend(FIRST_YEARS))} a year to {early[-1].year}"
        if peak.spend > (1 + _ALIKE) * of.mean_spend(FIRST_YEARS):
            said += f", with a peak of {briefly(peak.spend)} in {peak.year}"
        if (later := _later_spend(of)) is not None:
            said += f", then {_a_year(later)} to {of.last}"
        said += f", at {of.first} prices. Repairs come on top."
        if kept := [] if result.violations else list(_limits(of)):
            said += f" That {listed(kept)}."
    if result.level_need is not None:
        said += (
            f" Renewing each main as its life ends would take {briefly(result.level_need)} a year "
            "over the next century"
        )
        gap = result.funding_gap
        more = f", {briefly(gap or 0)} more than the budget." if (gap or 0) >= 0.5 else None
        said += more or ("." if gap is None else ", which the budget covers.")
    return said


def _limits(of: Subject) -> Iterator[str]:
    if (budget := of.study.money.budget) is not None:
        is_level = not isinstance(budget, dict) and budget < 1e14
        yield "stays within the budget" + (f" of {briefly(of.model.budget[0])}" if is_level else "")
    aims = dict.fromkeys(each.indicator for each in of.result.targets)
    if len(aims) == 1:
        (name,) = aims
        yield f"meets the target for {aim_of(name)}"
    elif aims:
        yield "meets the targets"
    if of.study.limits.on_pressure:
        yield "holds water pressure in every year"


def _if_less(of: Subject, said: str) -> str:
    saving = of.repair_only.cost - (of.result.cost or 0)
    if not of.result.works:
        return "The plan is already to repair only."
    said += f"With no renewal at all, breaks go to {figure(of.repair_only.breaks[-1])} a year"
    if of.has(BACKLOG):
        backlog = of.measures.length(of.repair_only.indicators[BACKLOG][-1])
        said += f" and the backlog to {backlog}"
    said += f" by {of.last}"
    short = (v for v in of.repair_only.violations if v.limit.endswith("pressure_m") and v.year)
    if first := next(short, None):
        said += f", and pressure fails from {first.year}"
    if saving >= 0:
        return f"{said}. In the long run that costs {of.money(saving)} more than this plan."
    return (
        f"{said}. That would cost {of.money(-saving)} less in the long run: the price of the "
        "service and the condition that this plan keeps."
    )


def _for_customers(of: Subject) -> str:
    now, then = of.result.years[0].breaks, of.result.years[-1].breaks
    if of.has(MINUTES):
        minutes, idle = of.by_year(MINUTES), of.repair_only.indicators[MINUTES][-1]
        said = (
            f"Breaks leave the average customer without water for {figure(minutes[0])} minutes a "
            f"year now. In {of.last} it is {figure(minutes[-1])} with the plan, and "
            f"{figure(idle)} without."
        )
    else:
        said = (
            f"Each break may cut off a street. Breaks go from {figure(now)} a year to "
            f"{figure(then)} by {of.last}, or to {figure(of.repair_only.breaks[-1])} "
            "without the plan."
        )
    if not of.customers:
        return f"{said} The study counts no customers, so it gives no minutes or cost for each."
    each = figure(of.mean_spend(FIRST_YEARS) / of.customers)
    return (
        f"{said} To {of.result.years[:FIRST_YEARS][-1].year}, the works cost {each} "
        f"{of.result.currency} a year for each of the "
        f"{count(round(of.customers), 'customer')}."
    )


def _how_sure(of: Subject) -> str:
    likely, last = of.likely, of.likely.breaks_by_year[-1]
    span = (
        f"over {of.model.costs.years} years" if of.model.rules.several_works else f"up to {of.last}"
    )
    cost = NetCost.of(of.result)
    likely_cost = f"{'the net cost' if cost.benefits else 'it'} is {between(likely.cost)}"
    if likely.cost.high < 0:
        likely_cost = (
            f"the net gain is {between(Range(low=-likely.cost.high, high=-likely.cost.low))}"
        )
    return (
        f"Works and breaks {span} cost {of.money(cost.works_and_breaks)} in today's money, in "
        f"which later costs count for less{cost.then_benefits}. The chance is 8 in 10 that "
        f"{likely_cost}, and likewise that {of.last} has {last.low:,.0f} to {last.high:,.0f} "
        f"breaks. The largest doubt is over the {likely.inputs[0].input}."
    )
