"""Names the limits that a plan breaks: which, where and when."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Violation
from pipeplan.wording import count, some
from pipeplan_renewal.model.indicators import Outlook
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.model.targets import BREAK_TARGET, Target
from pipeplan_renewal.pressure.checks import UNSOLVED_M, Pressure


def violations_of(
    model: RenewalModel, pressure: Pressure | None, paths: Paths
) -> tuple[Violation, ...]:
    outlook = model.outlook(paths)
    targets = (each for target in model.targets[1:] for each in _target(model, target, outlook))
    linear = (*_controls(model, paths), *_budget(model, outlook), *targets)
    return (*linear, *_pressure(pressure, model.calendar, paths)) if pressure else linear


def _controls(model: RenewalModel, paths: Paths) -> Iterator[Violation]:
    if (undone := model.choices.broken_by(paths)).any():
        ids = model.pipes.ids[undone]
        key = "controls.committed" if model.choices.committed[undone][0] else "limits.must_renew"
        message = (
            f"{key}: the works required on {count(len(ids), 'pipe')} are not done ({some(ids)})."
        )
        yield Violation(limit=key, place=ids[0], amount=len(ids), message=message)
    for project in model.projects.dug_twice(paths):
        name = model.projects.group[model.projects.first_pipe[project]]
        yield Violation(limit="group", place=name, amount=1, message=f"group: {name} is dug twice.")


def _budget(model: RenewalModel, outlook: Outlook) -> Iterator[Violation]:
    over, works = model.targets[0].excess(outlook)[0], outlook.paths.works
    capital = model.costs.capital[works.pipe, works.intervention]
    for t in np.flatnonzero(over):
        year, budget = model.calendar[t], model.budget[t]
        dearest = np.where(works.year == t, capital, -1).argmax()
        pipe = works.pipe[dearest]
        message = (
            f"money.budget: {year} is {over[t]:,.0f} {model.currency} over its {budget:,.0f}; "
            f"pipe {model.pipes.ids[pipe]} {'alone ' * bool(capital[dearest] > budget)}"
            f"costs {capital[dearest]:,.0f}"
            f"{' and must be renewed' * (not model.choices.first[pipe, 0])}."
        )
        yield Violation(
            limit="money.budget",
            place=model.pipes.ids[pipe],
            year=year,
            amount=over[t],
            message=message,
        )


def _target(model: RenewalModel, target: Target, outlook: Outlook) -> Iterator[Violation]:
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
            said += f", and {count(others, 'other zone')} too" * bool(others)
        message = f"{target.key}: {said}."
        yield Violation(
            limit=target.key, place=place or None, year=year, amount=over[zone, t], message=message
        )


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def _pressure(pressure: Pressure, calendar: range, paths: Paths) -> Iterator[Violation]:
    for year, now in zip(calendar, pressure.years(paths), strict=True):
        failed = now.margin_m < 0
        for case, sign in sorted(
            set(zip(pressure.case[failed], pressure.sign[failed], strict=True))
        ):
            margin = np.where((pressure.case == case) & (pressure.sign == sign), now.margin_m, 0)
            limit = f"{pressure.cases[case].key}.{'min' if sign > 0 else 'max'}_pressure_m"
            short, others = -margin.min(), int((margin < 0).sum()) - 1
            place = pressure.name(margin.argmin())
            said = f"junction {place} is {short:.3g} m too {'low' if sign > 0 else 'high'}"
            said += (
                f", as {'is' if others == 1 else 'are'} {count(others, 'other')}" if others else ""
            )
            if not now.states[case].converged:
                said = "EPANET does not converge"
            elif short == UNSOLVED_M:
                said = f"junction {place} is cut off"
            message = f"{limit}: in {year} {said}."
            yield Violation(limit=limit, place=place, year=year, amount=short, message=message)
