"""Names the limits that a plan breaks: which, where and when."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Ints, Violation
from pipeplan.wording import count, some
from pipeplan_renewal.pressure import UNSOLVED_M
from pipeplan_renewal.problem import RenewalProblem


def violations_of(problem: RenewalProblem, works: Ints) -> tuple[Violation, ...]:
    finders = _controls, _budget, _targets, _pressure
    return tuple(violation for find in finders for violation in find(problem, works))


def _controls(problem: RenewalProblem, works: Ints) -> Iterator[Violation]:
    if len(ids := problem.pipes.ids[~problem.economics.allowed[problem.every, works]]):
        key = (
            "controls.committed"
            if ids[0] in problem.study.controls.committed
            else "limits.must_renew"
        )
        message = (
            f"{key}: the works required on {count(len(ids), 'pipe')} are not done ({some(ids)})."
        )
        yield Violation(limit=key, place=ids[0], amount=len(ids), message=message)
    for project in problem.dug_twice(works):
        name = problem.projects.group[problem.projects.first_pipe[project]]
        yield Violation(limit="group", place=name, amount=1, message=f"group: {name} is dug twice.")


def _budget(problem: RenewalProblem, works: Ints) -> Iterator[Violation]:
    over = problem.excess(works)[0]
    currency = problem.study.money.currency
    economics = problem.economics
    capital = economics.capital[problem.every, works]
    for t in np.flatnonzero(over):
        year = problem.study.horizon.years[t]
        dearest = np.where(economics.split(works)[1] == t, capital, 0).argmax()
        pipe = problem.pipes.ids[dearest]
        message = (
            f"money.budget: {year} is {over[t]:,.0f} {currency} over its {problem.budget[t]:,.0f}; "
            f"pipe {pipe} {'alone ' * bool(capital[dearest] > problem.budget[t])}"
            f"costs {capital[dearest]:,.0f}"
            f"{' and must be renewed' * (not economics.allowed[dearest, 0])}."
        )
        yield Violation(
            limit="money.budget", place=pipe, year=year, amount=over[t], message=message
        )


def _targets(problem: RenewalProblem, works: Ints) -> Iterator[Violation]:
    over, key = problem.excess(works)[1], "targets.max_breaks_per_year"
    for t in np.flatnonzero(over):
        year, target = problem.study.horizon.years[t], problem.target[t]
        message = f"{key}: {year} has {over[t]:.3g} breaks more than its {target:g}."
        yield Violation(limit=key, year=year, amount=over[t], message=message)


def _pressure(problem: RenewalProblem, works: Ints) -> Iterator[Violation]:
    if (pressure := problem.pressure) is None:
        return
    for year, now in zip(problem.study.horizon.years, pressure.years(works), strict=True):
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
