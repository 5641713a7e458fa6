"""Names the limits that a plan breaks: which, where and when."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Violation
from pipeplan.wording import count, some
from pipeplan_renewal.model.paths import Paths
from pipeplan_renewal.model.renewal_model import RenewalModel
from pipeplan_renewal.pressure.checks import UNSOLVED_M, Pressure


def violations_of(
    model: RenewalModel, pressure: Pressure | None, paths: Paths
) -> tuple[Violation, ...]:
    linear = (*_controls(model, paths), *_budget(model, paths), *_targets(model, paths))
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


def _budget(model: RenewalModel, paths: Paths) -> Iterator[Violation]:
    over, works = model.budget.excess(paths), paths.works
    capital = model.costs.capital[works.pipe, works.intervention]
    for t in np.flatnonzero(over):
        year, budget = model.calendar[t], model.budget.most[t]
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


def _targets(model: RenewalModel, paths: Paths) -> Iterator[Violation]:
    over, key = model.break_target.excess(paths), "targets.max_breaks_per_year"
    for t in np.flatnonzero(over):
        year, target = model.calendar[t], model.break_target.most[t]
        message = f"{key}: {year} has {over[t]:.3g} breaks more than its {target:g}."
        yield Violation(limit=key, year=year, amount=over[t], message=message)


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
