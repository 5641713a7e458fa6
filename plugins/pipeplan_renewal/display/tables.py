"""The tables of a renewal plan."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter

from pipeplan import Column, TableView
from pipeplan_renewal.answers.result import Project, RenewalResult
from pipeplan_renewal.answers.risk import LIKELIHOODS, alike_consequences
from pipeplan_renewal.display.customers import segment_tables
from pipeplan_renewal.display.words import terms_of
from pipeplan_renewal.figures.indicator_rows import key_of
from pipeplan_renewal.model.renewal_model import RenewalModel

number, text = Column.number, Column.text
ASSUMED = {"installed": "year laid", "diameter_mm": "size", "length_m": "length"}
YEAR = Column(key="year", heading="Year", style="whole")
COST = Column(key="capital_cost", heading="Cost", style="money")
_PIPE = Column(key="pipe", heading="Pipe")
_PROJECT = Column(key="project", heading="Project")
_FILLED = Column(key="filled", heading="Assumed", words=ASSUMED)
_LENGTH = number("length_m", "Length m")
_SCREEN, _FIRST_PROJECTS = 80, 10  # columns; rows
_LONG_HORIZON = 30  # years; a longer one is summed up by decade
_IN_BRIEF = ("spend", "renewal_rate", "breaks", "customer_minutes", "backlog_km", "ivi")


def tables_of(result: RenewalResult, model: RenewalModel) -> Iterator[TableView]:
    yield from _risk(result, model)
    yield from segment_tables(result)
    if result.announced:
        yield _announced()
    yield from _indicators(result, model)
    if result.target_zones:
        yield _zones(model)
    yield _by_year(result, model)
    yield from _works(result, model)


def _used(rows: Sequence[object], *columns: Column) -> tuple[Column, ...]:
    """Without those that are empty in every row."""
    return tuple(
        each
        for each in columns
        if not (rows and {None}.issuperset(map(attrgetter(each.key), rows)))
    )


def _risk(result: RenewalResult, model: RenewalModel) -> Iterator[TableView]:
    segment = Column(key="segment", heading="Segment", style="whole")
    columns = _used(
        result.pipes,
        _PIPE,
        *((segment, number("customers_cut_off", "Customers off")) if model.customers else ()),
        number("likelihood", "Breaks a year", 3),
        number("consequence", "Cost of a break"),
        number("risk", "Risk a year"),
        number("risk_after", "Risk after plan"),
        _FILLED,
    )
    yield TableView(field="pipes", title="Risk by pipe", columns=columns, most=0, item="pipe")
    if alike_consequences(model) is None:
        edges = list(LIKELIHOODS.values())
        bands = [*(f"{low}-{high}" for low, high in pairwise(edges)), f"{edges[-1]}+"]
        columns = (
            Column(key="when", heading="When"),
            Column(key="consequence", heading="Cost of a break"),
            *(number(key, band, 1) for key, band in zip(LIKELIHOODS, bands, strict=True)),
        )
        title = "Risk matrix: km of pipe, by breaks per 100 km a year"
        yield TableView(field="risk_matrix", title=title, columns=columns, heat=True)


def _announced() -> TableView:
    columns = (
        text("pipe", "Pipe"),
        Column(key="year", heading="Announced", style="whole"),
        text("action", "Action"),
        text("outcome", "Outcome"),
        text("now", "In this plan"),
        text("why", "Why"),
    )
    title = "Announced works"
    return TableView(field="announced", title=title, columns=columns, most=0, item="pipe")


def _indicators(result: RenewalResult, model: RenewalModel) -> Iterator[TableView]:
    def columns(names: Iterable[str]) -> Iterator[Column]:
        for name in names:
            if indicator := model.indicators.get(name):
                yield number(key_of(name), indicator.heading, indicator.decimals)

    plan, need = text("plan", "Plan"), (YEAR, COST, number("length_km", "Length km", 2))
    yield TableView(field="need", title="Renewal need", columns=need, most=0)
    title, every = "Indicators, by plan and year", (plan, YEAR, *columns(model.indicators))
    yield TableView(field="indicators_by_year", title=title, columns=every, most=0)
    brief = tuple(columns([*_IN_BRIEF, *model.added_indicators]))
    yield TableView(
        field="indicators_by_plan",
        title=f"Beside other ways to plan: works a year, and the state in {model.calendar[-1]}",
        columns=(plan, *brief),
        most=None if terms_of(model).whole_life or result.need or model.customers else 0,
    )
    if model.years > _LONG_HORIZON:
        needed = [number("need", "Renewal need")] if result.need else []
        yield TableView(
            field="indicators_by_decade",
            title="By decade: works a year, and the state at its end",
            columns=(text("period", "Years"), *needed, *brief),
        )


def _zones(model: RenewalModel) -> TableView:
    names = {
        each.key: f"{each.measured.heading}, at {'most' if each.sign > 0 else 'least'}"
        for each in model.targets
    }
    columns = (
        Column(key="target", heading="Target", words=names),
        text("zone", "Zone"),
        Column(key="tightest_year", heading="Year", style="whole"),
        number("value", "Planned", None),
        number("limit", "Limit", None),
    )
    title = "Targets by zone, each in its tightest year"
    return TableView(field="target_zones", title=title, columns=columns, most=10)


def _by_year(result: RenewalResult, model: RenewalModel) -> TableView:
    treatments = {each.name for each in model.interventions if not each.renews}
    renews = any(each.renews for each in model.interventions)
    treated = "Lined km" if treatments == {"reline"} else "Treated km"
    columns = _used(
        result.years,
        YEAR,
        Column(key="spend", heading="Spend", style="money"),
        *([number("replaced_km", "New km", 2)] if renews else []),
        *([number("relined_km", treated, 2)] if treatments else []),
        number("breaks", "Breaks", 1),
        number("max_breaks", "Break target"),
        number("min_pressure_margin_m", "Spare pressure m", 2),
        Column(key="critical_junction", heading="Weakest junction"),
        number("critical_hour", "At hour", 1),
        number("budget_value", f"Net gain per extra {model.currency or 'unit'}", 2),
    )
    most = 5 if model.years > _LONG_HORIZON else None
    return TableView(field="years", title="By year", columns=columns, most=most)


def _projects(result: RenewalResult, first: dict[str, int]) -> Iterator[TableView]:
    """All of them in full; and the first year's, in as many columns as fit a screen."""
    name, method, reason = (
        text("name", "Project"),
        text("method", "Method"),
        text("reason", "Reason"),
    )

    def columns_for(rows: Sequence[Project]) -> list[Column]:
        streets = [text("streets", "Streets")] * any(row.streets not in row.name for row in rows)
        return [name, method, number("pipes", "Pipes"), _LENGTH, COST, reason, *streets]

    every = (YEAR, *columns_for(result.projects))
    yield TableView(field="projects", title="Projects", columns=every, most=0)
    shown = result.first_projects[:_FIRST_PROJECTS]
    columns = columns_for(shown)

    def width(column: Column) -> int:
        cells = (column.show(getattr(row, column.key)) for row in shown)
        return 2 + max(map(len, [column.heading, *cells]))

    for key in ("pipes", "streets", "length_m"):
        if sum(map(width, columns)) - 2 > _SCREEN:
            columns = [each for each in columns if each.key != key]
    yield TableView(
        field="first_projects",
        title="First projects",
        columns=tuple(columns),
        where=first,
        most=_FIRST_PROJECTS,
    )


def _works(result: RenewalResult, model: RenewalModel) -> Iterator[TableView]:
    first = {"year": result.works[0].year} if result.works else {}
    yield from _projects(result, first)
    road_saving = Column(key="road_saving", heading="Road saving", style="money")
    works = _used(
        result.works,
        YEAR,
        _PIPE,
        Column(key="action", heading="Action"),
        _PROJECT,
        Column(key="material", heading="Material"),
        Column(key="installed", heading="Laid", style="whole"),
        number("diameter_mm", "Size mm"),
        number("new_diameter_mm", "New size mm"),
        _LENGTH,
        COST,
        *([road_saving] if model.costs.roads else []),
        _FILLED,
    )
    most = 0 if result.projects else 10
    yield TableView(
        field="works", title="Works", columns=works, item="pipe", where=first, most=most
    )
