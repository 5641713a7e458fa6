"""The works: year by year, on the map, and the projects that come first."""

from itertools import groupby

from pipeplan import Grid, Section
from pipeplan.wording import count, some
from pipeplan_renewal.answers.project_rows import project_rows
from pipeplan_renewal.answers.result import Project, Work
from pipeplan_renewal.answers.stored_plan import stored_paths
from pipeplan_renewal.figures.plan import FIRST_YEARS, where_limited
from pipeplan_renewal.report.measures import figure, rounded
from pipeplan_renewal.report.reported_plan import ReportedPlan

_PERIOD = 5  # years
_MOST_PROJECTS = 15  # in a year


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
    start, projects = plan.first_works[0].year, plan.result.projects
    if not (projects and projects[0].name):  # it has no groups, or a release stored it
        paths = stored_paths(plan.model, plan.result)
        projects = project_rows(plan.study, plan.model, paths, plan.result.works, None)
    last = max(start, plan.years[:FIRST_YEARS][-1])
    early = [each for each in projects if each.year <= last]
    works = {(work.year, work.pipe): work for work in plan.result.works if work.year <= last}
    grids = tuple(
        _year(plan, list(these), works) for _, these in groupby(early, key=lambda each: each.year)
    )
    span = f"{start} to {early[-1].year}" if early[-1].year > start else f"{start}"
    said = (
        f"These years have {_in_all(plan, early)}. The appendix and the spreadsheet list every "
        "project and every pipe."
    )
    notes = ["Costs include setting up. A project keeps its name when the plan is made again."]
    if any(each.small_works for each in early):
        least = f"{plan.measures.short(plan.study.projects.min_length_m):,.0f}"
        notes.append(f"Small works are the pieces under {least} {plan.measures.short_unit}.")
    title = f"The projects of {span}"
    return Section(title=title, paragraphs=(said,), grids=grids, notes=(" ".join(notes),))


def _in_all(plan: ReportedPlan, projects: list[Project]) -> str:
    let = sum(not each.small_works for each in projects)
    parts = [count(let, "project")] * bool(let) + ["small works"] * (let < len(projects))
    cost = plan.money(sum(each.capital_cost for each in projects))
    return f"{' and '.join(parts)}, for {cost}"


def _year(plan: ReportedPlan, projects: list[Project], works: dict[tuple[int, str], Work]) -> Grid:
    """The dearest, then the rest in one line, then the small works."""
    let = [each for each in projects if not each.small_works]
    shown = let if len(let) <= _MOST_PROJECTS + 1 else let[:_MOST_PROJECTS]
    lines = [(_named(each), [each]) for each in shown]
    if rest := let[len(shown) :]:
        lines.append((count(len(rest), "smaller project"), rest))
    lines += [(each.name, [each]) for each in projects if each.small_works]
    rows = tuple(
        _line(plan, name, these, [works[p.year, pipe] for p in these for pipe in p.members])
        for name, these in lines
    )
    length, cost = f"Length, {plan.measures.short_unit}", f"Cost, {plan.currency}"
    return Grid(
        title=f"{projects[0].year}: {_in_all(plan, projects)}",
        headings=("Project", "Work", "Mains today", "Reason", length, cost),
        rows=rows,
        labels=4,
    )


def _named(project: Project) -> str:
    is_all = project.streets in project.name
    return project.name if is_all else f"{project.name}: {project.streets}"


def _line(
    plan: ReportedPlan, name: str, projects: list[Project], works: list[Work]
) -> tuple[str, ...]:
    works = sorted(works, key=lambda work: -work.length_m)
    kinds = dict.fromkeys(f"{plan.measures.size(w.diameter_mm)} {w.material}" for w in works)
    oldest, newest = min(w.installed for w in works), max(w.installed for w in works)
    laid = f"{oldest} to {newest}" if newest > oldest else f"{oldest}"
    reason, *others = {each.reason for each in projects}
    return (
        name,
        some(dict.fromkeys(work.action for work in works), 3),
        f"{some(kinds, 1)}, laid {laid}",
        "various" if others else reason or "-",
        f"{plan.measures.short(sum(work.length_m for work in works)):,.0f}",
        rounded(sum(each.capital_cost for each in projects)),
    )
