"""From a stored result back to its plan, and to the network in one of its years."""

from dataclasses import replace

import numpy as np

from pipeplan import Fault, InputError, Ints, Result, Variant
from pipeplan.wording import count
from pipeplan_renewal.problem import RenewalProblem


def stored_works(problem: RenewalProblem, result: Result) -> Ints:
    economics, works = problem.economics, np.zeros_like(problem.every)
    place = {name: index for index, name in enumerate(problem.pipes.ids.tolist())}
    for work in result.rows("works"):
        pipe = place[work["pipe"]]
        measure = next(
            number
            for number, each in enumerate(economics.measures)
            if each.action == work["action"]
            and work["new_diameter_mm"] == (each.after.diameter_mm[pipe] if each.steps_up else None)
        )
        works[pipe] = 1 + measure * economics.years + work["year"] - problem.study.horizon.start
    return works


def variant(problem: RenewalProblem, result: Result, year: int | None) -> Variant:
    study, network, economics = problem.study, problem.register.network, problem.economics
    if network is None or study.network is None:
        raise InputError(Fault(f"run {result.run} has no network", "Export another format."))
    year = study.horizon.end if year is None else year
    works, t, pipes = stored_works(problem, result), year - study.horizon.start, list(network.pipes)
    columns = {"roughness": economics.roughness, "diameter_mm": economics.new_size}
    values = {name: course.under(works)[:, t] for name, course in columns.items() if course}
    for row, link in enumerate(problem.register.link.tolist()):
        if link >= 0:
            known = {name: float(each[row]) for name, each in values.items() if each[row] > 0}
            pipes[link] = pipes[link].model_copy(update=known)
    done = int(((works > 0) & (economics.split(works)[1] <= t)).sum())
    notes = [f"The network in {year}: aged, and with the works on {count(done, 'pipe')} by then."]
    loading, growth = None, (1 + study.demand_growth) ** t
    for case in problem.pressure.cases if problem.pressure else ():
        under = case.limits.loading(network)
        under = replace(under, demand_factor=under.demand_factor * growth)
        if case.name:
            fire = f", and {case.fire_m3s * 1000:g} L/s more there" * bool(case.fire_m3s)
            notes.append(f"The further case '{case.name}' is {under}{fire}.")
        else:
            loading = under
    return Variant(
        study.network, network.model_copy(update={"pipes": tuple(pipes)}), notes, loading
    )
