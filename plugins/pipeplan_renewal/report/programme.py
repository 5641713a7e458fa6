"""The works: year by year, on the map, and the projects that come first."""

from collections import Counter, defaultdict

from pipeplan import Grid, Section
from pipeplan.wording import count, some
from pipeplan_renewal.answers.result import Work
from pipeplan_renewal.figures.plan import FIRST_YEARS, where_limited
from pipeplan_renewal.report.measures import figure, rounded
from pipeplan_renewal.report.reported_plan import ReportedPlan

_PERIOD = 5  # years
_MOST_PROJECTS = 15


def programme(plan: ReportedPlan) -> Section:
    years = len(plan.years)
    spans = [slice(t, t + 1) for t in range(min(FIRST_YEARS, years))]
    spans += [slice(t, t + _PERIOD) for t in range(FIRST_YEARS, years, _PERIOD)]
    rows = [_row(plan, span) for span in spans]
    shown = tuple(heading for heading in rows[0] if any(row[heading] != "-" for row in rows))
    grid = Grid(headings=shown, rows=tuple(tuple(row[each] for each in shown) for row in rows))
    note = (
        f"Money is at {plan.first} prices. A period gives its yearly mean, and the backlog at its "
        "end. Works cut breaks from the year after they are done. The renewal rate is the share of "
        "the length renewed each year, over the five years that the row is part of."
    )
    return Section(title="The programme", grids=(grid,), notes=(note,))


def _row(plan: ReportedPlan, span: slice) -> dict[str, str]:
    """By heading."""
    long, unit = plan.measures.long, plan.measures.long_unit
    years, breaks, start = plan.years[span], plan.breaks[span].mean, span.start // _PERIOD * _PERIOD
    (budget,) = where_limited([plan.model.budget[span].mean()])
    treated = long(plan.treated_km[span].mean) if plan.treated_km.total else None
    backlog, minutes = plan.backlog_km, plan.customer_minutes
    return {
        "Years": f"{years[0]}–{years[-1]}" if years[1:] else f"{years[0]}",
        f"Spend a year, {plan.currency}": rounded(plan.spend[span].mean),
        f"Budget, {plan.currency}": rounded(budget),
        f"Renewed, {unit} a year": figure(long(plan.renewed_km[span].mean)),
        f"Lined or treated, {unit} a year": figure(treated),
        "Renewal, five-year mean %": f"{plan.renewal_rate[start : start + _PERIOD].mean:.2f}",
        "Breaks a year": figure(breaks),
        f"Breaks per 100 {unit}": figure(plan.per_100(breaks)),
        f"Backlog, {unit}": figure(long(backlog[span].end) if backlog else None),
        "Minutes per customer": figure(minutes[span].mean if minutes else None),
    }


def where(plan: ReportedPlan) -> Section:
    if plan.result.view.map:
        return Section(title="Where the works are", map=True)
    why = "The study's files give no lines for the mains"
    why = "The study is brief" if plan.study.brief else why
    return Section(title="Where the works are", paragraphs=(f"{why}, so there is no map.",))


def first_projects(plan: ReportedPlan) -> Section:
    if not plan.result.works:
        return Section(title="The first projects", paragraphs=("The plan has no works.",))
    year, projects = plan.first_works[0].year, defaultdict(list)
    for work in plan.first_works:
        projects[work.project or f"pipe {work.pipe}"].append(work)
    with_set_up = {p.project: p.capital_cost for p in plan.result.projects if p.year == year}
    cost = {
        name: with_set_up.get(name, sum(work.capital_cost for work in works))
        for name, works in projects.items()
    }
    names = sorted(cost, key=lambda name: -cost[name])
    listed, rest = names[:_MOST_PROJECTS], names[_MOST_PROJECTS:]
    rows = [
        _project(plan, _named(plan, name, projects[name]), projects[name], cost[name])
        for name in listed
    ]
    if rest:
        others = [work for name in rest for work in projects[name]]
        label = count(len(rest), "smaller project")
        rows.append(_project(plan, label, others, sum(cost[name] for name in rest)))
    headings = ("Project", "Work", "Mains today", f"Length, {plan.measures.short_unit}")
    said = (
        f"{count(len(names), 'project')}, for {plan.money(sum(cost.values()))}. "
        "The appendix and the spreadsheet list every pipe."
    )
    grid = Grid(headings=(*headings, f"Cost, {plan.currency}"), rows=tuple(rows), labels=3)
    return Section(title=f"The projects of {year}", paragraphs=(said,), grids=(grid,))


def _named(plan: ReportedPlan, project: str, works: list[Work]) -> str:
    streets = Counter(plan.streets.get(work.pipe, "") for work in works)
    street = streets.most_common(1)[0][0]
    return project if street in project else f"{street} ({project})"


def _project(plan: ReportedPlan, name: str, works: list[Work], cost: float) -> tuple[str, ...]:
    works = sorted(works, key=lambda work: -work.length_m)
    kinds = dict.fromkeys(f"{plan.measures.size(w.diameter_mm)} {w.material}" for w in works)
    oldest, newest = min(w.installed for w in works), max(w.installed for w in works)
    laid = f"{oldest} to {newest}" if newest > oldest else f"{oldest}"
    return (
        name,
        some(dict.fromkeys(work.action for work in works), 3),
        f"{some(kinds, 2)}, laid {laid}",
        f"{plan.measures.short(sum(work.length_m for work in works)):,.0f}",
        rounded(cost),
    )
