"""The tables of a renewal plan."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import attrgetter

from pipeplan import Column, TableView
from pipeplan.wording import briefly
from pipeplan_renewal.answers.result import RenewalResult
from pipeplan_renewal.answers.risk import LIKELIHOODS, alike_consequences
from pipeplan_renewal.display.customers import segment_tables
from pipeplan_renewal.display.indicators import LONG_HORIZON, indicator_tables
from pipeplan_renewal.display.steadiness import steady_tables
from pipeplan_renewal.display.target_zones import zone_tables
from pipeplan_renewal.model.renewal_model import RenewalModel

number = Column.number
ASSUMED = {"installed": "year laid", "diameter_mm": "size", "length_m": "length"}


def _has_values(rows: Iterable[object], key: str) -> bool:
    return not {None}.issuperset(map(attrgetter(key), rows))


def risk_facts(model: RenewalModel) -> Iterator[tuple[str, str]]:
    if alike := alike_consequences(model):
        cost = " to ".join(dict.fromkeys(map(briefly, alike)))
        remedy = "Valves and customers, or a damage cost for each pipe,"
        if model.customers:
            remedy = "A higher price on lost supply, or a damage cost for each pipe,"
        yield (
            "No risk matrix",
            f"a break costs much the same on nearly every pipe ({cost} {model.currency}). "
            f"{remedy} would tell them apart",
        )


def _risk_matrix() -> TableView:
    edges = list(LIKELIHOODS.values())
    bands = [*(f"{low}-{high}" for low, high in pairwise(edges)), f"{edges[-1]}+"]
    return TableView(
        field="risk_matrix",
        heat=True,
        title="Risk matrix: km of pipe, by breaks per 100 km a year",
        columns=(
            Column(key="when", heading="When"),
            Column(key="consequence", heading="Cost of a break"),
            *(number(key, band, 1) for key, band in zip(LIKELIHOODS, bands, strict=True)),
        ),
    )


def tables_of(result: RenewalResult, model: RenewalModel) -> Iterator[TableView]:
    def used(field: str, *columns: Column) -> tuple[Column, ...]:
        rows = getattr(result, field)
        return tuple(c for c in columns if not rows or _has_values(rows, c.key))

    year = Column(key="year", heading="Year", style="whole")
    pipe = Column(key="pipe", heading="Pipe")
    cost = Column(key="capital_cost", heading="Cost", style="money")
    filled = Column(key="filled", heading="Assumed", words=ASSUMED)
    risks = (
        number("likelihood", "Breaks a year", 3),
        number("consequence", "Cost of a break"),
        number("risk", "Risk a year"),
        number("risk_after", "Risk after plan"),
    )
    segment = Column(key="segment", heading="Segment", style="whole")
    shuts = (segment, number("customers_cut_off", "Customers off")) if model.customers else ()
    yield TableView(
        field="pipes",
        title="Risk by pipe",
        columns=used("pipes", pipe, *shuts, *risks, filled),
        most=0,
        item="pipe",
    )
    if alike_consequences(model) is None:
        yield _risk_matrix()
    yield from segment_tables(result)
    yield from steady_tables(result)
    yield from indicator_tables(result, model)
    yield from zone_tables(result, model)
    treatments = {each.name for each in model.interventions if not each.renews}
    renews = any(each.renews for each in model.interventions)
    treated = "Lined km" if treatments == {"reline"} else "Treated km"
    by_year = used(
        "years",
        year,
        Column(key="spend", heading="Spend", style="money"),
        *([number("replaced_km", "New km", 2)] if renews else []),
        *([number("relined_km", treated, 2)] if treatments else []),
        number("breaks", "Breaks", 1),
        number("max_breaks", "Break target"),
        number("min_pressure_margin_m", "Spare pressure m", 2),
        Column(key="critical_junction", heading="Weakest junction"),
        number("critical_hour", "At hour", 1),
        number("budget_value", "Net gain per extra " + (model.currency or "unit"), 2),
    )
    most = 5 if model.years > LONG_HORIZON else None
    yield TableView(field="years", title="By year", columns=by_year, most=most)
    first = {"year": result.works[0].year} if result.works else {}
    columns = (
        year,
        Column(key="project", heading="Project"),
        number("pipes", "Pipes"),
        number("length_m", "Length m"),
        cost,
    )
    yield TableView(field="projects", title="Projects", columns=columns, where=first, most=10)
    works = used(
        "works",
        year,
        pipe,
        Column(key="action", heading="Action"),
        Column(key="project", heading="Project"),
        Column(key="material", heading="Material"),
        Column(key="installed", heading="Laid", style="whole"),
        number("diameter_mm", "Size mm"),
        number("new_diameter_mm", "New size mm"),
        number("length_m", "Length m"),
        cost,
        *(
            [Column(key="road_saving", heading="Road saving", style="money")]
            if model.costs.roads
            else []
        ),
        filled,
    )
    yield TableView(
        field="works",
        title="Works",
        columns=works,
        item="pipe",
        where=first,
        most=0 if result.projects else 10,
    )
