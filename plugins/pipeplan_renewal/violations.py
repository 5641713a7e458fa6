"""Names the limits that a plan breaks: which, where and when."""

from collections.abc import Iterator

import numpy as np

from pipeplan import Ints, Violation, count, some
from pipeplan_renewal.pressure import UNSOLVED_M
from pipeplan_renewal.problem import RenewalProblem


def violations_of(problem: RenewalProblem, plan: Ints) -> tuple[Violation, ...]:
    return (*_barred(problem, plan), *_budget(problem, plan), *_pressure(problem, plan))


def _barred(problem: RenewalProblem, plan: Ints) -> Iterator[Violation]:
    if len(ids := problem.pipes.ids[np.isinf(problem.cost[problem.every, plan])]):
        message = f"limits.must_renew: no allowed works on {count(len(ids), 'pipe')} ({some(ids)})."
        yield Violation(limit="limits.must_renew", place=ids[0], amount=len(ids), message=message)


def _budget(problem: RenewalProblem, plan: Ints) -> Iterator[Violation]:
    over, currency = problem.overspend(plan), problem.study.money.currency
    capital = problem.economics.spend[problem.every, plan]
    for t in np.flatnonzero(over):
        year = problem.study.horizon.years[t]
        dearest = np.where(problem.economics.split(plan)[1] == t, capital, 0).argmax()
        pipe = problem.pipes.ids[dearest]
        message = (
            f"money.budget: {year} is {over[t]:,.0f} {currency} over its {problem.budget[t]:,.0f}; "
            f"pipe {pipe} {'alone ' * bool(capital[dearest] > problem.budget[t])}"
            f"costs {capital[dearest]:,.0f}"
            f"{' and must be renewed' * bool(np.isinf(problem.cost[dearest, 0]))}."
        )
        yield Violation(
            limit="money.budget", place=pipe, year=year, amount=over[t], message=message
        )


def _pressure(problem: RenewalProblem, plan: Ints) -> Iterator[Violation]:
    if (pressure := problem.pressure) is None:
        return
    for year, now in zip(problem.study.horizon.years, pressure.years(plan), strict=True):
        for sign, limit in ((1, "limits.min_pressure_m"), (-1, "limits.max_pressure_m")):
            margin = np.where(pressure.sign == sign, now.margin_m, 0)
            if (short := -margin.min()) <= 0:
                continue
            place, others = pressure.name(margin.argmin()), int((margin < 0).sum()) - 1
            said = f"junction {place} is {short:.3g} m too {'low' if sign > 0 else 'high'}"
            said += (
                f", as {'is' if others == 1 else 'are'} {count(others, 'other')}" if others else ""
            )
            if not now.state.converged:
                said = "EPANET does not converge"
            elif short == UNSOLVED_M:
                said = f"junction {place} is cut off"
            message = f"{limit}: in {year} {said}."
            yield Violation(limit=limit, place=place, year=year, amount=short, message=message)
