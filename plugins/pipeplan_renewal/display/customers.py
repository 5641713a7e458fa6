"""What a plan says of customers and valve segments: sentences, tables and map layers."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Column, Layer, TableView
from pipeplan.wording import briefly, count
from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.display.words import Facts
from pipeplan_renewal.figures.network import of_the_average_break
from pipeplan_renewal.figures.plan import PlanFigures
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.valves.customers import Customers

_RISKIEST = 5  # segments, in the terminal and on the map


def _roughly(number: float) -> str:
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def _cuts_off(everyone: float, critical: float) -> str:
    said = count(round(everyone), "customer")
    return f"{said} ({critical:,.0f} critical)" if critical > 0 else said


def _for_hours(customers: Customers) -> str:
    hours = customers.hours
    return "" if hours is None else f" for {hours:g} {'hour' if hours == 1 else 'hours'}"


def minutes_off_supply(plan: PlanFigures) -> Facts:
    if trend := plan.minutes_trend:
        said = f"{trend.today:,.1f} a customer a year now, {trend.planned:,.1f} in {plan.last}"
        yield "Minutes off supply", f"{said} ({trend.repair_only:,.1f} with repair only)"


def customer_facts(plan: PlanFigures) -> Facts:
    result, model = plan.result, plan.model
    if (customers := model.customers) is None:
        return
    typical = of_the_average_break(model, customers.cut_off)
    said = f"{plan.customers:,.0f} in all; the average break cuts off {typical:,.0f}"
    yield "Customers", said + _for_hours(customers)
    yield from minutes_off_supply(plan)
    if not result.segments:
        return
    worst, total = result.segments[0], model.costs.risk.old[:, 0].sum()
    yield (
        "Riskiest segment",
        f"number {worst.segment} of {len(result.segments):,}, with "
        f"{_roughly(worst.risk / (total or 1) * 100)} % of all risk: a break on its "
        f"{count(worst.pipes, 'pipe')} cuts off "
        f"{_cuts_off(worst.customers_cut_off, worst.critical_cut_off)}",
    )
    if result.every_valve_site_tried is not None:
        yield "One more valve", _best_valve(result)


def _best_valve(result: RenewalResult) -> str:
    tried = ". Only the likeliest places were tried" if not result.every_valve_site_tried else ""
    if not result.new_valves:
        return f"no single valve would spare any customer{tried}"
    best = result.new_valves[0]
    said = f"on pipe {best.link} at junction {best.node}, in segment {best.segment}, would avoid "
    said += f"{_roughly(best.interruptions_avoided)} customer interruptions a year"
    if best.valve_saving is not None:
        said += f", and save {briefly(best.valve_saving)} {result.currency} at present value by "
        said += f"{result.years[-1].year}, before its own cost"
    return said + tried


def break_fact(model: RenewalModel, pipe: int) -> Facts:
    """For a pipe's explanation."""
    if (customers := model.customers) is None:
        return
    critical, isolation = customers.critical_cut_off[pipe], customers.isolation
    said = f"a break here cuts off {_cuts_off(customers.cut_off[pipe], critical)}"
    said += _for_hours(customers)
    if cost := customers.cost_of_break[pipe]:
        said += f", which is {briefly(cost)} {model.currency} of its cost"
    if isolation and (segment := isolation.segment[pipe]) >= 0:
        segments = isolation.segments
        members = segments.members(segment)
        pipes = int((members < len(isolation.network.pipes)).sum())
        said += f". It shuts segment {segment + 1}: {count(pipes, 'pipe')} behind "
        said += count(int(segments.valves_round()[segment]), "valve")
        within = customers.by_element[members[segments.supplied[members]], 0].sum()
        if (beyond := round(customers.cut_off[pipe] - within)) > 0:
            said += f"; {beyond:,} of those cut off are beyond it"
    yield "Customers", said


def segment_tables(result: RenewalResult) -> Iterator[TableView]:
    number, segment = Column.number, Column(key="segment", heading="Segment", style="whole")
    if result.segments:
        has_critical = any(each.critical_cut_off for each in result.segments)
        columns = (
            segment,
            number("pipes", "Pipes"),
            number("length_m", "Length m"),
            number("valves", "Valves"),
            number("customers_cut_off", "Customers off"),
            *([number("critical_cut_off", "Critical")] if has_critical else []),
            number("breaks", "Breaks a year", 3),
            number("risk", "Risk a year"),
            number("risk_after", "Risk after plan"),
            Column.text("riskiest_pipe", "Worst pipe"),
        )
        title = "Valve segments, the riskiest first"
        yield TableView(field="segments", title=title, columns=columns, most=_RISKIEST)
    if result.new_valves:
        is_priced = result.new_valves[0].valve_saving is not None
        columns = (
            Column.text("link", "On pipe"),
            Column.text("node", "At junction"),
            segment,
            number("interruptions_avoided", "Interruptions avoided a year", 1),
            *([number("valve_saving", f"Saves by {result.years[-1].year}")] if is_priced else []),
        )
        title = "One more valve: where it would help most"
        yield TableView(field="new_valves", title=title, columns=columns, most=3, item="link")


def customer_layers(model: RenewalModel, paths: Paths) -> Iterator[Layer]:
    if (customers := model.customers) is None:
        return
    cut_off = np.where(model.choices.excluded, np.nan, customers.cut_off)
    yield Layer.of("Customers cut off by a break", cut_off, Layer.edges(cut_off), other="left out")
    if (isolation := customers.isolation) is None:
        return
    segment, other = isolation.segment, "not modelled"
    risk = np.array([isolation.by_segment(year) for year in model.costs.risk.under(paths).T])
    by_pipe = np.where(segment >= 0, risk[:, segment], np.nan)
    edges = Layer.edges(risk[0, risk[0] > 0])
    yield Layer.of(f"Segment's risk, {model.currency} a year", by_pipe, edges, other=other)
    worst = [s for s in np.argsort(-risk[0], kind="stable")[:_RISKIEST].tolist() if risk[0, s] > 0]
    if worst:
        rank = np.full(len(segment), np.nan)
        for place, each in enumerate(worst):
            rank[segment == each] = place
        names, title = [f"segment {each + 1}" for each in worst], "The riskiest segments today"
        yield Layer.of(title, rank, range(1, len(worst)), falling=True, bands=names, other="others")
