"""Names the limits that a plan breaks: which, where and when."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Ints, Violation
from pipeplan.wording import clock, count, some
from pipeplan_renewal.model.indicators import Outlook
from pipeplan_renewal.model.limits import BREAK_TARGET, FLOOR, MOST_CHANGE, Limit
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import UNSOLVED_M, Pressure, YearState

TANKS = "limits.hours"  # the limit that a tank breaks by running empty


def violations_of(
    model: RenewalModel, pressure: Pressure | None, paths: Paths, years: list[int] | None = None
) -> tuple[Violation, ...]:
    """`years` are those in which pressure is checked: by default, all."""
    outlook = model.outlook(paths)
    targets = (each for target in model.targets for each in _target(model, target, outlook))
    linear = (
        *_controls(model, paths),
        *_budget(model, outlook),
        *_evenness(model, outlook),
        *targets,
    )
    if pressure is None:
        return linear
    return (*linear, *pressure_violations(pressure, model.calendar, paths, years))


def _controls(model: RenewalModel, paths: Paths) -> Iterator[Violation]:
    broken, choices = model.choices.broken_by(paths), model.choices
    may_start = choices.first[np.arange(len(broken)), paths.first]
    undone = ~may_start & (choices.committed | (paths.first == 0))
    yield from _barred(model, paths, np.flatnonzero(broken & ~undone))
    if undone.any():
        ids = model.pipes.ids[undone]
        key = "controls.committed" if model.choices.committed[undone][0] else "limits.must_renew"
        message = (
            f"{key}: the works required on {count(len(ids), 'pipe')} are not done ({some(ids)})."
        )
        yield Violation(limit=key, place=ids[0], amount=len(ids), message=message)
    mixed = model.projects.mixed(paths)
    for project in model.projects.dug_twice(paths):
        name = model.projects.group[model.projects.first_pipe[project]]
        fault = "has two methods" if project in mixed else "is dug twice"
        yield Violation(limit="group", place=name, amount=1, message=f"group: {name} {fault}.")
    for project, t, dug_m, least_m in model.projects.too_short(paths):
        name, year = model.projects.group[model.projects.first_pipe[project]], model.calendar[t]
        message = (
            f"projects: in {year} {name} has {dug_m:,.1f} m dug, of the {least_m:,.1f} m asked."
        )
        yield Violation(
            limit="projects", place=name, year=year, amount=least_m - dug_m, message=message
        )


def _barred(model: RenewalModel, paths: Paths, pipes: Ints) -> Iterator[Violation]:
    """Only a plan that is given can have such works."""
    choices = model.choices
    for pipe in pipes.tolist():
        for step, option in enumerate(paths.options[pipe].tolist()):
            allowed = choices.later if step else choices.first
            if not option or allowed[pipe, option]:
                continue
            name, t = model.pipes.ids[pipe], (option - 1) % model.years
            year, group = model.calendar[t], model.projects.group[pipe]
            again = step and group and t < model.projects.binding_years
            limit = "group" if again else "controls.barred"
            message = f"{limit}: pipe {name} may not be dug {'again ' if again else ''}in {year}."
            yield Violation(limit=limit, place=name, year=year, amount=1, message=message)


def _budget(model: RenewalModel, outlook: Outlook) -> Iterator[Violation]:
    over, works = model.limits[0].excess(outlook)[0], outlook.paths.works
    capital = model.costs.price(*works)
    for t in np.flatnonzero(over):
        year, budget = model.calendar[t], model.spending.most_in_a_year[t]
        counted = works.year <= t if model.spending.carries_over else works.year == t
        so_far = " so far" if model.spending.carries_over else ""
        dearest = np.where(counted, capital, -1).argmax()
        pipe = works.pipe[dearest]
        message = (
            f"money.budget: {year} is {over[t]:,.0f} {model.currency} over its {budget:,.0f}"
            f"{so_far}; "
            f"pipe {model.pipes.ids[pipe]} {'alone ' if capital[dearest] > budget else ''}"
            f"costs {capital[dearest]:,.0f}"
            f"{'' if model.choices.first[pipe, 0] else ' and must be renewed'}."
        )
        yield Violation(
            limit="money.budget",
            place=model.pipes.ids[pipe],
            year=year,
            amount=over[t],
            message=message,
        )


def _evenness(model: RenewalModel, outlook: Outlook) -> Iterator[Violation]:
    for limit in model.limits:
        if limit.key not in (FLOOR, MOST_CHANGE):
            continue
        over, spend = limit.excess(outlook)[0], model.by_year("spend", outlook)
        for t in np.flatnonzero(over):
            year, allowed = model.calendar[t], spend[t] - limit.sign * over[t]
            side = "over the most" if limit.sign > 0 else "under the least"
            message = (
                f"{limit.key}: {year} spends {spend[t]:,.0f} {model.currency}, "
                f"{over[t]:,.0f} {side} of {allowed:,.0f}."
            )
            yield Violation(limit=limit.key, place=None, year=year, amount=over[t], message=message)


def _target(model: RenewalModel, target: Limit, outlook: Outlook) -> Iterator[Violation]:
    """For each year that misses it, the zone that misses it most."""
    over = target.excess(outlook)
    for t in np.flatnonzero(over.any(axis=0)):
        zone, others = int(over[:, t].argmax()), int(np.count_nonzero(over[:, t])) - 1
        year, limit, place = model.calendar[t], target.limit[zone, t], target.zones.names[zone]
        if target.key == BREAK_TARGET:
            said = f"{year} has {over[zone, t]:.3g} breaks more than its {limit:g}"
        else:
            side = "over" if target.sign > 0 else "under"
            value = limit + target.sign * over[zone, t]
            said = f"in {year} {place or 'the network'} has {figure(value)}, "
            said += f"{figure(over[zone, t])} {side} its limit of {figure(limit)}"
            said += f", and {count(others, 'other zone')} too" if others else ""
        message = f"{target.key}: {said}."
        yield Violation(
            limit=target.key, place=place or None, year=year, amount=over[zone, t], message=message
        )


def detail_of(violation: Violation) -> str:
    """Its message, without the key that leads it."""
    return violation.message.removeprefix(f"{violation.limit}: ")


def in_words(indicator: str) -> str:
    special = {"ivi": "IVI", "backlog_km": "backlog length"}
    return special.get(indicator, indicator.replace("_", " "))


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def pressure_violations(
    pressure: Pressure, calendar: range, paths: Paths, years: list[int] | None = None
) -> Iterator[Violation]:
    kinds = np.column_stack([pressure.case, pressure.is_tank, pressure.sign])
    years = years or list(range(paths.years))
    for t, now in zip(years, pressure.years(paths, years), strict=True):
        year, failed = calendar[t], now.margin_m < 0
        for kind in np.unique(kinds[failed], axis=0):
            checks = np.flatnonzero(failed & (kinds == kind).all(axis=1))
            if kind[1] and not pressure.converges(kind[0], now.solved[kind[0]]):
                continue  # the junctions' message says so
            worst = int(checks[now.margin_m[checks].argmin()])
            key = pressure.cases[kind[0]].key
            limit = TANKS if kind[1] else f"{key}.{'min' if kind[2] > 0 else 'max'}_pressure_m"
            message = f"{limit}: in {year} {_failure(pressure, now, worst, len(checks) - 1)}."
            place, short = pressure.name(worst), -now.margin_m[worst]
            yield Violation(limit=limit, place=place, year=year, amount=short, message=message)


def _failure(pressure: Pressure, now: YearState, check: int, others: int) -> str:
    case, place, short = pressure.case[check], pressure.name(check), -now.margin_m[check]
    solved, all_day = now.solved[case], bool(pressure.cases[case].duration_s)
    at = f" at {clock(pressure.time_s(check, now))}" if all_day else ""
    if not pressure.converges(case, solved):
        at = f" at {clock(solved.unsettled_at_s[0])}" if all_day else ""
        return f"EPANET does not converge{at}"
    if short == UNSOLVED_M:
        return f"junction {place} is cut off{at}"
    if pressure.is_tank[check]:
        said, verb = f"tank {place} runs empty{at}", "does" if others == 1 else "do"
    else:
        side, verb = "low" if pressure.sign[check] > 0 else "high", "is" if others == 1 else "are"
        by = f"over {short:g}" if all_day and short == UNSOLVED_M - 1 else f"{short:.3g}"
        said = f"junction {place} is {by} m too {side}{at}"
    return said + (f", as {verb} {count(others, 'other')}" if others > 0 else "")
