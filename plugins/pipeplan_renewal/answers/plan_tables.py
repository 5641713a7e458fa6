"""A renewal plan as the rows of a result."""

from collections import Counter
from dataclasses import fields

import numpy as np

from pipeplan import Evidence, Floats, Texts
from pipeplan._kit.names import name_key
from pipeplan_renewal.answers.project_rows import project_rows
from pipeplan_renewal.answers.result import (
    Announcement,
    Baseline,
    PlanYear,
    RenewalResult,
    Steadiness,
    Work,
)
from pipeplan_renewal.answers.risk import pipe_risks, risk_matrix
from pipeplan_renewal.answers.target_outcomes import target_outcomes, zone_outcomes
from pipeplan_renewal.answers.violations import violations_of
from pipeplan_renewal.inputs.open_study import OpenStudy
from pipeplan_renewal.model.announced import AnnouncedWork
from pipeplan_renewal.model.indicators import Outlook
from pipeplan_renewal.model.interventions import Intervention
from pipeplan_renewal.model.limits import BREAK_TARGET
from pipeplan_renewal.model.parts import parts_of
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import Pressure, YearState


def result_of(
    study: OpenStudy,
    paths: Paths,
    evidence: Evidence,
    baselines: tuple[Baseline, ...],
    *,
    whole: bool,
) -> RenewalResult:
    """Only a `whole` result has a row for each pipe."""
    model, pressure, filled = study.model, study.pressure, study.register.filled
    works, items = works_of(model, paths, filled), model.cost_items(paths)
    cost, within = model.cost(paths), _within_horizon(model, items)
    outlook = model.outlook(paths)
    projects = (
        project_rows(study.settings, model, paths, works, pressure if evidence.final else None)
        if "group" in model.pipes.table or study.settings.projects.join_short
        else ()
    )
    result = RenewalResult(
        currency=model.currency,
        cost=cost,
        cost_within_horizon=within,
        cost_after_horizon=cost - within,
        proven_infeasible=evidence.proven_infeasible,
        lower_bound=evidence.lower_bound,
        works=works,
        projects=projects,
        first_projects=tuple(each for each in projects if each.year == projects[0].year),
        years=_years(model, pressure, paths, evidence),
        baselines=baselines,
        targets=tuple(target_outcomes(model, outlook, evidence, cost)),
        target_zones=tuple(zone_outcomes(model, outlook)),
        cost_by_item={name: float(each.sum()) for name, each in items.items()},
        risk_matrix=risk_matrix(model, paths),
        pipes=pipe_risks(model, paths, filled) if whole else (),
        violations=violations_of(model, pressure, paths),
        spend_shares=_spend_shares(model, pressure, paths),
    )
    return result.model_copy(update=_steady_fields(model, paths))


def baseline_of(
    name: str, model: RenewalModel, pressure: Pressure | None, paths: Paths
) -> Baseline:
    years = pressure.years_for_comparison() if pressure else []
    margins = dict(zip(years, pressure.margins_m(paths, years), strict=True)) if pressure else {}
    violations = violations_of(model, pressure, paths, years)
    unchecked = bool(pressure) and len(years) < model.years
    indicators = _indicators(model, model.outlook(paths))
    return Baseline(
        name=name,
        cost=model.cost(paths),
        feasible=None if unchecked and not violations else not violations,
        breaks=tuple(indicators["breaks"]),
        spend=tuple(indicators["spend"]),
        cost_within_horizon=_within_horizon(model, model.cost_items(paths)),
        indicators={name: tuple(values) for name, values in indicators.items()},
        margins_m=tuple(map(margins.get, range(model.years))) if pressure else (),
        min_pressure_margin_m=min(margins.values(), default=None),
        violations=violations,
    )


def _spend_shares(model: RenewalModel, pressure: Pressure | None, paths: Paths) -> dict[str, float]:
    """With both targets and pressure limits, what does not pay is put down to the targets."""
    pipe, capital = paths.works.pipe, model.costs.price(*paths.works)
    pays, required = model.pays_for_itself(paths)[pipe], ~model.choices.first[pipe, 0]
    rest = "for_a_target" if model.targets else "for_pressure" if pressure else "other"
    parts = {"pays_for_itself": pays, rest: ~pays & ~required, "committed": ~pays & required}
    shares = dict.fromkeys(
        ("pays_for_itself", "for_a_target", "for_pressure", "committed", "other"), 0.0
    )
    total = capital.sum() or 1
    return shares | {name: float(capital[these].sum() / total) for name, these in parts.items()}


def _within_horizon(model: RenewalModel, items: dict[str, Floats]) -> float:
    return float(sum(each[: model.years].sum() for each in items.values()))


def _indicators(model: RenewalModel, outlook: Outlook) -> dict[str, Floats]:
    return {name: model.by_year(name, outlook) for name in model.indicators}


def works_of(model: RenewalModel, paths: Paths, filled: Texts) -> tuple[Work, ...]:
    """By year, the dearest first."""
    pipes, works = model.pipes, paths.works
    capital = model.costs.price(*works)
    pays = model.pays_for_itself(paths)
    order = np.lexsort((-capital, works.year))
    pipe, intervention, year = (each[order] for each in works)
    kinds = [model.interventions[number] for number in intervention.tolist()]
    places = pipe.tolist()
    columns = {
        "pipe": pipes.ids[pipe].tolist(),
        "action": [kind.name for kind in kinds],
        "year": (model.calendar.start + year).tolist(),
        "capital_cost": capital[order].tolist(),
        "project": [model.projects.group[place] or None for place in places],
        "material": pipes.material[pipe].tolist(),
        "installed": pipes.installed[pipe].tolist(),
        "diameter_mm": _rounded(pipes.diameter_mm[pipe]),
        "new_diameter_mm": list(map(Intervention.new_diameter_mm, kinds, places)),
        "length_m": _rounded(pipes.length_m[pipe]),
        "filled": [each or None for each in filled[pipe].tolist()],
        "pays_for_itself": pays[pipe].tolist(),
        "road_saving": (model.costs.capital[pipe, intervention] - capital[order]).tolist(),
    }
    columns["main"] = columns["part"] = [None] * len(places)
    if parts := parts_of(pipes):
        whole = (parts.share[pipe] == 1).tolist()
        for key, values in (("main", parts.mains.ids[parts.main]), ("part", parts.number)):
            pairs = zip(whole, values[pipe].tolist(), strict=True)
            columns[key] = [None if is_whole else value for is_whole, value in pairs]
    return tuple(map(Work, *(columns[each.name] for each in fields(Work))))


def _rounded(sizes: Floats) -> list[float]:
    distinct, place = np.unique(sizes, return_inverse=True)
    return list(np.array([round(size, 3) for size in distinct.tolist()])[place].tolist())


def _years(
    model: RenewalModel, pressure: Pressure | None, paths: Paths, evidence: Evidence
) -> tuple[PlanYear, ...]:
    pipe, intervention, year = paths.works
    renews = model.choices.succession.renews[intervention]
    km = model.pipes.length_m[pipe] / 1000
    replaced, relined = (np.bincount(year, km * these, model.years) for these in (renews, ~renews))
    indicators, budget = _indicators(model, model.outlook(paths)), model.budget
    spend, breaks = indicators["spend"], indicators["breaks"]
    target = next(
        (t.limit[0] for t in model.targets if t.key == BREAK_TARGET), np.full(model.years, np.nan)
    )
    worst: list[tuple[float | None, str | None, float | None]] = [(None, None, None)] * model.years
    if pressure:
        worst = [_critical(pressure, now) for now in pressure.years(paths)]
    return tuple(
        PlanYear(
            year=calendar,
            spend=spend[t],
            budget=budget[t] if np.isfinite(budget[t]) else None,
            budget_value=model.spending.worth_of_budget(evidence.prices, t),
            replaced_km=replaced[t],
            relined_km=relined[t],
            breaks=breaks[t],
            max_breaks=target[t] if np.isfinite(target[t]) else None,
            break_value=evidence.prices.get(("breaks", t)),
            min_pressure_margin_m=worst[t][0],
            critical_junction=worst[t][1],
            critical_hour=worst[t][2],
            indicators={name: values[t] for name, values in indicators.items()},
        )
        for t, calendar in enumerate(model.calendar)
    )


def _critical(pressure: Pressure, now: YearState) -> tuple[float, str, float | None]:
    check = pressure.tightest(now)
    hour = round(pressure.time_s(check, now) / 3600, 4) if pressure.all_day else None
    return now.margin_m[check], pressure.name(check), hour


def _steady_fields(model: RenewalModel, paths: Paths) -> dict[str, object]:
    if (announced := model.announced) is None:
        return {}
    rows = tuple(_announcement(work, model, paths) for work in announced.works)
    counts = Counter(row.outcome for row in rows)
    steady = Steadiness(
        announced=len(rows),
        kept=counts["kept"],
        moved=counts["moved"],
        dropped=counts["dropped"],
        impossible=counts["impossible"],
        unless_saving=announced.unless_saving,
    )
    return {"steady": steady, "announced": rows}


def _announcement(work: AnnouncedWork, model: RenewalModel, paths: Paths) -> Announcement:
    first = int(paths.first[work.place]) if work.place >= 0 else 0
    intervention, when = divmod(first - 1, model.years)
    action, year = model.interventions[intervention].name, model.calendar[when]
    outcome = "moved" if first else "dropped"
    if first and year == work.year and name_key(work.action or action) == name_key(action):
        outcome = "kept"
    return Announcement(
        pipe=work.pipe,
        year=work.year,
        action=work.action,
        outcome="impossible" if work.impossible else outcome,
        now=f"{action} {year}" if first else None,
        why=work.impossible,
    )
