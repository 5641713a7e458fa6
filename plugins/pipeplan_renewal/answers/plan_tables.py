"""A renewal plan as the rows of a result."""

import numpy as np

from pipeplan import Evidence, Floats, Texts
from pipeplan_renewal.answers.result import Baseline, PlanYear, Project, RenewalResult, Work
from pipeplan_renewal.answers.risk import pipe_risks, risk_matrix
from pipeplan_renewal.answers.violations import violations_of
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure


def result_of(
    model: RenewalModel,
    pressure: Pressure | None,
    paths: Paths,
    evidence: Evidence,
    baselines: tuple[Baseline, ...],
    filled: Texts,
    *,
    whole: bool,
) -> RenewalResult:
    """`filled` names each pipe's assumed values. Only a `whole` result has a row for each pipe."""
    works, items = _works(model, paths, filled), model.costs.items(paths)
    if model.projects.fee:
        items["set-up"] = model.set_up_cost(paths)
    return RenewalResult(
        currency=model.currency,
        cost=model.cost(paths),
        lower_bound=evidence.lower_bound,
        works=works,
        projects=_projects(works, model.projects.fee) if "group" in model.pipes.table else (),
        years=_years(model, pressure, paths, evidence),
        baselines=baselines,
        cost_by_item=items,
        risk_matrix=risk_matrix(model, paths),
        pipes=pipe_risks(model, paths, filled) if whole else (),
        violations=violations_of(model, pressure, paths),
    )


def baseline_of(
    name: str, model: RenewalModel, pressure: Pressure | None, paths: Paths
) -> Baseline:
    margins = tuple(pressure.margins_m(paths)) if pressure else ()
    violations = violations_of(model, pressure, paths)
    return Baseline(
        name=name,
        cost=model.cost(paths),
        feasible=not violations,
        breaks=tuple(model.break_target.tally.by_year(paths)),
        spend=tuple(model.budget.tally.by_year(paths)),
        margins_m=margins,
        min_pressure_margin_m=min(margins, default=None),
        violations=violations,
    )


def _works(model: RenewalModel, paths: Paths, filled: Texts) -> tuple[Work, ...]:
    """By year, the dearest first."""
    pipes, works = model.pipes, paths.works
    capital = model.costs.capital[works.pipe, works.intervention]
    order = np.lexsort((-capital, works.year))
    rows = zip(*(each[order].tolist() for each in (*works, capital)), strict=True)
    return tuple(
        Work(
            pipe=pipes.ids[pipe],
            action=model.interventions[intervention].name,
            year=model.calendar[year],
            capital_cost=cost,
            project=model.projects.group[pipe] or None,
            material=pipes.material[pipe],
            installed=int(pipes.installed[pipe]),
            diameter_mm=round(float(pipes.diameter_mm[pipe]), 3),
            new_diameter_mm=model.interventions[intervention].new_diameter_mm(pipe),
            length_m=round(float(pipes.length_m[pipe]), 3),
            filled=filled[pipe] or None,
        )
        for pipe, intervention, year, cost in rows
    )


def _projects(works: tuple[Work, ...], fee: float) -> tuple[Project, ...]:
    digs: dict[tuple[int, str | None, str], list[Work]] = {}
    for work in works:
        digs.setdefault((work.year, work.project, "" if work.project else work.pipe), []).append(
            work
        )
    projects = (
        Project(
            project=group or f"pipe {pipe}",
            year=year,
            pipes=len(these),
            members=tuple(work.pipe for work in these),
            length_m=round(sum(work.length_m for work in these), 3),
            capital_cost=fee + sum(work.capital_cost for work in these),
        )
        for (year, group, pipe), these in digs.items()
    )
    return tuple(sorted(projects, key=lambda project: (project.year, -project.capital_cost)))


def _years(
    model: RenewalModel, pressure: Pressure | None, paths: Paths, evidence: Evidence
) -> tuple[PlanYear, ...]:
    pipe, intervention, year = paths.works
    action = np.array([each.name for each in model.interventions])[intervention]

    def km(name: str) -> Floats:
        lengths = model.pipes.length_m[pipe] * (action == name) / 1000
        return np.bincount(year, lengths, model.years).astype(float)

    replaced, relined = km("replace"), km("reline")
    budget, target = model.budget, model.break_target
    spend, breaks = budget.tally.by_year(paths), target.tally.by_year(paths)
    worst: list[tuple[float | None, str | None]] = [(None, None)] * model.years
    if pressure:
        margins = [each.margin_m for each in pressure.years(paths)]
        worst = [(margin.min(), pressure.name(margin.argmin())) for margin in margins]
    return tuple(
        PlanYear(
            year=calendar,
            spend=spend[t],
            budget=budget.most[t] if np.isfinite(budget.most[t]) else None,
            budget_value=evidence.prices.get((budget.name, t)),
            replaced_km=replaced[t],
            relined_km=relined[t],
            breaks=breaks[t],
            max_breaks=target.most[t] if np.isfinite(target.most[t]) else None,
            break_value=evidence.prices.get((target.name, t)),
            min_pressure_margin_m=worst[t][0],
            critical_junction=worst[t][1],
        )
        for t, calendar in enumerate(model.calendar)
    )
