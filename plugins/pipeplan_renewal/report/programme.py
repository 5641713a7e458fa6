"""The works: year by year, on the map, and the projects that come first."""

from collections import Counter, defaultdict
from statistics import fmean

from pipeplan import Grid, Section
from pipeplan.wording import count, some
from pipeplan_renewal.answers.result import Work
from pipeplan_renewal.report.measures import figure, rounded
from pipeplan_renewal.report.subject import BACKLOG, FIRST_YEARS, MINUTES, Subject

_PERIOD = 5  # years
_MOST_PROJECTS = 15


def programme(of: Subject) -> Section:
    unit, long, years = of.result.currency, of.measures.long_unit, len(of.result.years)
    spans = [range(t, t + 1) for t in range(min(FIRST_YEARS, years))]
    spans += [range(t, min(t + _PERIOD, years)) for t in range(FIRST_YEARS, years, _PERIOD)]
    rows = [_row(of, span) for span in spans]
    columns = {
        "years": "Years",
        "spend": f"Spend a year, {unit}",
        "budget": f"Budget, {unit}",
        "renewed": f"Renewed, {long} a year",
        "treated": f"Lined or treated, {long} a year",
        "rate": "Renewal, five-year mean %",
        "breaks": "Breaks a year",
        "per_100": f"Breaks per 100 {long}",
        "backlog": f"Backlog, {long}",
        "minutes": "Minutes per customer",
    }
    shown = [key for key in columns if any(row.get(key, "-") != "-" for row in rows)]
    grid = Grid(
        headings=tuple(columns[key] for key in shown),
        rows=tuple(tuple(row[key] for key in shown) for row in rows),
    )
    note = (
        f"Money is at {of.first} prices. A period gives its yearly mean, and the backlog at its "
        "end. Works cut breaks from the year after they are done. The renewal rate is the share of "
        "the length renewed each year, over the five years that the row is part of."
    )
    return Section(title="The programme", grids=(grid,), notes=(note,))


def _row(of: Subject, span: range) -> dict[str, str]:
    years, unit = of.result.years[span.start : span.stop], of.measures
    start = span.start // _PERIOD * _PERIOD
    breaks, budget = fmean(y.breaks for y in years), of.model.budget[span].mean()
    row = {
        "years": f"{years[0].year}" + (f"–{years[-1].year}" if len(years) > 1 else ""),
        "spend": rounded(fmean(y.spend for y in years)),
        "budget": rounded(budget if budget < 1e14 else None),
        "renewed": figure(unit.long(fmean(y.replaced_km for y in years))),
        "rate": f"{fmean(of.by_year('renewal_rate')[start : start + _PERIOD]):.2f}",
        "breaks": figure(breaks),
        "per_100": figure(of.per_100(breaks)),
    }
    if any(y.relined_km for y in of.result.years):
        row["treated"] = figure(unit.long(fmean(y.relined_km for y in years)))
    if of.has(BACKLOG):
        row["backlog"] = figure(unit.long(years[-1].indicators[BACKLOG]))
    if of.has(MINUTES):
        row["minutes"] = figure(fmean(y.indicators[MINUTES] for y in years))
    return row


def where(of: Subject) -> Section:
    if of.result.view.map:
        return Section(title="Where the works are", map=True)
    why = (
        "The study is brief" if of.study.brief else "The study's files give no lines for the mains"
    )
    return Section(title="Where the works are", paragraphs=(f"{why}, so there is no map.",))


def first_projects(of: Subject) -> Section:
    if not of.result.works:
        return Section(title="The first projects", paragraphs=("The plan has no works.",))
    year, projects = min(work.year for work in of.result.works), defaultdict(list)
    for work in of.result.works:
        if work.year == year:
            projects[work.project or f"pipe {work.pipe}"].append(work)
    with_set_up = {p.project: p.capital_cost for p in of.result.projects if p.year == year}
    cost = {
        name: with_set_up.get(name, sum(work.capital_cost for work in works))
        for name, works in projects.items()
    }
    names = sorted(cost, key=lambda name: -cost[name])
    listed, rest = names[:_MOST_PROJECTS], names[_MOST_PROJECTS:]
    rows = [
        _project(of, _named(of, name, projects[name]), projects[name], cost[name])
        for name in listed
    ]
    if rest:
        others = [work for name in rest for work in projects[name]]
        label = count(len(rest), "smaller project")
        rows.append(_project(of, label, others, sum(cost[name] for name in rest)))
    headings = ("Project", "Work", "Mains today", f"Length, {of.measures.short_unit}")
    said = (
        f"{count(len(names), 'project')}, for {of.money(sum(cost.values()))}. "
        "The appendix and the spreadsheet list every pipe."
    )
    return Section(
        title=f"The projects of {year}",
        paragraphs=(said,),
        grids=(
            Grid(headings=(*headings, f"Cost, {of.result.currency}"), rows=tuple(rows), labels=3),
        ),
    )


def _named(of: Subject, project: str, works: list[Work]) -> str:
    streets = Counter(of.streets.get(work.pipe, "") for work in works)
    street = streets.most_common(1)[0][0]
    return project if street in project else f"{street} ({project})"


def _project(of: Subject, name: str, works: list[Work], cost: float) -> tuple[str, ...]:
    works = sorted(works, key=lambda work: -work.length_m)
    kinds = dict.fromkeys(f"{of.measures.size(w.diameter_mm)} {w.material}" for w in works)
    oldest, newest = min(w.installed for w in works), max(w.installed for w in works)
    return (
        name,
        some(dict.fromkeys(work.action for work in works), 3),
        f"{some(kinds, 2)}, laid {oldest}" + (f" to {newest}" if newest > oldest else ""),
        f"{of.measures.short(sum(work.length_m for work in works)):,.0f}",
        rounded(cost),
    )
